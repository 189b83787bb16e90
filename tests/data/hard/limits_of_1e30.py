"""Limits of 1e30 either way stand in for none."""
import numpy as np

def fcn(x):
    return float(((x[0] - 2.5) / 0.1) ** 2 + (x[1] - x[0]) ** 2)


START = [
    ('a', 1.0, 0.1, -1e+30, 1e+30),
    ('b', 1.0, 0.1, -1e+30, 1e+30),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [2.5, 2.5]
ERRORS = [0.1, 1.004988]
