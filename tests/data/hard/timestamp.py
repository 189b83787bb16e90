"""A time near 1.7e9 s is measured to a millisecond."""
import numpy as np

T = 1.7e9 + np.linspace(-1.0, 1.0, 81)
SIGMA = 0.1
TRUTH = [10.0, 1700000000.125, 0.2]


def model(x):
    return x[0] * np.exp(-0.5 * ((T - x[1]) / x[2]) ** 2)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('height', 5.0, 1.0, None, None),
    ('t0', 1700000000.0, 0.1, None, None),
    ('width', 0.3, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [10.0, 1700000000.125, 0.2]
ERRORS = [0.03252469, 0.0007511255, 0.0007511256]
