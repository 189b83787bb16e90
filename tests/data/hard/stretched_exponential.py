"""Time and exponent of a stretched decay are started far off."""
import numpy as np

T = np.geomspace(1e-6, 1e-2, 40)
SIGMA = 0.003
TRUTH = [0.8, 0.0002, 0.6, 0.1]


def model(x):
    return x[0] * np.exp(-((T / x[1]) ** x[2])) + x[3]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('amp', 1.0, 0.1, None, None),
    ('tau', 1.0, 0.1, None, None),
    ('beta', 1.0, 0.1, None, None),
    ('level', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [0.8, 0.0002, 0.6, 0.1]
ERRORS = [0.002508192, 1.615111e-06, 0.004403509, 0.001140246]
