"""An exponential in calendar years has a prefactor of 1e-25."""
import numpy as np

T = np.arange(1950.0, 2021.0, 2.0)
SIGMA = 0.002 * 1e-25 * np.exp(0.03 * T)
TRUTH = [1e-25, 0.03]


def model(x):
    return x[0] * np.exp(x[1] * T)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('a', 1.0, 0.1, None, None),
    ('rate', 0.001, 0.001, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [1e-25, 0.03]
ERRORS = [3.184849e-27, 1.60437e-05]
