"""SOLVE as a command among the others."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import FcnError
from tests.engine.solve.support import bowl, message, problems, remarks, started
from tests.support import BOWL_HEADING, rosenbrock

TIMES = np.linspace(0, 5, 30)


def decay_pulls(x):
    with np.errstate(all="ignore"):
        return (x[0] * np.exp(-x[1] * TIMES) + x[2] - 20 * np.exp(-0.8 * TIMES) - 2) / 0.1


def decay(x):
    return float(np.sum(decay_pulls(x) ** 2))


def test_it_prints_the_classic_table_and_nothing_else_for_a_healthy_fit(run):
    outcome = run(BOWL_HEADING + "SOLVE\n")

    assert (outcome.status, outcome.stderr) == (0, "")
    assert "FROM SOLVE     STATUS=CONVERGED" in outcome.stdout
    assert "   1      a         1.0000       0.50000" in outcome.stdout
    assert "EXTERNAL ERROR MATRIX" in outcome.stdout
    assert (outcome.result["trusted"], outcome.result["findings"]) == (True, [])


def test_a_function_without_a_minimum_fails_the_run_and_says_why(run):
    outcome = run(BOWL_HEADING + "SOLVE\n", "def fcn(x):\n    return x[0] + x[1] ** 2\n")

    assert (outcome.status, outcome.result["status"]) == (3, "FAILED")
    assert outcome.stderr.count("\n") == 1
    assert "does not rise with smaller a" in outcome.stderr


def test_the_covariance_follows_errordef():
    session = started(bowl, 0, 0, errordef=4)
    assert session.solve().converged
    assert_allclose(session.covariance, [[1, 1], [1, 5]], rtol=1e-5)


def test_fixed_parameters_and_constants_stay():
    session = started(lambda x: bowl(x) + x[2], 2, 0, (7, 0))
    session.fix("a")
    session.solve()
    assert_allclose(session.values, [2, -1, 7], rtol=1e-6)
    assert_allclose(session.errors, [0, 1, 0], rtol=1e-5)


def test_constraints_hold_at_every_call():
    totals = []

    def fcn(x):
        totals.append(x.sum())
        return np.sum((x - [1, 2, 3]) ** 2)

    session = started(fcn, 0, 0, (0, 0.1, -5, 5))
    session.execute("CONSTRAIN a + b + c = 3\nSOLVE")

    assert_allclose(totals, 3, rtol=1e-9)
    assert_allclose(session.values, [0, 1, 2], atol=1e-6)
    assert_allclose(session.errors, math.sqrt(2 / 3), rtol=1e-5)
    assert session.trusted


def test_the_fcn_is_never_called_beyond_a_limit():
    points = []
    session = started(lambda x: points.append(x) or bowl(x), (2, 0.1, 1.5, 4), (0, 0.1, None, 0))
    session.solve()

    a, b = np.transpose(points)
    assert (a.min(), a.max(), b.max()) == (1.5, 4, 0)
    assert session.values["a"] == 1.5
    assert message(session, "at-limit").startswith("a is at a limit")


def test_batches_give_the_very_same_result():
    sizes = []

    def many(points):
        sizes.append(len(points))
        return [decay(point) for point in points]

    plain, batched = started(decay, 5, 3, 0), started(decay, 5, 3, 0, fcn_many=many)
    plain.solve()
    batched.solve()

    assert batched.as_dict() == plain.as_dict()
    assert sum(sizes) > 2 * len(sizes)


def test_it_neither_uses_nor_moves_the_seed():
    first, second = started(decay, 5, 3, 0), started(decay, 5, 3, 0)
    second.seed = 99
    first.solve()
    second.solve()
    assert (first.as_dict(), second.seed) == (second.as_dict(), 99)


def test_residuals_get_there_in_fewer_calls():
    plain, guided = started(decay, 5, 3, 0), started(decay, 5, 3, 0, residuals=decay_pulls)
    plain.solve(120)
    guided.solve(120)
    assert guided.fval < 1e-3 < plain.fval


def test_a_large_fit_has_the_exact_covariance():
    draw = np.random.default_rng(1)
    design = draw.normal(size=(60, 20)) * 10 ** draw.uniform(-3, 3, 20)
    session = started(lambda x: np.sum((design @ x - 1) ** 2), *[1] * 20)
    session.solve()
    assert_allclose(session.covariance, np.linalg.inv(design.T @ design), rtol=1e-3)


def test_a_contour_goes_on_from_it():
    session = started(bowl, 0, (0, 0.1, -20, 20))
    session.solve()
    contour = session.mncontour("a", "b", 8)
    assert_allclose([bowl(point) for point in contour.points], [1] * 8, atol=0.02)


@pytest.mark.parametrize("maxcalls", [1, 2, 30, 100])
def test_too_few_calls_leave_the_best_point_and_say_so(maxcalls):
    seen = []
    session = started(lambda x: seen.append(rosenbrock(x)) or seen[-1], -1.2, 1)
    session.solve(maxcalls)

    assert session.nfcn == len(seen) <= maxcalls
    assert (session.status, session.fval) == ("CALL LIMIT", min(seen))
    assert "larger maxcalls" in message(session, "not-converged")


def test_a_search_that_runs_out_of_calls_is_a_problem_until_one_has_been_finished():
    session = started(bowl, 0, 0)
    session.solve(200)
    assert problems(session) == ["cut-short"]
    session.diagnose()
    assert problems(session) == ["cut-short"]
    session.solve()
    assert session.findings == []


@pytest.mark.parametrize("last_call", [5, 60, 200])
def test_an_interruption_leaves_the_best_point(last_call):
    seen = []

    def fcn(x):
        if len(seen) == last_call:
            raise KeyboardInterrupt
        seen.append(rosenbrock(x))
        return seen[-1]

    session = started(fcn, -1.2, 1)
    with pytest.raises(KeyboardInterrupt):
        session.solve()
    assert session.fval == min(seen) == rosenbrock(np.asarray(session.values))
    assert (session.status, session.trusted) == ("INTERRUPT", False)


def test_an_exception_far_from_the_minimum_is_passed_over_with_a_remark():
    session = started(lambda x: bowl(x) + 0 * math.sqrt(x[0] + 3), 0, 0)
    session.solve()
    assert (problems(session), remarks(session)) == ([], ["fcn-failed"])


@pytest.mark.parametrize("start", [-1, 1])
def test_an_exception_at_the_start_or_in_the_way_is_reported(start):
    with pytest.raises(FcnError, match="math domain error"):
        started(lambda x: math.sqrt(x[0]), start).solve()


@pytest.mark.parametrize("fails", [lambda call: call == 40, lambda call: call >= 40])
def test_an_exception_that_has_nothing_to_do_with_the_point_is_reported(fails):
    calls = itertools.count()

    def fcn(x):
        if fails(next(calls)):
            raise OSError("the disk has gone")
        return bowl(x)

    with pytest.raises(FcnError, match="the disk has gone"):
        started(fcn, 0, 0).solve()


def test_a_function_that_is_nowhere_defined_does_not_converge():
    session = started(lambda x: math.nan, 1)
    assert not session.solve().converged
    assert "NaN or infinite" in message(session, "not-converged")


def test_a_second_minimum_within_errordef_is_a_problem():
    session = started(lambda x: 20 * (x[0] ** 2 - 1) ** 2 + 0.2 * x[0], 1)
    session.solve()
    assert session.values["a"] == pytest.approx(-1, abs=0.01)
    assert problems(session) == ["second-minimum"]

    session.diagnose()
    assert "higher by only 0.4" in message(session, "second-minimum")


def test_a_sound_minimum_is_kept_where_the_function_falls_for_ever_elsewhere():
    session = started(lambda x: x[0] ** 3 - 300 * x[0], 9)
    session.solve()
    assert session.values["a"] == pytest.approx(10)
    assert (problems(session), remarks(session)) == ([], ["lower-elsewhere"])


def test_a_lower_corner_among_sensible_values_is_a_problem():
    session = started(lambda x: min(9 * (x[0] - 2) ** 2, 9 * abs(x[0] - 6) - 3), 2.5)
    session.solve()
    assert problems(session) == ["lower-elsewhere"]


def test_limits_that_are_closer_than_the_error_are_a_problem():
    session = started(lambda x: (x[0] - 0.5) ** 2 / 100, (0.2, 0.1, 0, 1))
    session.solve()
    assert problems(session) == ["near-limit"]


def test_looking_at_the_matrix_leaves_the_errors_as_they_were_near_a_limit():
    session = started(lambda x: (x[0] - 1) ** 2 + (x[1] - x[0]) ** 2, (0.5, 0.1, -0.2, 9), 0)
    session.solve()
    session.execute("SET ERRORDEF 4\nSET ERRORDEF 1\nSHOW COVARIANCE\nMINOS b")
    assert_allclose(session.errors, [1, math.sqrt(2)], rtol=1e-3)


@pytest.mark.parametrize("step", [1e300, 1e-300])
def test_an_absurd_step_does_no_harm(step):
    session = started(lambda x: (x[0] - 1) ** 2, (0, step), (-1, step))
    session.solve()
    assert problems(session) == ["unused-parameter"]
