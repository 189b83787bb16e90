"""A damped oscillation is started at twice its frequency."""
import numpy as np

T = np.linspace(0.0, 8.0, 120)
SIGMA = 0.05
TRUTH = [1.0, 4.0, 5.3, 0.4]


def model(x):
    return x[0] * np.exp(-T / x[1]) * np.cos(x[2] * T + x[3])


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('amp', 0.5, 0.1, None, None),
    ('tau', 1.0, 0.1, None, None),
    ('omega', 11.0, 0.5, None, None),
    ('phase', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [1.0, 4.0, 5.3, 0.4]
ERRORS = [0.0196655, 0.1261438, 0.007661758, 0.01889128]
