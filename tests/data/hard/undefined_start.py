"""The likelihood is NaN at the start values."""
import numpy as np

T = np.linspace(0.0, 1.0, 20)
TRUTH = [200.0, -80.0]


def model(x):
    return x[0] + x[1] * T


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('level', 1.0, 1.0, None, None),
    ('slope', -5.0, 1.0, None, None),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [200.0, -80.0]
ERRORS = [5.771493, 9.23258]
