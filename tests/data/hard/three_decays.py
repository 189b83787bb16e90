"""Three decay rates a decade apart all start near 1."""
import numpy as np

T = np.geomspace(0.01, 100.0, 80)
TRUTH = [50000.0, 8.0, 20000.0, 0.7, 4000.0, 0.05]


def model(x):
    return sum(x[k] * np.exp(-x[k + 1] * T) for k in (0, 2, 4)) + 5.0


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('n1', 10000.0, 1000.0, None, None),
    ('r1', 1.2, 0.1, None, None),
    ('n2', 10000.0, 1000.0, None, None),
    ('r2', 1.0, 0.1, None, None),
    ('n3', 10000.0, 1000.0, None, None),
    ('r3', 0.8, 0.1, None, None),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [50000.0, 8.0, 20000.0, 0.7, 4000.0, 0.05]
ERRORS = [138.1797, 0.05120405, 122.2683, 0.006624541, 38.51941, 0.0004753449]
