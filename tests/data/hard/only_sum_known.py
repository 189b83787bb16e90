"""Two constant terms share one job; the slope is well measured."""
import numpy as np

T = np.arange(20.0)
SIGMA = 0.2
TRUTH = [1.0, 2.0, 0.5]


def model(x):
    return x[0] + x[1] + x[2] * T


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('a', 0.0, 0.1, None, None),
    ('b', 0.0, 0.1, None, None),
    ('slope', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [1.0, 2.0, 0.5]
ERRORS = [None, None, 0.007755667]
