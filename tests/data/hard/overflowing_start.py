"""The model overflows to infinity at the start values."""
import numpy as np

T = np.linspace(0.0, 1000.0, 30)
SIGMA = 0.5
TRUTH = [5.0, 0.003]


def model(x):
    return x[0] * np.exp(x[1] * T)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('a', 1.0, 0.1, None, None),
    ('rate', 1.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [5.0, 0.003]
ERRORS = [0.05846777, 1.348875e-05]
