"""The free minimum lies exactly on a limit."""
import numpy as np

def fcn(x):
    return float((x[0] / 0.3) ** 2 + (x[1] - 1.0 - x[0]) ** 2)


START = [
    ('s', 1.0, 0.1, 0.0, None),
    ('b', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [0.0, 1.0]
ERRORS = [None, 1.0]
