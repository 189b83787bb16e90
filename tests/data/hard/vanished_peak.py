"""With no signal in the data, the peak's position means nothing."""
import numpy as np

T = np.linspace(0.0, 10.0, 25)


def fcn(x):
    return float(np.sum((5.0 - x[2] - x[0] * np.exp(-0.5 * ((T - x[1]) / 0.5) ** 2)) ** 2))


START = [
    ('height', 3.0, 1.0, 0.0, 100.0),
    ('mean', 5.0, 0.1, 1.0, 9.0),
    ('bkg', 3.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: closed form.
FMIN = 0.0
VALUES = [0.0, None, 5.0]
ERRORS = [None, None, None]
