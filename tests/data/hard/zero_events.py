"""No event is seen, and the rate is fitted by its logarithm."""
import numpy as np

def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.exp(x[0]) + 0.5 * ((x[1] - 1.0) / 0.2) ** 2)


START = [
    ('lograte', 1.0, 0.1, None, None),
    ('b', 0.0, 0.1, None, None),
]
ERRORDEF = 0.5
# Answer: closed form.
FMIN = 0.0
VALUES = [None, 1.0]
ERRORS = [None, 0.2]
