"""Seven coefficients of a polynomial far from the origin are almost degenerate."""
import numpy as np

T = np.linspace(10.0, 14.0, 50)
SIGMA = 0.1
TRUTH = [3.0, -1.0, 0.2, 0.01, -0.002, 0.0001, 1e-06]


def model(x):
    return sum(c * T**k for k, c in enumerate(x))


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('c0', 0.0, 1.0, None, None),
    ('c1', 0.0, 1.0, None, None),
    ('c2', 0.0, 1.0, None, None),
    ('c3', 0.0, 1.0, None, None),
    ('c4', 0.0, 1.0, None, None),
    ('c5', 0.0, 1.0, None, None),
    ('c6', 0.0, 1.0, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [3.0, -1.0, 0.2, 0.01, -0.002, 0.0001, 1e-06]
ERRORS = [29891.1, 15128.26, 3182.372, 356.1567, 22.366, 0.7472655, 0.01037765]
