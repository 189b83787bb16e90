"""DAVIDON does what the report claims, and ends honestly where it cannot."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import InputError, Session
from minuit_shell.engine.results import Stop
from tests.session.constraints.problems import ROWS, Quadratic
from tests.support import BOWL_HEADING, rosenbrock


def wood(x):
    valleys = rosenbrock(x) + 90 * (x[3] - x[2] ** 2) ** 2 + (1 - x[2]) ** 2
    return valleys + 10.1 * ((x[1] - 1) ** 2 + (x[3] - 1) ** 2) + 19.8 * (x[1] - 1) * (x[3] - 1)


def helical_valley(x):
    turns = math.atan(x[1] / x[0]) / (2 * math.pi) + 0.5 * (x[0] < 0)
    return 100 * ((x[2] - 10 * turns) ** 2 + (math.hypot(x[0], x[1]) - 1) ** 2) + x[2] ** 2


def started(fcn, start, step=0.1, gradient=None, **options):
    session = Session(fcn, gradient=gradient, **options)
    for number, value in enumerate(start, start=1):
        session.define(f"p{number}", value, step)
    if gradient:
        session.use_gradient(check=False)
    return session


def differences(fcn):
    return lambda x: [(fcn(x + h) - fcn(x - h)) / 2e-6 for h in 1e-6 * np.eye(len(x))]


@pytest.mark.parametrize("step", [0.1, 1, 100])
@pytest.mark.parametrize("size", [1, 2, 5, 10, 20, 50])
def test_a_quadratic_takes_n_iterations_and_leaves_the_inverse_hessian(size, step):
    fcn = Quadratic(size)
    session = started(fcn, [3] * size, step, fcn.gradient)
    session.strategy = 0  # so that HESSE has no part in the matrix
    result, covariance = session.davidon(), np.linalg.inv(fcn.weight)
    assert result.converged
    assert session.trusted
    assert result.iterations <= size + 1
    assert session.fval < 1e-4
    assert_allclose(session.covariance, covariance, atol=1e-7 * covariance.max())
    assert result.log_determinant == pytest.approx(np.linalg.slogdet(covariance)[1], abs=1e-5)


@pytest.mark.parametrize("size", [2, 10, 50])
def test_the_rank_one_method_leaves_the_inverse_hessian_too(size):
    fcn = Quadratic(size)
    session = started(fcn, [3] * size, 1, fcn.gradient)
    session.strategy = 0
    result, covariance = session.davidon(rank_one=True), np.linalg.inv(fcn.weight)
    assert result.converged
    assert result.iterations <= 2 * size
    assert_allclose(session.covariance, covariance, atol=1e-7 * covariance.max())
    assert result.log_determinant == pytest.approx(np.linalg.slogdet(covariance)[1], abs=1e-5)


@pytest.mark.parametrize("errordef", [0.5, 1, 4])
def test_the_random_steps_build_the_metric_when_the_start_is_the_minimum(errordef):
    fcn = Quadratic()
    session = started(fcn, fcn.centre, errordef=errordef)
    session.strategy = 0
    result = session.davidon()
    assert (result.iterations, result.random_steps) == (0, 5 + 3)
    assert_allclose(session.covariance, errordef * np.linalg.inv(fcn.weight), atol=1e-7)


@pytest.mark.parametrize("rank_one", [False, True])
@pytest.mark.parametrize("own_gradient", [False, True])
@pytest.mark.parametrize(
    ("fcn", "start", "best"),
    [
        (rosenbrock, [-1.2, 1], [1, 1]),
        (wood, [-3, -1, -3, -1], [1, 1, 1, 1]),
        (helical_valley, [-1, 0, 0], [1, 0, 0]),
    ],
)
def test_the_classic_valleys_are_solved(fcn, start, best, own_gradient, rank_one):
    session = started(fcn, start, gradient=differences(fcn) if own_gradient else None)
    assert session.davidon(rank_one=rank_one).converged
    assert session.fval < 1e-4
    assert_allclose(session.values, best, atol=0.01)
    hessian = differences(lambda x: np.array(differences(fcn)(x)))(np.asarray(session.values))
    assert_allclose(session.errors, np.sqrt(2 * np.linalg.inv(hessian).diagonal()), rtol=0.03)


def test_a_metric_that_the_steps_could_not_confirm_is_called_approximate():
    session = started(rosenbrock, [-1.2, 1])
    session.strategy = 0
    assert session.davidon().converged
    assert session.covariance_status == 1
    assert not session.trusted


def test_the_random_steps_lead_off_a_saddle():
    session = started(lambda x: x[0] ** 2 + (x[1] ** 2 - 4) ** 2, [1, 0])
    assert session.davidon().converged
    assert abs(session.values["p2"]) == pytest.approx(2, abs=0.01)


def test_the_seed_decides_the_random_steps():
    def points_seen(seed):
        fcn = Quadratic(2)
        session = started(fcn, [3, 3])
        session.seed = seed
        session.davidon()
        return np.array(fcn.seen).tolist()

    assert points_seen(5) == points_seen(5) != points_seen(6)


def test_the_least_value_bounds_the_first_step_but_not_the_result():
    def first_trial(least):
        fcn = Quadratic(1)
        session = started(lambda x: fcn(x) - 1e4, [100], 100, fcn.gradient)
        assert session.davidon(least=least).converged
        assert session.fval == pytest.approx(-1e4)
        return fcn.seen[1][0], fcn.centre[0], fcn([100]) - 1e4

    trial, centre, at_start = first_trial(-1e4)
    assert trial == pytest.approx(centre)  # a true bound leads straight to a parabola's minimum
    assert 99 < first_trial(at_start - 10)[0] < 100


@pytest.mark.parametrize("rank_one", [False, True])
def test_the_metric_is_singular_across_the_constraints(rank_one):
    fcn = Quadratic()
    session = fcn.session()
    result = session.davidon(rank_one=rank_one, tolerance=1e-6)
    best, covariance = fcn.lagrange()
    assert_allclose(session.values, best, atol=1e-4)
    assert_allclose(session.covariance, covariance, atol=1e-6)
    assert_allclose(session.covariance @ np.transpose(ROWS), 0, atol=1e-12)
    assert result.log_determinant == pytest.approx(np.log(np.linalg.eigvalsh(covariance)[2:]).sum())
    assert fcn.misses() < 1e-12


def test_limits_and_fixed_parameters_hold_and_minos_goes_on_from_the_result():
    session = started(wood, [0.5] * 4)
    session.execute("SET LIMITS 1 0 3\nSET LIMITS 2 -1 inf\nSET PARAMETER 4 1\nFIX 4\nDAVIDON")
    assert_allclose(session.values, 1, atol=0.01)
    error = session.minos("p3")["p3"]
    assert error.positive.offset == pytest.approx(session.errors["p3"], rel=0.1)


@pytest.mark.parametrize("rank_one", [False, True])
def test_it_backs_away_from_where_the_fcn_is_undefined(rank_one):
    session = started(lambda x: x[0] - math.log(x[0]) if x[0] > 0 else math.nan, [30], 50)
    assert session.davidon(rank_one=rank_one).converged
    assert session.values["p1"] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    "fcn", [lambda x: math.nan, lambda x: x[0], lambda x: x[0] if x[0] > 0 else math.inf]
)
def test_an_fcn_without_a_minimum_does_not_converge(fcn):
    assert not started(fcn, [1]).davidon().converged


def test_the_call_limit_leaves_the_lowest_point():
    session = started(rosenbrock, [-1.2, 1])
    assert session.davidon(50).descent.stop is Stop.CALL_LIMIT
    assert 50 <= session.nfcn < 70
    assert session.fval == rosenbrock(np.asarray(session.values)) < 5


def test_an_interrupt_leaves_the_lowest_point():
    values = []

    def interrupted(x):
        if len(values) == 60:
            raise KeyboardInterrupt
        values.append(rosenbrock(x))
        return values[-1]

    session = started(interrupted, [-1.2, 1])
    with pytest.raises(KeyboardInterrupt):
        session.davidon()
    assert session.fval == min(values) == rosenbrock(np.asarray(session.values))


@pytest.mark.parametrize("command", ["DAVIDON 0 0 2", "DAVIDON 0 0 0 inf"])
def test_bad_options_are_refused(command):
    with pytest.raises(InputError, match=r"the method is 0|must be finite"):
        started(rosenbrock, [0, 0]).execute(command)


def test_the_command_prints_its_iterations_and_the_classic_table(run):
    outcome = run(BOWL_HEADING + "SET PRINT 2\nDAV\n")
    assert outcome.status == 0
    assert " ITERATION    1  FCN=   3.000000 " in outcome.stdout
    assert " 1 ITERATIONS, 3 RANDOM STEPS.  DETERMINANT= 0.1000E+01\n" in outcome.stdout
    assert "FROM DAVIDON   STATUS=CONVERGED" in outcome.stdout
    assert_allclose(outcome.result["covariance"], np.diag([0.25, 4]), atol=1e-6)


def test_a_command_file_that_runs_out_of_calls_says_so(run):
    outcome = run(BOWL_HEADING + "DAVIDON 3\n")
    assert (outcome.status, outcome.result["status"]) == (3, "CALL LIMIT")
    assert "CALL LIMIT EXCEEDED IN DAVIDON" in outcome.stdout
