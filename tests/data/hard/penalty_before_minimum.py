"""A penalty for a negative width covers the start, and slopes nowhere."""
import numpy as np

def fcn(x):
    if x[0] <= 0.0:
        return 1e30
    return float(((x[0] - 2.0) / 0.1) ** 2 + ((x[1] - 1.0) / 0.5) ** 2)


START = [
    ('width', -1.0, 0.1, None, None),
    ('b', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [2.0, 1.0]
ERRORS = [0.1, 0.5]
