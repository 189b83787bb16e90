"""A small peak on a steep background is started far down the tail."""
import numpy as np

T = np.linspace(100.0, 180.0, 81)
TRUTH = [400.0, 125.0, 1.8, 20000.0, 4.5]


def model(x):
    return x[0] * np.exp(-0.5 * ((T - x[1]) / x[2]) ** 2) + x[3] * (T / 100.0) ** -x[4]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('peak', 100.0, 10.0, 0.0, None),
    ('mass', 160.0, 1.0, 100.0, 180.0),
    ('width', 2.0, 0.1, 0.5, 10.0),
    ('bkg', 10000.0, 100.0, None, None),
    ('index', 3.0, 0.1, None, None),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [400.0, 125.0, 1.8, 20000.0, 4.5]
ERRORS = [60.5494, 0.3103609, 0.3166854, 46.06142, 0.009056269]
