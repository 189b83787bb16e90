"""A billion counts in each bin leave the likelihood few digits."""
import numpy as np

T = np.linspace(0.0, 5.0, 50)
TRUTH = [1000000000.0, 2.2, 10000000.0]


def model(x):
    return x[0] * np.exp(-T / x[1]) + x[2]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('n', 100000000.0, 1000000.0, None, None),
    ('tau', 1.0, 0.1, None, None),
    ('bkg', 1000000.0, 100000.0, None, None),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [1000000000.0, 2.2, 10000000.0]
ERRORS = [12338.02, 8.868714e-05, 13028.61]
