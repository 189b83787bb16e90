"""Functions with known answers, and seeded fits of simulated data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# Section 3.2 of the Minuit2 user's guide prints this matrix for its four-parameter example.
QUAD4_COVARIANCE = np.array([[4, 1, 2, 0], [1, 5, 3, 0], [2, 3, 6, 0], [0, 0, 0, 1.0]])
_QUAD4_WEIGHTS = np.linalg.inv(QUAD4_COVARIANCE)


def quad4(x, y, z, w):
    point = np.array([x, y, z, w])
    return point @ _QUAD4_WEIGHTS @ point


def quad4_gradient(x, y, z, w):
    return 2 * _QUAD4_WEIGHTS @ [x, y, z, w]


def bowl(a, b):
    """a = 1 ± 0.5 and b = −2 ± 2."""
    return ((a - 1) / 0.5) ** 2 + ((b + 2) / 2) ** 2 + 3


class Simulated(NamedTuple):
    fcn: Callable
    truth: list[float]
    errordef: float


def peak(random):
    """A Gaussian on a flat background, by least squares."""
    x = np.linspace(-4, 6, 50)

    def model(height, mean, width, floor):
        return height * np.exp(-0.5 * ((x - mean) / width) ** 2) + floor

    truth = [random.uniform(20, 60), random.uniform(0.5, 2), random.uniform(0.7, 1.4), 8.0]
    y = random.normal(model(*truth), 2.0)
    return Simulated(lambda p: np.sum(((y - model(*p)) / 2.0) ** 2), truth, 1.0)


def decay(random):
    """Poisson counts from an exponential and a background, by maximum likelihood."""
    t = np.linspace(0.1, 12, 40)

    def model(rate, lifetime, floor):
        return rate * np.exp(-t / lifetime) + floor

    truth = [random.uniform(150, 400), random.uniform(1, 2.5), random.uniform(15, 30)]
    counts = random.poisson(model(*truth))

    def fcn(p):
        expected = model(*p)
        return np.sum(expected - counts - counts * np.log(expected / counts))

    return Simulated(fcn, truth, 0.5)


def sample(random):
    """The mean and width of a small sample, whose MINOS errors are far from symmetric."""
    truth = [random.uniform(30, 50), random.uniform(1, 3)]
    x = random.normal(*truth, size=25)
    return Simulated(lambda p: np.sum(np.log(p[1]) + 0.5 * ((x - p[0]) / p[1]) ** 2), truth, 0.5)
