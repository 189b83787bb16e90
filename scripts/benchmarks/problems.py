"""The fits that are timed. Both programs get the very same function, start and steps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

Function = Callable[..., Any]

COSTLY_CALL = 0.005  # seconds


class Problem(NamedTuple):
    title: str
    fcn: Function
    start: Sequence[float]
    names: Sequence[str] | None = None  # of an FCN with named arguments
    limits: tuple[float, float] | None = None  # on every parameter
    fcn_many: Function | None = None  # iminuit has no use for it
    step: float = 0.1


def trivial() -> list[Problem]:
    def rosenbrock(x):
        return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2

    def named_rosenbrock(a, b):
        return 100 * (b - a**2) ** 2 + (1 - a) ** 2

    def bowl(x):
        return (x[0] - 2) ** 2 + 3 * (x[1] + 1) ** 2 + x[0] * x[1]

    def named_bowl(a, b):
        return (a - 2) ** 2 + 3 * (b + 1) ** 2 + a * b

    def beale(x):
        a, b = x
        return (1.5 - a + a * b) ** 2 + (2.25 - a + a * b**2) ** 2 + (2.625 - a + a * b**3) ** 2

    return [
        Problem("Rosenbrock, array", rosenbrock, [-1.2, 1.0]),
        Problem("Rosenbrock, named", named_rosenbrock, [-1.2, 1.0], "ab"),
        Problem("quadratic, array", bowl, [0.0, 0.0]),
        Problem("quadratic, named", named_bowl, [0.0, 0.0], "ab"),
        Problem("Beale, array, limits", beale, [1.0, 0.2], limits=(-4.5, 4.5)),
    ]


def chi_squares() -> list[Problem]:
    t = np.linspace(0, 10, 1000)

    def peak(height, mean, width, offset, slope):
        return height * np.exp(-0.5 * ((t - mean) / width) ** 2) + offset + slope * t

    def decays(fast, fast_life, slow, slow_life, offset):
        return fast * np.exp(-t / fast_life) + slow * np.exp(-t / slow_life) + offset

    def ringing(height, life, frequency, phase, offset):
        return height * np.exp(-t / life) * np.cos(frequency * t + phase) + offset

    def fit_of(model: Function, truth: list[float], noise: float) -> Function:
        data = model(*truth) + np.random.default_rng(1).normal(0, noise, len(t))
        return lambda x: np.sum(((data - model(*x)) / noise) ** 2)

    peak_data = peak(10, 5, 0.7, 2, 0.3) + np.random.default_rng(2).normal(0, 0.5, len(t))

    def named_peak(height, mean, width, offset, slope):
        return np.sum(((peak_data - peak(height, mean, width, offset, slope)) / 0.5) ** 2)

    peak_start, names = [8, 4.7, 1, 1, 0.1], ["height", "mean", "width", "offset", "slope"]
    return [
        Problem("peak on a line, array", fit_of(peak, [10, 5, 0.7, 2, 0.3], 0.5), peak_start),
        Problem("peak on a line, named", named_peak, peak_start, names),
        Problem("two decays, array", fit_of(decays, [20, 0.5, 8, 3, 1], 0.1), [15, 0.7, 6, 4, 0.5]),
        Problem("damped wave, array", fit_of(ringing, [5, 4, 3, 0.5, 1], 0.2), [4, 3, 2.9, 0.3, 0]),
    ]


def wide(size: int) -> list[Problem]:
    """Each FCN works along the last axis, so that it takes one point or a batch alike."""
    random = np.random.default_rng(size)
    centre, weights = random.normal(size=size), random.uniform(0.5, 2, size)
    design = random.normal(size=(2 * size, size))
    measured = design @ centre + random.normal(size=2 * size)

    def chain(x):
        d = x - centre
        return (weights * d * d).sum(-1) + ((d[..., 1:] - d[..., :-1]) ** 2).sum(-1)

    def quartic(x):
        square = (x - centre) ** 2
        return (weights * square + 0.1 * square * square).sum(-1)

    def regression(x):
        return ((x @ design.T - measured) ** 2).sum(-1)

    return [
        Problem(title, fcn, [0.0] * size)
        for title, fcn in [("chain", chain), ("quartic", quartic), ("regression", regression)]
    ]


def batched(size: int) -> list[Problem]:
    return [problem._replace(fcn_many=problem.fcn) for problem in wide(size)]


def costly(problem: Problem, turns: int) -> Problem:
    def fcn(x):
        toil(turns)
        return problem.fcn(x)

    return problem._replace(fcn=fcn)


def toil(turns: int) -> float:
    """A fixed amount of work. Waiting on a clock would hide it if workers slow one another."""
    total = 0.0
    for turn in range(turns):
        total += turn * 0.5
    return total
