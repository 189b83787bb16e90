"""Asymmetric errors give the FCN another curvature on each side."""
import numpy as np

def fcn(x):
    return float((x[0] / (3.0 if x[0] > 0 else 0.5)) ** 2 + (x[1] - 1.0) ** 2)


START = [
    ('a', 2.0, 0.1, None, None),
    ('b', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [0.0, 1.0]
ERRORS = [None, 1.0]
