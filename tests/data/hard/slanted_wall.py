"""Two fractions may not sum to more than 1, which a penalty enforces."""
import numpy as np

def fcn(x):
    if x[0] + x[1] > 1.0:
        return 1e10
    return float(((x[0] - 0.8) / 0.05) ** 2 + ((x[1] - 0.5) / 0.05) ** 2 + (x[2] - 2.0) ** 2)


START = [
    ('f1', 0.1, 0.05, None, None),
    ('f2', 0.7, 0.05, None, None),
    ('c', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 18.0
VALUES = [0.65, 0.35, 2.0]
ERRORS = [None, None, 1.0]
