"""Of three spectral lines, two are started between the real ones."""
import numpy as np

T = np.linspace(0.0, 50.0, 201)
SIGMA = 0.5
TRUTH = [20.0, 10.0, 12.0, 24.0, 8.0, 41.0, 0.8, 2.0]


def model(x):
    lines = (x[k] * np.exp(-0.5 * ((T - x[k + 1]) / x[6]) ** 2) for k in (0, 2, 4))
    return sum(lines) + x[7]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('h1', 10.0, 1.0, None, None),
    ('m1', 10.5, 0.5, None, None),
    ('h2', 10.0, 1.0, None, None),
    ('m2', 18.0, 0.5, None, None),
    ('h3', 10.0, 1.0, None, None),
    ('m3', 33.0, 0.5, None, None),
    ('width', 1.0, 0.1, None, None),
    ('bkg', 0.0, 0.5, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [20.0, 10.0, 12.0, 24.0, 8.0, 41.0, 0.8, 2.0]
ERRORS = [0.2428195, 0.01187634, 0.2247259, 0.0197939, 0.2195054, 0.02969084, 0.01009475, 0.04054963]
