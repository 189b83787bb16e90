"""A tolerance band leaves the FCN level over a range."""
import numpy as np

def fcn(x):
    return float((max(abs(x[0] - 2.0) - 1.0, 0.0) / 0.2) ** 2 + (x[1] / 0.5) ** 2)


START = [
    ('a', 6.0, 0.1, None, None),
    ('b', 1.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [2.0, 0.0]
ERRORS = [None, 0.5]
