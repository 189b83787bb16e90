"""A minimax fit has corners in every direction."""
import numpy as np

T = np.linspace(-1.0, 1.0, 21)


def fcn(x):
    return float(20.0 * np.max(np.abs(T**2 - x[0] - x[1] * T)))


START = [
    ('a', 3.0, 0.1, None, None),
    ('b', 2.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 10.0
VALUES = [0.5, 0.0]
ERRORS = [None, None]
