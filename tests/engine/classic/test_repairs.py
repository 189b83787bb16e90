"""The defects of MINUIT 96.03 that are repaired, as docs/differences.md lists them."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import InputError, Session
from tests.support import BOWL_HEADING, rosenbrock


def session_of(fcn, *definitions):
    session = Session(fcn)
    for number, definition in enumerate(definitions, start=1):
        session.define(f"p{number}", *definition)
    return session


def bowl(x):
    return float(np.sum((x - 1) ** 2))


def test_errors_stay_with_their_parameters_in_any_order_of_definition():
    session = Session(bowl)
    for number, step in ((3, 0.3), (1, 0.1), (4, 0.4), (2, 0.2)):
        session.define(f"p{number}", 0.0, step, number=number)
    session.define("p2", 0.0, 0.0)
    assert list(np.asarray(session.errors)) == [0.1, 0.0, 0.3, 0.4]


def test_a_failed_hesse_leaves_every_parameter_where_it_was():
    session = session_of(lambda x: (x[0] - 1) ** 2, (1.0, 0.1), (1.0, 0.1))
    assert not session.hesse()
    session.execute("SET PARAMETER 1 1")  # in 96.03 this made the displacement permanent
    assert list(np.asarray(session.values)) == [1.0, 1.0]


def test_covariances_keep_their_sign_on_the_falling_branch_of_the_sine(run):
    fcn = "def fcn(x):\n    return (x[0] - 0.5) ** 2 + 4 * (x[1] - x[0]) ** 2\n"
    outcome = run("Sign\n1 'a' 3 1 -4 5\n2 'b' 50 0.1\n\nMIGRAD\nHESSE\n", fcn)
    internal_value = float(outcome.stdout.rpartition("   1      a ")[2].split()[3])
    assert math.cos(internal_value) < 0
    assert_allclose(outcome.result["covariance"], [[1, 1], [1, 1.25]], rtol=2e-2)
    assert "1.000 0.89" in outcome.stdout


def test_minos_does_every_parameter_asked_for():
    session = session_of(bowl, *[(0.0, 0.1)] * 9)
    session.execute("MINOS 0 1 2 3 4 5 6 7 8")
    done = [parameter.minos.positive.offset is not None for parameter in session.parameters]
    assert done == [True] * 8 + [False]


@pytest.mark.parametrize(
    "commands",
    [
        "SCAN",
        "SCAN 0 5",
        "SCAN 2 40 -9 9",
        "CONTOUR 1 2 50",
        "MIGRAD\nMINOS\nMNCONTOUR 1 2",
        "FIX 2\nSET PARAMETER 2 5\nMIGRAD",
        "FIX 2\nSET LIMITS 2 0.1 0.2\nSET LIMITS 2 0.1 0.7\nMIGRAD",
        "2 'p2' 9 0.1 0.1 0.7\nCALL FCN 4\nSTOP",
        "SEEK\nJUMP 100\nSIMPLEX\nIMPROVE",
    ],
)
def test_the_fcn_is_never_called_outside_the_limits(commands):
    seen = []
    session = session_of(lambda x: seen.append(x[1]) or bowl(x), (0.0, 1.03), (0.5, 0.1, 0.1, 0.7))
    session.execute(commands)
    assert 0.1 <= min(seen) <= max(seen) <= 0.7


def test_the_old_mark_for_an_unknown_value_is_a_value_like_any_other():
    session = session_of(lambda x: x[0] ** 2 - 54321, (0.0, 0.1))
    session.execute("SHOW FCN\nSHOW FCN")
    assert (session.fval, session.nfcn) == (-54321, 1)


def test_the_final_call_is_made_at_a_value_of_minus_one(run):
    fcn = "def fcn(npar, gin, f, par, iflag):\n    f[0] = -1.0\n    print('flag', iflag)\n"
    assert "flag 3" in run(BOWL_HEADING + "STOP\n", fcn).stdout


@pytest.mark.parametrize("undefined", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("method", ["migrad", "simplex", "minimize"])
@pytest.mark.parametrize("start", [30.0, 1e-3, -0.5])
def test_an_undefined_value_is_backed_away_from(undefined, method, start):
    seen = []

    def fcn(x):
        seen.append(x)
        return 10 * (x[0] - 0.5 * math.log(x[0])) + (x[1] - 1) ** 2 if x[0] > 0 else undefined

    session = session_of(fcn, (start, 1.0), (0.0, 1.0))

    assert getattr(session, method)(tolerance=1e-3).converged
    assert_allclose(session.values, [0.5, 1], atol=0.05)
    assert np.isfinite(seen).all()


@pytest.mark.parametrize("command", ["MIGRAD", "SIMPLEX", "MINIMIZE", "MINOS", "HESSE", "IMPROVE"])
def test_an_fcn_that_is_nowhere_finite_never_converges(run, command):
    outcome = run(f"{BOWL_HEADING}{command}\n", "def fcn(x):\n    return float('nan')\n")
    assert "CONVERGED" not in outcome.stdout
    assert (outcome.result["fval"], outcome.result["trusted"]) == (None, False)
    assert outcome.result["nfcn"] < 200


def test_a_minimum_against_a_wall_of_nan_is_not_called_converged():
    session = session_of(lambda x: x[0] + x[1] ** 2 if x[0] >= 0 else math.nan, (1, 0.1), (1, 0.1))
    assert not session.migrad().converged
    assert math.isfinite(session.fval)


def test_seek_never_walks_to_an_undefined_point():
    seen = []
    session = session_of(
        lambda x: seen.append(x[0]) or (1.0 if abs(x[0]) < 1 else math.nan), (0, 1)
    )
    session.seek(300, 1.0)
    assert max(map(abs, seen)) < 2


def test_minos_backs_away_from_an_undefined_region():
    session = session_of(
        lambda x: x[0] ** 2 + 9 * x[0] ** 4 if x[0] < 0.8 else math.nan, (0.1, 0.1)
    )
    crossing = math.sqrt((math.sqrt(37) - 1) / 18)
    assert session.minos()["p1"].positive.offset == pytest.approx(crossing, rel=0.01)


def test_minos_crosses_an_exactly_linear_profile():
    session = session_of(
        lambda x: (
            max(x[0] ** 2, 0.4 * abs(x[0]) - 0.04) if abs(x[0]) < 0.2 else 0.4 * abs(x[0]) - 0.04
        ),
        (0.1, 0.1),
    )
    assert session.minos()["p1"].positive.offset == pytest.approx(2.6, rel=0.01)


def test_a_step_lost_in_rounding_still_gives_a_fit():
    session = session_of(lambda x: ((x[0] - 1.001e9) / 1e4) ** 2, (1e9, 1e-12))
    assert session.migrad().converged
    assert session.errors["p1"] == pytest.approx(1e4, rel=1e-3)


@pytest.mark.parametrize(
    "command", ["FIX 1\nHESSE", "CONTOUR 1 2", "MINOS", "MNCONTOUR 1 2", "SCAN"]
)
def test_a_matrix_of_zeros_does_no_harm(run, command):
    outcome = run(f"{BOWL_HEADING}SET COVARIANCE\n0. 0. 0.\n{command}\n")
    assert outcome.status in (0, 3)
    assert all(parameter["value"] is not None for parameter in outcome.result["parameters"])


def test_a_scan_of_101_points_on_a_wide_page_is_plotted_whole(run):
    outcome = run(BOWL_HEADING + "SET WIDTH 200\nSCAN 1 101 -4 6\n")
    plot = outcome.stdout.partition("SCAN OF PARAMETER")[2].partition("ONE COLUMN")[0]
    columns = {
        row.index(mark, 18) for row in plot.splitlines() for mark in "*&" if mark in row[18:]
    }
    assert outcome.result["nfcn"] == 2 + 101
    assert len(columns) > 20


@pytest.mark.parametrize("span", ["1E9 1.000000000001E9", "-1E200 1E200", "0 1E-300"])
def test_a_scan_over_an_extreme_range_gives_one_page(run, span):
    fcn = "def fcn(x):\n    return float(x[0]) * float(x[0])\n"
    outcome = run(f"{BOWL_HEADING}SCAN 1 41 {span}\n", fcn)
    assert outcome.status == 0
    assert len(outcome.stdout.splitlines()) < 120


def test_a_fixed_parameter_can_be_redefined_as_a_constant():
    session = session_of(bowl, (0.0, 0.1), (0.0, 0.1))
    session.execute("FIX 1\n1 'p1' 5\nRESTORE")
    assert [parameter.state for parameter in session.parameters] == ["constant", "variable"]


def test_hesse_with_nothing_variable_fails_plainly(run):
    outcome = run(BOWL_HEADING + "FIX 1 2\nHESSE\n")
    assert (outcome.result["status"], outcome.result["covariance"]) == ("FAILED", None)


def test_a_contour_on_a_flat_function_ends(run):
    outcome = run(BOWL_HEADING + "MNCONTOUR 1 2\n", "def fcn(x):\n    return 1.0\n")
    assert "UNABLE TO FIND FOUR POINTS" in outcome.stdout
    assert [p["state"] for p in outcome.result["parameters"]] == ["variable"] * 2


def test_a_seed_of_zero_is_refused():
    session = session_of(rosenbrock, (0.0, 0.1), (0.0, 0.1))
    with pytest.raises(InputError, match="every random number 0"):
        session.execute("SET RANDOM 0")
    assert session.seed == 12345


def test_sto_stops(run):
    outcome = run(BOWL_HEADING + "STO\nMIGRAD\n")
    assert outcome.stdout.endswith("TERMINATED BY MINUIT COMMAND: STO\n")


def test_a_file_may_simply_end(run):
    outcome = run(BOWL_HEADING + "MIGRAD")
    assert (outcome.status, outcome.stderr) == (0, "")
    assert "END-OF-DATA" in outcome.stdout.splitlines()[-1]
