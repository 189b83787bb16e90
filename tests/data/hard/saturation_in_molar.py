"""A binding constant of 3e-9 is started at 1, where only a ratio is felt."""
import numpy as np

T = np.geomspace(1e-10, 1e-7, 20)
SIGMA = 2.0
TRUTH = [150.0, 3e-09]


def model(x):
    return x[0] * T / (x[1] + T)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('top', 1.0, 0.1, None, None),
    ('kd', 1.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [150.0, 3e-09]
ERRORS = [1.028748, 8.353583e-11]
