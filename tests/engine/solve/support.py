from minuit_shell import Session
from scripts.known_answers import HARD_FITS, hard_fit


def bowl(x):
    """a = 1 ± 0.5, b = −2 ± √1.25, with a covariance of 0.25."""
    return ((x[0] - 1) / 0.5) ** 2 + (x[1] + 3 - x[0]) ** 2


def quartic(x):
    return (x[0] - 1) ** 4 + x[1] ** 2


def started(fcn, *definitions, **options):
    """A session with the parameters a, b, c..., each given by its value or by a tuple."""
    session = Session(fcn, **options)
    for name, definition in zip("abcdefghijklmnopqrstuvwxyz", definitions, strict=False):
        session.define(name, *definition if isinstance(definition, tuple) else (definition, 0.1))
    return session


def misleading_fit(name):
    """One on which MIGRAD or HESSE calls a wrong matrix accurate."""
    return hard_fit(name, HARD_FITS.with_name("verdicts"))


def problems(session):
    return [finding.code for finding in session.findings if finding.serious]


def remarks(session):
    return [finding.code for finding in session.findings if not finding.serious]


def message(session, code):
    return next(finding.message for finding in session.findings if finding.code == code)
