"""A power law with an offset starts with every parameter at zero."""
import numpy as np

T = np.geomspace(1.0, 1000.0, 30)
SIGMA = 0.02 * (4e5 * T**-1.7 + 30.0)
TRUTH = [400000.0, -1.7, 30.0]


def model(x):
    return x[0] * T ** x[1] + x[2]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('norm', 0.0, 1.0, None, None),
    ('index', 0.0, 1.0, None, None),
    ('bkg', 0.0, 1.0, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [400000.0, -1.7, 30.0]
ERRORS = [3357.219, 0.003054497, 0.350029]
