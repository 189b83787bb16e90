"""A peak is fitted with all arithmetic in single precision."""
import numpy as np

T = np.linspace(80.0, 100.0, 101)
SIGMA = 2.0
TRUTH = [300.0, 91.2, 2.5, 40.0]


def model(x):
    return x[0] * np.exp(-0.5 * ((T - x[1]) / x[2]) ** 2) + x[3]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(np.asarray(x, dtype=np.float32)).astype(np.float32)
        return float(np.float32(100.0 + np.sum(((Y - mu) / SIGMA) ** 2)))


START = [
    ('peak', 200.0, 10.0, None, None),
    ('mass', 90.0, 0.1, None, None),
    ('width', 2.0, 0.1, None, None),
    ('bkg', 20.0, 1.0, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 100.0
VALUES = [300.0, 91.2, 2.5, 40.0]
ERRORS = [0.5734793, 0.005007523, 0.006393901, 0.3391136]
