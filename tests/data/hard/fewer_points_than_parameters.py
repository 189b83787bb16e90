"""A parabola is fitted to two points."""
import numpy as np

def fcn(x):
    return float((x[0] + x[1] + x[2] - 2.0) ** 2 + (x[0] + 3.0 * x[1] + 9.0 * x[2] - 1.0) ** 2)


START = [
    ('a', 0.0, 0.1, None, None),
    ('b', 0.0, 0.1, None, None),
    ('c', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [None, None, None]
ERRORS = [None, None, None]
