"""The FCN is a sum of squared metres, with an ERRORDEF of 1e-18."""
import numpy as np

def fcn(x):
    return float(4.0 * (x[0] - 3e-7) ** 2 + (x[1] - x[0]) ** 2)


START = [
    ('a', 0.0, 1.0, None, None),
    ('b', 1.0, 1.0, None, None),
]
ERRORDEF = 1e-18
# Answer: closed form.
FMIN = 0.0
VALUES = [3e-07, 3e-07]
ERRORS = [5e-10, 1.118034e-09]
