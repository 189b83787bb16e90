"""A narrow peak at 5366 MeV is started at another particle's mass."""
import numpy as np

T = np.linspace(5100.0, 5600.0, 251)
TRUTH = [120.0, 5366.0, 6.0, 50.0, 0.002]


def model(x):
    return x[0] * np.exp(-0.5 * ((T - x[1]) / x[2]) ** 2) + x[3] * np.exp(-x[4] * (T - 5100.0))


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('peak', 50.0, 5.0, None, None),
    ('mass', 5279.0, 1.0, None, None),
    ('width', 8.0, 1.0, None, None),
    ('bkg', 30.0, 3.0, None, None),
    ('slope', 0.001, 0.0005, None, None),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [120.0, 5366.0, 6.0, 50.0, 0.002]
ERRORS = [5.961277, 0.281688, 0.2533548, 1.002602, 7.985606e-05]
