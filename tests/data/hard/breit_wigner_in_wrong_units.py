"""The mass of a resonance is started in GeV, and the data are in MeV."""
import numpy as np

T = np.linspace(600.0, 1000.0, 81)
TRUTH = [500.0, 782.0, 8.0, 60.0]


def model(x):
    return x[0] / (1.0 + ((T - x[1]) / x[2]) ** 2) + x[3]


Y = model(TRUTH)


def fcn(x):
    with np.errstate(all="ignore"):
        mu = model(x)
        return float(np.sum(mu - Y + Y * np.log(Y / mu)))


START = [
    ('peak', 100.0, 10.0, None, None),
    ('mass', 0.78, 0.01, None, None),
    ('width', 0.01, 0.001, None, None),
    ('bkg', 10.0, 1.0, None, None),
]
ERRORDEF = 0.5
# Answer: the data equal the model at TRUTH; errors from the Fisher matrix there.
FMIN = 0.0
VALUES = [500.0, 782.0, 8.0, 60.0]
ERRORS = [19.41048, 0.2584131, 0.340536, 1.045105]
