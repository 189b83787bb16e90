"""Both frequencies of a beat are started 15 percent off."""
import numpy as np

T = np.linspace(0.0, 20.0, 200)
SIGMA = 0.2
TRUTH = [2.0, 3.0, 1.0, 4.4]


def model(x):
    return x[0] * np.sin(x[1] * T) + x[2] * np.sin(x[3] * T)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('a1', 1.0, 0.1, None, None),
    ('w1', 2.6, 0.1, 1.0, 8.0),
    ('a2', 1.0, 0.1, None, None),
    ('w2', 5.1, 0.1, 1.0, 8.0),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [2.0, 3.0, 1.0, 4.4]
ERRORS = [0.02012201, 0.0008583493, 0.02010441, 0.001724714]
