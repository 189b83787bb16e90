"""Every method honours the constraints, and agrees with the closed form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import FcnError, InputError
from tests.session.constraints.problems import NAMES, ROWS, TOTALS, Quadratic


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", ["migrad", "minimize"])
def test_minimum_and_covariance_are_those_of_lagrange(method, seed):
    fcn = Quadratic(seed=seed)
    session = fcn.session()
    assert getattr(session, method)(0, 1e-6).converged
    session.hesse()
    best, covariance = fcn.lagrange()
    assert_allclose(session.values, best, atol=1e-4)
    assert_allclose(session.covariance, covariance, atol=1e-6)
    assert_allclose(session.errors, np.sqrt(covariance.diagonal()), rtol=1e-5)
    assert_allclose(session.covariance @ np.transpose(ROWS), 0, atol=1e-12)
    assert session.trusted


@pytest.mark.parametrize(
    "command",
    ["SIMPLEX", "SEEK", "SCAN", "SCAN v", "IMPROVE", "JUMP", "HESSE", "MINOS", "CONTOUR w v"],
)
def test_the_fcn_sees_only_points_on_the_constraints(command):
    fcn = Quadratic()
    session = fcn.session()
    session.execute(command)
    assert fcn.misses() < 1e-12
    assert_allclose(ROWS @ np.asarray(session.values), TOTALS, atol=1e-12)
    assert session.fval == pytest.approx(fcn(np.asarray(session.values)), abs=1e-9)


def test_batches_take_the_same_path_as_single_points():
    fcn = Quadratic()
    single = fcn.session()
    batched = fcn.session(fcn_many=lambda points: [fcn(point) for point in points])
    for session in (single, batched):
        session.execute("MIGRAD\nHESSE")
    assert (batched.nfcn, batched.fval) == (single.nfcn, single.fval)
    assert fcn.misses() < 1e-12


def test_the_users_gradient_is_taken_along_the_constraints():
    fcn = Quadratic()
    session = fcn.session()
    session.runner.use(session.runner.function.definition._replace(gradient=fcn.gradient))
    assert all(row.agrees for row in session.use_gradient())
    session.migrad(0, 1e-6)
    assert_allclose(session.values, fcn.lagrange()[0], atol=1e-4)


def test_minos_covers_dependent_parameters_and_leaves_the_fit_as_it_was():
    fcn = Quadratic()
    session = fcn.session()
    session.execute("MIGRAD\nHESSE")
    values, covariance = np.asarray(session.values), session.covariance
    errors = session.minos()
    widths = np.sqrt(fcn.lagrange()[1].diagonal())
    found = [[side.offset for side in errors[name]] for name in NAMES]
    assert_allclose(found, np.outer(widths, [-1, 1]), rtol=0.01)  # MINOS's own tolerance
    assert_allclose(session.values, values, atol=1e-12)
    assert_allclose(session.covariance, covariance, atol=1e-12)
    assert_allclose(session.errors, widths, rtol=1e-5)


def test_a_contour_of_two_dependent_parameters_is_their_error_ellipse():
    fcn = Quadratic()
    session = fcn.session()
    session.migrad()
    contour = session.mncontour("w", "v", 8)
    best, covariance = fcn.lagrange()
    offsets = np.array(contour.points) - best[[2, 4]]
    inverse = np.linalg.inv(covariance[np.ix_([2, 4], [2, 4])])
    assert contour.complete
    assert_allclose(np.sum(offsets @ inverse * offsets, axis=1), 1, atol=0.03)


@pytest.mark.parametrize("name", NAMES)
def test_fixing_any_parameter_conditions_the_covariance(name):
    fcn = Quadratic()
    session = fcn.session()
    session.execute("MIGRAD\nHESSE")
    slot, value = NAMES.index(name), session.values[name]
    session.fix(name)
    covariance = fcn.lagrange([*ROWS, np.eye(5)[slot]], [*TOTALS, value])[1]
    assert_allclose(
        session.covariance, np.delete(np.delete(covariance, slot, 0), slot, 1), atol=1e-6
    )

    session.set_value(name, 2.0)
    session.migrad(0, 1e-6)
    best = fcn.lagrange([*ROWS, np.eye(5)[slot]], [*TOTALS, 2.0])[0]
    assert_allclose(session.values, best, atol=1e-4)

    session.release(name)
    session.migrad(0, 1e-6)
    assert_allclose(session.values, fcn.lagrange()[0], atol=1e-4)


def test_limits_and_constraints_both_hold():
    fcn = Quadratic()
    session = fcn.session()
    upper = fcn.lagrange()[0][2] - 0.5
    session.set_limits("w", -10, upper)
    session.migrad(0, 1e-4)
    best = fcn.lagrange([*ROWS, np.eye(5)[2]], [*TOTALS, upper])[0]
    assert_allclose(session.values, best, atol=1e-3)
    assert max(point[2] for point in fcn.seen) <= upper
    assert fcn.misses() < 1e-12


def test_distant_limits_do_not_change_the_covariance():
    fcn = Quadratic()
    session = fcn.session()
    session.set_limits("w", -50, 50)
    session.set_limits("x", None, 50)
    session.execute("MIGRAD 0 1e-6\nHESSE\nMINOS x")
    assert_allclose(session.covariance, fcn.lagrange()[1], atol=1e-3)


def test_a_failure_inside_minos_leaves_the_minimum_and_the_constraints():
    fcn, calls_left = Quadratic(), [10**9]

    def failing(x):
        calls_left[0] -= 1
        return fcn(x) + 0 / (calls_left[0] != 0)

    session = fcn.session()
    session.runner.use(session.runner.function.definition._replace(fcn=failing))
    session.execute("MIGRAD\nHESSE")
    covariance, calls_left[0] = session.covariance, 5
    with pytest.raises(FcnError):
        session.minos("v")
    assert_allclose(session.covariance, covariance, atol=1e-12)
    assert {parameter.state for parameter in session.parameters} == {"variable"}


def test_any_sequence_of_changes_keeps_the_constraints_or_changes_nothing():
    random, fcn = np.random.default_rng(7), Quadratic()
    session = fcn.session()
    forms = [
        *("FIX {0}", "RELEASE {0}", "RESTORE", "SET PARAMETER {0} {1}", "SET LIMITS {0} -3 3"),
        *("SET LIMITS {0}", "SET LIMITS", "{0} '{2}' {1} 0.2", "{0} '{2}' {1} 0.2 -4 4"),
        *("{0} '{2}' {1} 0", "MIGRAD", "MINOS 0 {0}", "SCAN {0} 3", "HESSE"),
    ]
    refused = 0
    for _ in range(400):
        slot, before = random.integers(5), session.parameters
        try:
            session.execute(random.choice(forms).format(slot + 1, random.normal(), NAMES[slot]))
        except InputError as error:
            if "constraint" in error.cause and "MINOS" not in error.place.text:
                refused += 1
                assert session.parameters == before
        assert_allclose(ROWS @ np.asarray(session.values), TOTALS, atol=1e-9)
        for parameter in session.parameters:
            assert (parameter.lower or -np.inf) <= parameter.value <= (parameter.upper or np.inf)
    assert refused > 5
    assert fcn.misses() < 1e-9
