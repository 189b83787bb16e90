"""A rational function starts with a pole among the data."""
import numpy as np

T = np.linspace(0.1, 5.0, 40)
SIGMA = 0.002
TRUTH = [1.0, 2.0, 0.3, 0.5]


def model(x):
    return (x[0] + x[1] * T) / (1.0 + x[2] * T + x[3] * T**2)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('a', 1.0, 0.1, None, None),
    ('b', 1.0, 0.1, None, None),
    ('c', -1.0, 0.1, None, None),
    ('d', 0.1, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [1.0, 2.0, 0.3, 0.5]
ERRORS = [0.00259231, 0.0173083, 0.006004532, 0.003236793]
