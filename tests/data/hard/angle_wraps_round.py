"""A phase near pi is limited to one turn, and started at the other end."""
import numpy as np

T = np.linspace(0.0, 6.0, 40)
SIGMA = 0.1
TRUTH = [1.0, 2.9, 0.3]


def model(x):
    return x[0] * np.cos(T - x[1]) + x[2]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('amp', 0.5, 0.1, 0.0, 5.0),
    ('phase', -2.9, 0.1, -3.14159, 3.14159),
    ('level', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [1.0, 2.9, 0.3]
ERRORS = [0.02260518, 0.02213392, 0.01581853]
