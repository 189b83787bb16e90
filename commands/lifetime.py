"""Negative log-likelihood of simulated decay times, with a flat share of accidentals."""

import numpy as np

WINDOW = 15.0  # microseconds
# fmt: off
TIMES = np.array([
    1.25, 0.51, 9.06, 1.34, 0.22, 2.02, 6.29, 14.42, 6.99, 3.13, 0.50, 2.76, 0.29, 0.05, 1.04,
    1.78, 0.60, 3.13, 13.70, 0.83, 1.56, 3.01, 0.75, 1.32, 0.45, 0.71, 3.79, 3.73, 1.49, 5.66,
    0.24, 4.12, 4.99, 0.66, 3.12, 4.30, 4.77, 2.34, 0.18, 0.24, 9.16, 3.69, 8.62, 1.96, 3.58,
    14.40, 2.69, 0.86, 5.08, 0.28, 5.22, 1.71, 1.34, 1.38, 12.94, 6.23, 1.94, 0.83, 0.79, 3.72,
    1.19, 0.59, 8.04, 1.37, 0.48, 3.05, 3.28, 1.11, 0.65, 11.10, 0.74, 1.00, 6.81, 0.93, 9.76,
    4.90, 1.64, 2.18, 1.04, 3.73, 0.27, 4.08, 0.54, 0.76, 0.08, 4.24, 3.89, 5.65, 0.74, 0.43,
])
# fmt: on


def fcn(lifetime, flat):
    decay = np.exp(-TIMES / lifetime) / (lifetime * (1 - np.exp(-WINDOW / lifetime)))
    return -np.sum(np.log((1 - flat) * decay + flat / WINDOW))
