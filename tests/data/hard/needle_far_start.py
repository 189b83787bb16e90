"""A peak that starts far off shrinks between two bins, where its scans look like noise."""

import numpy as np

T = np.linspace(0.0, 100.0, 401)


def model(x):
    return x[0] * np.exp(-0.5 * ((T - x[1]) / x[2]) ** 2) + x[3] + x[4] * T


Y = model([12.0, 83.0, 0.4, 5.0, 0.02])


def fcn(x):
    return float(np.sum((Y - model(x)) ** 2))


START = [
    ('height', 10.0, 1.0, None, None),
    ('mean', 20.0, 0.1, None, None),
    ('width', 0.5, 0.1, 0.05, 5.0),
    ('level', 4.0, 0.5, None, None),
    ('slope', 0.0, 0.01, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at VALUES, so the minimum is 0 and the covariance is
# inv(J.T J), J from complex-step derivatives.
FMIN = 0.0
VALUES = [12.0, 83.0, 0.4, 5.0, 0.02]
ERRORS = [0.7293443, 0.027992874, 0.028231158, 0.099951166, 0.0017504309]
