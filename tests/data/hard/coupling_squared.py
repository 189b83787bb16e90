"""A coupling enters squared and the data want none, so the minimum is quartic."""
import numpy as np

def fcn(x):
    return float(((x[0] ** 2 + x[1] - 3.0) / 0.1) ** 2 + ((x[1] - 3.0) / 0.1) ** 2)


START = [
    ('g', 1.0, 0.1, None, None),
    ('bkg', 1.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [0.0, 3.0]
ERRORS = [None, None]
