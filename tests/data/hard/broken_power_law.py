"""A smooth break is started outside the data."""
import numpy as np

T = np.geomspace(1.0, 1e4, 50)
SIGMA = 0.02
TRUTH = [5.0, 1.2, 0.9, 150.0]


def model(x):
    return x[0] - x[1] * np.log(T) - x[2] * np.log(1.0 + (T / x[3]) ** 2) / 2


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('norm', 1.0, 0.1, None, None),
    ('index', 2.0, 0.1, None, None),
    ('change', 0.1, 0.1, None, None),
    ('knee', 1000000.0, 100000.0, 1.0, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [5.0, 1.2, 0.9, 150.0]
ERRORS = [0.008036991, 0.003305661, 0.004720142, 3.136332]
