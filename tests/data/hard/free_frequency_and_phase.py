"""A long oscillation has hundreds of side minima in its unlimited frequency."""
import numpy as np

T = np.sort(60.0 * (0.618034 * np.arange(150) % 1.0) ** 1.1)
SIGMA = 0.3
TRUTH = [1.5, 2.2, 0.7, 4.0]


def model(x):
    return x[0] * np.sin(x[1] * T + x[2]) + x[3]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        return float(np.sum(((Y - model(x)) / SIGMA) ** 2))


START = [
    ('amp', 1.0, 0.1, None, None),
    ('omega', 1.7, 0.1, None, None),
    ('phase', 0.0, 0.1, None, None),
    ('level', 3.0, 0.1, None, None),
]
ERRORDEF = 1.0
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [1.5, 2.2, 0.7, 4.0]
ERRORS = [0.03456109, 0.00131183, 0.04410617, 0.02452976]
