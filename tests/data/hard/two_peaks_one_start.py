"""Two peaks both start on the larger of the two bumps."""
import numpy as np

T = np.linspace(0.0, 30.0, 121)
SIGMA = 1.0
TRUTH = [40.0, 9.0, 1.0, 15.0, 22.0, 0.7, 5.0]


def model(x):
    first = x[0] * np.exp(-0.5 * ((T - x[1]) / x[2]) ** 2)
    return first + x[3] * np.exp(-0.5 * ((T - x[4]) / x[5]) ** 2) + x[6]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('h1', 20.0, 1.0, None, None),
    ('m1', 9.5, 0.1, None, None),
    ('w1', 1.0, 0.1, None, None),
    ('h2', 20.0, 1.0, None, None),
    ('m2', 9.5, 0.1, None, None),
    ('w2', 1.0, 0.1, None, None),
    ('bkg', 3.0, 0.5, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [40.0, 9.0, 1.0, 15.0, 22.0, 0.7, 5.0]
ERRORS = [0.4663308, 0.01327815, 0.01382181, 0.5551016, 0.02962479, 0.03047894, 0.1085662]
