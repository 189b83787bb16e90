"""The FCN uses the math module, and raises wherever the width is not positive."""
import math

import numpy as np

T = np.linspace(-3.0, 3.0, 41)
SIGMA = 1.0
TRUTH = [50.0, 0.4, 0.09]


def model(x):
    return x[0] * np.exp(-0.5 * (T - x[1]) ** 2 / x[2])


Y = model(TRUTH)


def fcn(x):
    math.log(x[2])
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('n', 10.0, 1.0, None, None),
    ('mean', 0.0, 0.1, None, None),
    ('variance', 2.0, 1.0, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [50.0, 0.4, 0.09]
ERRORS = [0.6504938, 0.004506753, 0.002704052]
