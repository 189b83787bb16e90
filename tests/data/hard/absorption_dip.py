"""An absorption line is started as an emission line, in the wrong place."""
import numpy as np

T = np.linspace(6500.0, 6620.0, 241)
SIGMA = 0.02
TRUTH = [-0.4, 6563.0, 1.5, 1.0]


def model(x):
    return x[3] + x[0] * np.exp(-0.5 * ((T - x[1]) / x[2]) ** 2)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('depth', 0.3, 0.1, None, None),
    ('centre', 6540.0, 1.0, None, None),
    ('width', 2.0, 0.2, None, None),
    ('level', 0.9, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [-0.4, 6563.0, 1.5, 1.0]
ERRORS = [0.01066427, 0.04599686, 0.04653709, 0.001333191]
