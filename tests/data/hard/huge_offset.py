"""A likelihood carries a constant of 1e11, which leaves five digits for the fit."""
import numpy as np

T = np.linspace(0.0, 5.0, 40)
SIGMA = 0.5
TRUTH = [20.0, 0.8, 2.0]


def model(x):
    return x[0] * np.exp(-x[1] * T) + x[2]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return 1e11 + float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('n', 10.0, 1.0, None, None),
    ('rate', 0.3, 0.1, None, None),
    ('bkg', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 100000000000.0
VALUES = [20.0, 0.8, 2.0]
ERRORS = [0.3004199, 0.03080358, 0.1923967]
