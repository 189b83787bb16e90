"""Two decays start alike, on a saddle that symmetry never leaves."""
import numpy as np

T = np.linspace(0.0, 10.0, 60)
TRUTH = [9000.0, 0.6, 3000.0, 3.0]


def model(x):
    return x[0] * np.exp(-T / x[1]) + x[2] * np.exp(-T / x[3])


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('n1', 5000.0, 100.0, None, None),
    ('t1', 1.0, 0.1, None, None),
    ('n2', 5000.0, 100.0, None, None),
    ('t2', 1.0, 0.1, None, None),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [9000.0, 0.6, 3000.0, 3.0]
ERRORS = [90.72604, 0.01019446, 64.93436, 0.0356077]
