"""While the slope is still wrong, the way to a weak peak only seems to be all downhill."""

import numpy as np

T = np.linspace(0.0, 20.0, 81)


def model(x):
    return x[0] * np.exp(-0.5 * ((T - x[1]) / x[2]) ** 2) + x[3] + x[4] * T


Y = model([4.442, 17.684, 0.356, 5.0, 0.1])


def fcn(x):
    return float(np.sum((Y - model(x)) ** 2))


START = [
    ('height', 3.1, 1.0, None, None),
    ('mean', 6.2, 0.1, None, None),
    ('width', 0.5, 0.1, 0.05, 5.0),
    ('level', 4.0, 0.5, None, None),
    ('slope', 0.0, 0.01, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at VALUES, so the minimum is 0 and the covariance is
# inv(J.T J), J from complex-step derivatives.
FMIN = 0.0
VALUES = [4.442, 17.684, 0.356, 5.0, 0.1]
ERRORS = [0.78543926, 0.071361863, 0.075303763, 0.22564784, 0.020974723]
