"""A total and two fractions are one parameter too many; the width is well measured."""
import numpy as np

T = np.linspace(-5.0, 5.0, 51)
TRUTH = [1000.0, 0.3, 0.1, 0.9]


def model(x):
    return x[0] * (x[1] * np.exp(-0.5 * ((T - 0.0) / x[3]) ** 2) + x[2])


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('n', 500.0, 50.0, None, None),
    ('f1', 0.5, 0.1, 0.0, 1.0),
    ('f2', 0.5, 0.1, 0.0, 1.0),
    ('width', 1.5, 0.1, 0.1, 5.0),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [1000.0, 0.3, 0.1, 0.9]
ERRORS = [None, None, None, 0.02355539]
