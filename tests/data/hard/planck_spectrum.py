"""A temperature of 2.7 K is started at 300 K, with a scale of 1."""
import numpy as np

T = np.linspace(2.0, 21.0, 43)
SIGMA = 1e-7
TRUTH = [4e-05, 2.725]


def model(x):
    return x[0] * T**3 / (np.exp(1.4388 * T / x[1]) - 1.0)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('scale', 1.0, 0.1, None, None),
    ('temperature', 300.0, 10.0, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [4e-05, 2.725]
ERRORS = [8.678049e-09, 0.0001587183]
