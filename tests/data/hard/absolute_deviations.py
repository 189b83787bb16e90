"""A robust fit sums absolute deviations, so it is made of corners."""
import numpy as np

Y = np.sin(3.0 * np.arange(21))


def fcn(x):
    return float(np.sum(np.abs(Y - x[0])))


START = [
    ('level', 2.0, 0.1, None, None),
]
ERRORDEF = 0.5
# Answer: closed form.
FMIN = 13.918302984122745
VALUES = [0.0]
ERRORS = [None]
