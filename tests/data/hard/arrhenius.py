"""A prefactor of 1e13 is started at 1, along an exponentially curved valley."""
import numpy as np

T = np.linspace(300.0, 400.0, 21)
SIGMA = 0.01 * 1e13 * np.exp(-12000.0 / T)
TRUTH = [10000000000000.0, 12000.0]


def model(x):
    return x[0] * np.exp(-x[1] / T)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('a', 1.0, 0.1, None, None),
    ('e', 1000.0, 100.0, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [10000000000000.0, 12000.0]
ERRORS = [250949700000.0, 8.684099]
