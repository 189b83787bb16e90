"""Each threshold of the verdict, from either side. Those of the matrix have a file of their own."""

import math
import random

import pytest

from minuit_shell.engine.events import Milestone
from tests.engine.solve.support import problems, remarks, started

PROBLEM, REMARK, NOTHING = "problem", "remark", "nothing"


def kind(session, code):
    return PROBLEM if code in problems(session) else REMARK if code in remarks(session) else NOTHING


def after(commands, fcn, *definitions):
    session = started(fcn, *definitions)
    session.execute(commands)
    return session


def parabola(x):
    return x[0] ** 2


def lopsided(rise):
    """With a curvature that gives an error of 1, and this rise at +1."""
    return lambda x: x[0] ** 2 + (rise - 1) * max(x[0], 0) ** 4


@pytest.mark.parametrize(("edm", "expected"), [(0.018, NOTHING), (0.022, PROBLEM)])
@pytest.mark.parametrize("errordef", [1, 4])
def test_the_edm(errordef, edm, expected):
    session = after(f"SET ERRORDEF {errordef}\nMIGRAD\nHESSE", parabola, 1)
    session.runner.fit.edm = edm * errordef
    assert kind(session, "large-edm") == expected


@pytest.mark.parametrize(("edm", "expected"), [(0.8e-6, NOTHING), (1.2e-6, REMARK)])
def test_the_edm_that_a_last_line_search_may_fail_to_gain(edm, expected):
    session = after("MIGRAD", parabola, 1)
    session._history.trajectory().troubles.append(Milestone.MIGRAD_STALLED)
    session.runner.fit.edm = edm
    assert kind(session, "no-improvement") == expected


@pytest.mark.parametrize(
    ("error", "expected"), [(1.09, NOTHING), (1.11, PROBLEM), (0.92, NOTHING), (0.9, PROBLEM)]
)
def test_an_error_against_the_one_that_diagnose_measured(error, expected):
    session = after("MIGRAD\nDIAGNOSE", parabola, 1)
    session.controls.set_internal_matrix([[error**2]])
    session.errordef = 4  # which refreshes the errors
    assert kind(session, "wrong-errors") == expected


@pytest.mark.parametrize(("limit", "expected"), [(1.35, NOTHING), (1.2, PROBLEM)])
def test_the_share_by_which_limits_may_bend_an_error(limit, expected):
    session = after("MIGRAD\nHESSE", parabola, (0.1, 0.1, -limit, limit))  # by 8.9 and 11.2 %
    assert kind(session, "near-limit") == expected


@pytest.mark.parametrize(
    ("lower", "upper", "expected"),
    [(-1.05, 9, NOTHING), (-0.95, 9, REMARK), (-0.95, 1.1, REMARK), (-0.95, 1.0, PROBLEM)],
)
def test_the_room_between_the_limits(lower, upper, expected):
    assert kind(after("SOLVE", parabola, (0.1, 0.1, lower, upper)), "near-limit") == expected


@pytest.mark.parametrize(("room", "expected"), [(0.023, NOTHING), (0.017, PROBLEM)])
def test_the_distance_that_counts_as_at_a_limit(room, expected):
    assert kind(after("SOLVE", parabola, (1, 0.1, -room, 9)), "at-limit") == expected


@pytest.mark.parametrize(
    ("width", "expected"), [(0.9e7, NOTHING), (1.1e7, REMARK), (0.9e13, REMARK), (1.1e13, PROBLEM)]
)
def test_the_width_of_the_limits(width, expected):
    session = after("MIGRAD", parabola, (1, 0.1, -width / 2, width / 2))
    session.runner.fit.free[0].error = 1.0
    assert kind(session, "wide-limits") == expected


@pytest.mark.parametrize(("rho", "expected"), [(0.989, NOTHING), (0.991, REMARK)])
def test_the_correlation(rho, expected):
    session = after("MIGRAD\nHESSE", lambda x: x @ x - 2 * rho * x[0] * x[1], 1, 2)
    assert kind(session, "strong-correlation") == expected


@pytest.mark.parametrize(
    ("factor", "expected"), [(1.13, NOTHING), (1.17, REMARK), (1.46, REMARK), (1.54, PROBLEM)]
)
def test_a_minos_error_against_the_parabolic_one(factor, expected):
    fcn = lopsided(1 + factor**4 - factor**2)  # which rises by 1 at 1/factor
    assert kind(after("MIGRAD\nHESSE\nMINOS", fcn, -0.1), "not-parabolic") == expected


@pytest.mark.parametrize(
    ("rise", "expected"), [(1.27, NOTHING), (1.33, REMARK), (2.2, REMARK), (2.3, PROBLEM)]
)
def test_the_rise_at_one_error(rise, expected):
    assert kind(after("SOLVE", lopsided(rise), -0.1), "not-parabolic") == expected


@pytest.mark.parametrize(("fall", "expected"), [(0.009, NOTHING), (0.011, PROBLEM)])
def test_the_fall_that_makes_a_point_no_minimum(fall, expected):
    assert kind(after("CALL 4\nDIAGNOSE", parabola, math.sqrt(fall)), "not-a-minimum") == expected


@pytest.mark.parametrize(
    ("place", "gap", "expected"),
    [
        *[(9, 1.05, NOTHING), (9, 0.95, PROBLEM), (9, 0.012, PROBLEM), (9, 0.008, REMARK)],
        *[(3.1, 0.5, PROBLEM), (2.9, 0.5, NOTHING)],
    ],
)
def test_the_height_and_the_distance_of_a_second_minimum(place, gap, expected):
    session = after("SOLVE", lambda x: min(x[0] ** 2, (x[0] - place) ** 2 + gap), (-0.1, 1))
    assert kind(session, "second-minimum") == expected


@pytest.mark.parametrize(
    ("noise", "expected"), [(3e-8, NOTHING), (3e-7, REMARK), (0.2, REMARK), (0.5, PROBLEM)]
)
def test_the_noise(noise, expected):
    def fcn(x):
        return x[0] ** 2 + random.Random(float(x[0])).gauss(0, noise)

    assert kind(after("SOLVE", fcn, 3), "noise") == expected


@pytest.mark.parametrize(("drop", "on_limit"), [(0.09, True), (0.11, False)])
def test_the_drop_on_a_limit_that_is_an_artefact(drop, on_limit):
    session = after("SOLVE", lambda x: (x[0] - 0.2) ** 2 - drop * (x[0] == 0), (1, 0.1, 0, 9))
    assert (session.values["a"] == 0) is on_limit


@pytest.mark.parametrize(
    ("move", "fall", "applies"),
    [(0.09, 0, True), (0.11, 0, False), (0, 0.009, True), (0, 0.011, False)],
)
def test_how_far_the_fit_may_move_from_what_was_learnt(move, fall, applies):
    session = after("SOLVE", lopsided(2), -0.1)
    fit = session.runner.fit
    fit.parameters.values[0] += move
    fit.fval -= fall
    assert ("not-parabolic" in remarks(session)) is applies
