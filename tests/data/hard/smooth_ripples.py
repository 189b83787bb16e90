"""Fine ripples are too smooth to pass for noise, but bend the curvature."""

import numpy as np

T = np.arange(25.0)
Y = 7 - 0.3 * T + 0.02 * T * T + 0.4 * np.sin(5 * T)
SIGMA = 0.3


def fcn(x):
    ripples = 2e-3 * np.sin(700 * x[0] + 3e3 * x[1] + 1e5 * x[2])
    return float(np.sum(((Y - (x[0] + x[1] * T + x[2] * T * T)) / SIGMA) ** 2) + ripples)


START = [
    ('a', 1.0, 0.1, None, None),
    ('b', 1.0, 0.1, None, None),
    ('c', 1.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: linear least squares by QR for the smooth part; FMIN holds to +-2e-3.
FMIN = 21.26838443645982
VALUES = [6.951701407337424, -0.2988088001353001, 0.020187036292815368]
ERRORS = [0.16650248, 0.032131627, 0.0012931515]
