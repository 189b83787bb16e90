"""The FCN truncates one parameter to a whole number."""
import numpy as np

def fcn(x):
    return float((np.floor(x[0]) - 7.0) ** 2 * 3.0 + ((x[1] - 1.0) / 0.2) ** 2)


START = [
    ('n', 2.5, 0.1, None, None),
    ('b', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [7.5, 1.0]
ERRORS = [None, 0.2]
