"""Noise of 0.005 changes from call to call, as from a Monte Carlo integral."""
import numpy as np

T = np.linspace(0.0, 4.0, 30)
SIGMA = 0.3
NOISE = np.random.default_rng(5)
TRUTH = [12.0, 1.1, 0.5]


def model(x):
    return x[0] * np.exp(-x[1] * T) + x[2] * T


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2) + NOISE.normal(0.0, 0.005))


START = [
    ('n', 5.0, 1.0, None, None),
    ('rate', 0.5, 0.1, None, None),
    ('slope', 0.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [12.0, 1.1, 0.5]
ERRORS = [0.2112318, 0.03618974, 0.03077469]
