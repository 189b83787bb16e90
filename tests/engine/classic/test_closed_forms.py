"""Errors against cases that can be solved on paper."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import Session

X = np.arange(8.0)
Y = np.array([1.1, 2.8, 5.3, 7.0, 8.7, 11.2, 12.9, 15.1])
SIGMA = 0.25
DESIGN = np.column_stack([np.ones_like(X), X]) / SIGMA
COVARIANCE = np.linalg.inv(DESIGN.T @ DESIGN)
BEST = COVARIANCE @ DESIGN.T @ (Y / SIGMA)
ERRORS = np.sqrt(COVARIANCE.diagonal())
# MINOS stops within 1 % of ERRORDEF, which is 0.5 % of an error.
MINOS_ACCURACY = 5e-3


def line_fit(lower=None, upper=None):
    session = Session(lambda x: np.sum((Y / SIGMA - DESIGN @ x) ** 2))
    session.define("offset", 0.0, 0.5)
    session.define("slope", 1.0, 0.1, lower, upper)
    return session


@pytest.mark.parametrize("strategy", [0, 1, 2])
@pytest.mark.parametrize("limits", [(None, None), (-5, 9), (0, None), (None, 9)])
def test_a_straight_line_has_the_least_squares_covariance(strategy, limits):
    session = line_fit(*limits)
    session.strategy = strategy

    session.migrad()
    session.hesse()

    assert_allclose((np.asarray(session.values) - BEST) / ERRORS, 0, atol=0.02)  # √(2·EDM goal)
    assert_allclose(session.covariance, COVARIANCE, rtol=1e-3)
    assert session.trusted


def test_errors_grow_with_the_root_of_errordef():
    session = line_fit()
    session.migrad()
    session.errordef = 4
    assert_allclose(session.errors, 2 * ERRORS, rtol=1e-5)


def test_fixing_a_parameter_leaves_the_conditional_error():
    session = line_fit()
    session.migrad()
    session.fix("slope")
    assert session.errors["offset"] == pytest.approx(SIGMA / math.sqrt(len(X)), rel=1e-5)


def test_minos_gives_the_likelihood_interval_of_a_poisson_count():
    count = 4
    session = Session(lambda x: x[0] - count * math.log(x[0]), errordef=0.5)
    session.define("mean", 3.0, 1.0, lower=0.01)

    error = session.minos()["mean"]

    for side in error:
        end = session.values["mean"] + side.offset
        assert end - count - count * math.log(end / count) == pytest.approx(0.5, rel=0.01)
    assert error.positive.offset > 2 > -error.negative.offset


def test_minos_equals_the_parabolic_error_on_a_quadratic():
    errors = line_fit().minos()
    offsets = [[side.offset for side in error] for error in errors.values()]
    assert_allclose(offsets, np.outer(ERRORS, [-1, 1]), rtol=MINOS_ACCURACY)


def test_a_contour_of_a_quadratic_is_the_covariance_ellipse_counter_clockwise():
    contour = line_fit().mncontour("offset", "slope", 16)

    offsets = np.array(contour.points) - BEST
    rises = np.einsum("pi,ij,pj->p", offsets, np.linalg.inv(COVARIANCE), offsets)
    assert_allclose(rises, 1, rtol=2 * MINOS_ACCURACY)
    assert (np.diff(np.unwrap(np.arctan2(offsets[:, 1], offsets[:, 0]))) > 0).all()
