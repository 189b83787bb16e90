"""Changing a session between minimisations, and the analyses that follow one."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import STRATEGIES, Crossing, InputError, Session, State, text_plot
from tests.api.problems import QUAD4_COVARIANCE, quad4


@pytest.fixture
def session():
    session = Session(quad4)
    session.start_from([1, 1, 1, 1])
    session.migrad()
    return session


def test_limits_come_and_go_between_minimisations(session):
    session.set_limits("x", lower=1)
    session.set_limits(4, upper=-2)
    session.migrad()
    assert session.fval == pytest.approx(0.25 + 4, abs=1e-3)
    session.remove_limits("w")
    session.migrad()
    assert session.fval == pytest.approx(0.25, abs=1e-3)
    session.remove_limits()
    session.migrad()
    assert session.fval < 1e-3


def test_a_new_error_leaves_value_limits_and_state_alone(session):
    session.set_limits("y", -9, 9)
    session.fix("y")
    before = session.parameters[1]
    session.set_error("x", 0.7)
    session.set_error("y", 0.3)

    assert session.parameters[1] == before
    session.release("y")
    assert (session.errors["x"], session.errors["y"]) == (0.7, 0.3)
    assert session.parameters[1].state is State.VARIABLE


def test_an_error_must_be_positive(session):
    with pytest.raises(InputError, match="error of x must be positive"):
        session.set_error("x", 0)


def test_a_covariance_sets_the_errors(session):
    session.set_covariance(4 * QUAD4_COVARIANCE)
    assert_allclose(session.errors, 2 * np.sqrt([4, 5, 6, 1]))
    assert not session.trusted


def test_strategy_settings_belong_to_one_level_of_one_session(session):
    session.strategy_settings = session.strategy_settings._replace(hessian_cycles=9)
    assert session.strategy_settings.hessian_cycles == 9
    assert Session().strategy_settings == STRATEGIES[1]
    session.strategy = 2
    assert session.strategy_settings == STRATEGIES[2]


@pytest.mark.parametrize(
    "change", [{"gradient_cycles": 0}, {"hessian_cycles": 2.5}, {"gradient_tolerance": np.nan}]
)
def test_unusable_strategy_settings_are_refused(session, change):
    with pytest.raises(InputError, match=f"{next(iter(change))} must be a positive"):
        session.strategy_settings = STRATEGIES[1]._replace(**change)


def test_minos_does_one_side_or_says_why_a_side_is_missing(session):
    negative, positive = session.minos("x", sides=[+1])["x"]
    assert negative == (None, Crossing.NOT_TRIED)
    assert positive.offset == pytest.approx(2, rel=0.01)

    session.set_limits("w", lower=-0.5)
    session.minos("w")
    assert session.minos_errors["w"].negative == (None, Crossing.AT_LIMIT)


def test_a_contour_runs_counter_clockwise_and_carries_its_minos_errors(session):
    contour = pickle.loads(pickle.dumps(session.mncontour("y", "z", 16)))
    points = np.array(contour.points)

    weights = np.linalg.inv(QUAD4_COVARIANCE[1:3, 1:3])
    assert_allclose(np.einsum("pi,ij,pj->p", points, weights, points), [1] * 16, atol=0.02)
    assert (np.diff(np.unwrap(np.arctan2(points[:, 1], points[:, 0]))) > 0).all()
    offsets = [[side.offset for side in error] for error in contour.minos_errors]
    assert_allclose(offsets, np.outer(np.sqrt([5, 6]), [-1, 1]), rtol=0.01)


def test_a_scan_gives_arrays(session):
    (scan,) = session.scan("w", 5, span=(-2, 2))
    assert_allclose(scan.values, [-2, -1, 0, 1, 2])
    assert_allclose(scan.fvals, [4, 1, 0, 1, 4], atol=1e-6)


def test_the_text_plot_tells_contours_apart_and_marks_the_minimum(session):
    inner = session.mncontour("x", "z", 8)
    session.errordef = 4
    picture = "\n".join(text_plot(inner, session.mncontour("x", "z", 12)).splitlines()[:-1])
    assert [picture.count(symbol) for symbol in "*oX"] == [8, 12, 1]


def test_the_text_plot_takes_scans_profiles_and_bare_points(session):
    assert text_plot(session.profile("x", 7, span=(1, 4))).count("*") == 7
    assert text_plot(*session.scan("w", 9, span=(1, 3))).count("*") == 9
    small = text_plot([(0, 0), (1, 1), (2, 4)], width=50, height=10).splitlines()
    assert "".join(small).count("*") == 3
    assert len(small) <= 16


@pytest.mark.parametrize("curve", [[], [(1, 2)], [1, 2, 3], [(1, 2, 3)], "xy"])
def test_the_text_plot_refuses_what_is_no_curve(curve):
    with pytest.raises(InputError, match=r"a (curve is|plot needs)"):
        text_plot(curve)
