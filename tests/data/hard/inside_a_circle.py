"""Two components may not exceed unit length, and the data want more."""
import numpy as np

def fcn(x):
    if x[0] ** 2 + x[1] ** 2 > 1.0:
        return float("nan")
    return float(((x[0] - 0.9) / 0.1) ** 2 + ((x[1] - 1.2) / 0.1) ** 2)


START = [
    ('px', -0.5, 0.1, None, None),
    ('py', 0.1, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 25.0
VALUES = [0.6, 0.8]
ERRORS = [None, None]
