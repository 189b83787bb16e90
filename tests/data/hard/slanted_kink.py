"""A corner runs diagonally through the minimum."""
import numpy as np

def fcn(x):
    return float(5.0 * abs(x[0] - 2.0 * x[1]) + (x[0] + x[1] - 3.0) ** 2 + (x[2] / 0.5) ** 2)


START = [
    ('a', -1.0, 0.1, None, None),
    ('b', 3.0, 0.1, None, None),
    ('c', 1.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [2.0, 1.0, 0.0]
ERRORS = [None, None, 0.5]
