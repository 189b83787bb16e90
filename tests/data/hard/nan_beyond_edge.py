"""A square root makes the FCN NaN just where its minimum lies."""
import numpy as np

def fcn(x):
    with np.errstate(all="ignore"):
        return float((np.sqrt(x[0] - 1.0) + 0.5) ** 2 + ((x[1] - 2.0) / 0.3) ** 2)


START = [
    ('a', 3.0, 0.1, None, None),
    ('b', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.25
VALUES = [1.0, 2.0]
ERRORS = [None, 0.3]
