"""A short transit is started where the light curve is flat."""
import numpy as np

T = np.linspace(0.0, 10.0, 400)
SIGMA = 0.001
TRUTH = [0.01, 7.3, 0.15]


def model(x):
    return 1.0 - x[0] * np.exp(-(((T - x[1]) / x[2]) ** 4))


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('depth', 0.02, 0.001, None, None),
    ('time', 3.0, 0.1, None, None),
    ('duration', 0.2, 0.01, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [0.01, 7.3, 0.15]
ERRORS = [0.0003701486, 0.004147085, 0.004966065]
