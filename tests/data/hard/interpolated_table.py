"""The model is read from a table by linear interpolation, with many small corners."""
import numpy as np

T = np.linspace(-3.0, 3.0, 61)
GRID = np.linspace(-10.0, 10.0, 1777)
SIGMA = 0.05
TRUTH = [3.0, 0.4]


def model(x):
    return x[0] * np.exp(-0.5 * ((T - x[1]) / 1.0) ** 2)


Y = model(TRUTH)


def fcn(x):
    shape = np.interp(T - x[1], GRID, np.exp(-0.5 * GRID**2))
    return float(np.sum(((Y - x[0] * shape) / SIGMA) ** 2))


START = [
    ('height', 1.0, 0.1, None, None),
    ('shift', -1.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [3.0, 0.4]
ERRORS = [0.01187686, 0.005602546]
