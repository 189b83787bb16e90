"""Two correlated parameters are both pushed against limits."""
import numpy as np

def fcn(x):
    return float((x[0] + x[1] + 1.0) ** 2 * 25.0 + (x[0] - x[1]) ** 2 + (x[2] - x[0] - 4.0) ** 2)


START = [
    ('a', 2.0, 0.1, 0.0, 10.0),
    ('b', 5.0, 0.1, 0.0, None),
    ('c', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 25.0
VALUES = [0.0, 0.0, 4.0]
ERRORS = [None, None, 1.0]
