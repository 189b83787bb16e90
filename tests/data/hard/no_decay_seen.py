"""Flat data send a lifetime to infinity."""
import numpy as np

T = np.linspace(0.0, 5.0, 25)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum((10.0 + 0.02 * (T - 2.5) - x[0] * np.exp(-T / abs(x[1]))) ** 2))


START = [
    ('n', 5.0, 1.0, None, None),
    ('tau', 2.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.022569444444444448
VALUES = [10.0, None]
ERRORS = [None, None]
