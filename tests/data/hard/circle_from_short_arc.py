"""A track's radius and centre come from a short arc."""
import numpy as np

T = np.linspace(-1.0, 1.0, 21)
SIGMA = 1e-4
TRUTH = [3.0, -48.0, 50.0]


def model(x):
    return x[1] + np.sqrt(x[2] ** 2 - (T - x[0]) ** 2)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('xc', 0.0, 0.1, None, None),
    ('yc', 0.0, 0.1, None, None),
    ('r', 2.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [3.0, -48.0, 50.0]
ERRORS = [0.0200037, 0.3313638, 0.3319377]
