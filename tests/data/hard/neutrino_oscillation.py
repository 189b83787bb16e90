"""A mass splitting has many side minima, and is started a decade off."""
import numpy as np

T = np.geomspace(200.0, 3000.0, 60)
TRUTH = [0.85, 0.0024]


def model(x):
    return 1000.0 * (1.0 - x[0] * np.sin(1.27 * x[1] * T) ** 2)


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('mixing', 0.5, 0.1, 0.0, 1.0),
    ('dm2', 0.02, 0.001, 0.0, 0.1),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [0.85, 0.0024]
ERRORS = [0.003011328, 2.817557e-06]
