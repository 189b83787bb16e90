"""A core and a tail share a mean, with the fraction started on its limit."""
import numpy as np

T = np.linspace(-8.0, 8.0, 81)
TRUTH = [5000.0, 0.7, 0.2, 0.8, 2.5]


def model(x):
    core = x[1] * np.exp(-0.5 * ((T - x[2]) / x[3]) ** 2) / x[3]
    return x[0] * (core + (1.0 - x[1]) * np.exp(-0.5 * ((T - x[2]) / x[4]) ** 2) / x[4])


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('n', 1000.0, 100.0, None, None),
    ('f', 1.0, 0.1, 0.0, 1.0),
    ('mean', 0.0, 0.1, None, None),
    ('core', 2.0, 0.1, 0.01, 10.0),
    ('tail', 2.0, 0.1, 0.01, 10.0),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [5000.0, 0.7, 0.2, 0.8, 2.5]
ERRORS = [19.97781, 0.004875184, 0.004392147, 0.005233336, 0.02033918]
