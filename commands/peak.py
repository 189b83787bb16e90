"""Chi-square of a Gaussian peak on a sloping background, for a simulated mass spectrum."""

import numpy as np

MASS = np.linspace(2.81, 3.39, 30)  # bin centres, in GeV
# fmt: off
COUNTS = np.array([
    51, 54, 43, 53, 42, 40, 45, 38, 47, 46, 57, 71, 107, 132, 172, 145, 125, 92, 48, 45, 36, 24,
    32, 41, 36, 37, 32, 31, 48, 34,
])
# fmt: on


def fcn(height, mass, width, level, slope):
    peak = height * np.exp(-0.5 * ((MASS - mass) / width) ** 2)
    background = level + slope * (MASS - 3.1)
    return np.sum((COUNTS - peak - background) ** 2 / COUNTS)
