"""A cut makes the FCN jump by 3 before the parabola reaches its bottom."""
import numpy as np

def fcn(x):
    return float((x[0] - 1.0) ** 2 + 3.0 * (x[0] > 0.5) + ((x[1] - 2.0) / 0.1) ** 2)


START = [
    ('cut', -2.0, 0.1, None, None),
    ('b', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.25
VALUES = [0.5, 2.0]
ERRORS = [None, 0.1]
