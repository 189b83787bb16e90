"""A cross-section of 1e-38 multiplies a flux, beside a count of 1e4."""
import numpy as np

T = np.linspace(1.0, 10.0, 20)
TRUTH = [7e-39, 10000.0, 2.0]


def model(x):
    return x[0] * 1e41 * T + x[1] * np.exp(-T / x[2])


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('sigma', 1.0, 0.1, None, None),
    ('n', 1.0, 0.1, None, None),
    ('scale', 1.0, 0.1, None, None),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [7e-39, 10000.0, 2.0]
ERRORS = [3.779008e-41, 180.0414, 0.03801211]
