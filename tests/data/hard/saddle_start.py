"""The start is a saddle that no single parameter shows."""
import numpy as np

def fcn(x):
    u, v = x[0] + x[1], x[0] - x[1]
    return float(50.0 * (u * u - 1.0) ** 2 + 400.0 * v * v)


START = [
    ('a', 0.0, 0.1, None, None),
    ('b', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [0.5, 0.5]
ERRORS = [0.04330127, 0.04330127]
