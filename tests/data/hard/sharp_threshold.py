"""A turn-on curve starts so far off that it is flat over all the data."""
import numpy as np

T = np.linspace(20.0, 60.0, 41)
SIGMA = 0.01
TRUTH = [0.95, 42.0, 1.5]


def model(x):
    return x[0] / (1.0 + np.exp(-(T - x[1]) / x[2]))


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('plateau', 1.0, 0.1, None, None),
    ('edge', 5.0, 1.0, None, None),
    ('width', 0.5, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [0.95, 42.0, 1.5]
ERRORS = [0.002772852, 0.03420151, 0.02961068]
