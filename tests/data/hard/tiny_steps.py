"""Steps of 1e-12 are given for parameters of order 100."""
import numpy as np

def fcn(x):
    return float(((x[0] - 250.0) / 10.0) ** 2 + ((x[1] + x[0]) / 30.0) ** 2)


START = [
    ('a', 0.0, 1e-12, None, None),
    ('b', 0.0, 1e-12, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [250.0, -250.0]
ERRORS = [10.0, 31.62278]
