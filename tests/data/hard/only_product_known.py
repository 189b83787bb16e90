"""Only the product of efficiency and yield enters; the slope is well measured."""
import numpy as np

T = np.linspace(0.0, 5.0, 30)
SIGMA = 1.0
TRUTH = [0.5, 200.0, 0.7]


def model(x):
    return x[0] * x[1] * np.exp(-x[2] * T)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('eff', 0.8, 0.1, None, None),
    ('n', 50.0, 5.0, None, None),
    ('rate', 0.4, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [0.5, 200.0, 0.7]
ERRORS = [None, None, 0.006627871]
