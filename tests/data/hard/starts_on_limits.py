"""Every parameter starts exactly on a limit, the height at zero."""
import numpy as np

T = np.linspace(0.0, 10.0, 51)
TRUTH = [80.0, 6.0, 0.8, 20.0]


def model(x):
    return x[0] * np.exp(-0.5 * ((T - x[1]) / x[2]) ** 2) + x[3]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('height', 0.0, 1.0, 0.0, 1000.0),
    ('mean', 0.0, 0.1, 0.0, 10.0),
    ('width', 0.1, 0.1, 0.1, 5.0),
    ('bkg', 1.0, 1.0, 1.0, 100.0),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [80.0, 6.0, 0.8, 20.0]
ERRORS = [4.239042, 0.04000369, 0.0388805, 0.8374391]
