"""PROFILE and SET CONFIDENCE, against closed forms."""

import math

import numpy as np
import pytest
from scipy.stats import chi2

from minuit_shell import InputError, Session
from tests.support import BOWL, BOWL_HEADING


def valley(a=0.0, b=0.0):
    """The best b is 2a, which leaves (a − 1)² + 3."""
    return (a - 1) ** 2 + 25 * (b - 2 * a) ** 2 + 3


@pytest.fixture
def fitted():
    session = Session(valley)
    session.migrad()
    return session


def test_a_profile_follows_the_valley(fitted):
    profile = fitted.profile("a", 9, (-1, 3))
    assert profile.values == pytest.approx(np.linspace(-1, 3, 9))
    # MIGRAD stops within 1e-4 of each minimum.
    assert profile.fvals == pytest.approx((profile.values - 1) ** 2 + 3, abs=1e-4)
    assert profile.points[:, 1] == pytest.approx(2 * profile.values, abs=2e-3)
    assert profile.converged.all()
    assert profile.interval == pytest.approx((0, 2), abs=1e-3)
    assert fitted.profile("a", 5, (0.5, 3)).interval[0] is None


@pytest.mark.parametrize("constraint", [None, "a + b + c = 3"])
def test_a_profile_leaves_the_fit_exactly_as_it_was(constraint):
    session = Session(lambda a=0.0, b=0.0, c=0.0: valley(a, b) + c * c)
    if constraint:
        session.constrain(constraint)
    session.migrad()
    errors, before = session.minos(), session.as_dict()
    for name, error in errors.items():
        ends = [session.values[name] + side.offset for side in error]
        assert session.profile(name).interval == pytest.approx(ends, abs=0.01)
    assert session.as_dict() | {"nfcn": 0} == before | {"nfcn": 0}


def test_a_profile_stays_within_limits_and_passes_undefined_points():
    session = Session(lambda a=1.0: math.nan if a > 2.1 else (a - 1) ** 2)
    session.set_limits("a", 0, 10)
    profile = session.profile("a", 4, (-5, 3))
    assert profile.values.tolist() == [0, 1, 2, 3]
    assert profile.converged.tolist() == [True, True, True, False]
    assert session.fval is None


def test_a_profile_says_when_the_fit_is_not_at_the_minimum(run):
    outcome = run(f"{BOWL_HEADING}PROFILE a 5 0 2\n")
    assert "the profile is lower than the fit at a = 1" in outcome.stderr
    assert outcome.parameter("a")["value"] == 0


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("PROFILE", "name the parameter"),
        ("PROFILE 7", "parameter 7 is not defined"),
        ("PROFILE a 1", "takes 2 to 10000 points"),
        ("PROFILE a 5 0 inf", "must be finite"),
        ("FIX a\nPROFILE a", "is fixed"),
        ("SET CONFIDENCE", "between 0 and 1"),
        ("SET CONFIDENCE 2", "between 0 and 1"),
        ("SET CONFIDENCE 0.9 -1", "1 to 10000 parameters"),
    ],
)
def test_bad_arguments_are_refused(fitted, command, cause):
    with pytest.raises(InputError, match=cause):
        fitted.execute(command)


@pytest.mark.parametrize("level", [0.01, 0.6827, 0.95, 1 - 5.7e-7])
@pytest.mark.parametrize("parameters", [1, 2, 3, 10, 501])
def test_the_error_level_is_the_chi_square_quantile(fitted, level, parameters):
    assert fitted.set_confidence(level, parameters) == pytest.approx(
        chi2.ppf(level, parameters), rel=1e-9
    )


@pytest.mark.parametrize(
    ("module", "setup", "unit"),
    [
        ("", "", 1),
        ("", "SET ERRORDEF 4", 1),
        ("", "SET ERRORDEF 0.5", 0.5),
        ("errordef = 0.5", "", 0.5),
    ],
)
def test_confidence_suits_chi_squares_and_likelihoods_however_often_set(run, module, setup, unit):
    outcome = run(f"{BOWL_HEADING}{setup}\nSET CONF 0.9 2\nSET CONFIDENCE 95\n", BOWL + module)
    assert outcome.result["errordef"] == pytest.approx(unit * 1.959964**2)
