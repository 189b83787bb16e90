"""A matrix that MINUIT calls accurate, against what MIGRAD has seen."""

from collections import deque

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import minimize
from minuit_shell.findings.history import Measured, Prior, Trajectory
from minuit_shell.findings.matrix_tests import MatrixTests
from scripts.known_answers import Verdict
from tests.engine.solve.support import bowl, message, misleading_fit, started
from tests.support import rosenbrock


@pytest.mark.parametrize("name", ["small_pulls", "hesse_corrects_migrad"])
def test_migrads_errors_of_many_nuisance_parameters_are_doubted_until_hesse_has_run(name):
    fit = misleading_fit(name)
    session = fit.session()
    session.migrad()
    assert fit.judge(session) is Verdict.FLAGGED
    assert message(session, "approximate-covariance").endswith("unverified; try HESSE")

    session.hesse()
    assert fit.judge(session) is Verdict.RIGHT


@pytest.mark.parametrize(
    ("commands", "trusted"),
    [
        ("MIGRAD", False),
        ("HESSE\nUNDO", False),
        ("MINOS mu", False),
        ("HESSE\nMIGRAD", True),
        ("HESSE\nMINOS mu", True),
        ("HESSE\nFIX pull3\nMIGRAD", True),
    ],
)
def test_a_matrix_stays_as_verified_as_it_was(commands, trusted):
    session = misleading_fit("small_pulls").session()
    session.migrad()
    snapshot = session.runner.snapshot()
    for command in commands.split("\n"):
        session.runner.return_to(snapshot) if command == "UNDO" else session.execute(command)
    assert session.trusted is trusted


@pytest.mark.parametrize("commands", ["MIGRAD", "MIGRAD\nHESSE"])
def test_hesse_is_doubted_where_strong_correlation_has_bent_its_errors(commands):
    fit = misleading_fit("drifting_exponent")
    session = fit.session()
    session.execute(commands)
    assert fit.judge(session) is Verdict.FLAGGED
    assert "too strong for HESSE" in message(session, "wrong-errors")

    session.solve()
    assert fit.judge(session) is Verdict.RIGHT


def test_hesse_is_trusted_at_strong_correlation_where_it_is_right():
    years = np.linspace(1990, 2020, 20)
    session = started(lambda x: np.sum((x[0] + x[1] * years - 0.1 * years + 100) ** 2), 1, 1)
    session.execute("MIGRAD\nHESSE")
    assert session.trusted


def test_minimize_runs_hesse_where_the_matrix_is_unverified_unless_told_not_to():
    fit = misleading_fit("small_pulls")
    checked, unchecked = (minimize(fit.fcn, fit.start, hesse=hesse) for hesse in (None, False))
    assert (checked.trusted, unchecked.trusted) == (True, False)
    assert_allclose(checked.errors, fit.errors, rtol=0.02)


def test_minimize_adds_no_calls_to_a_fit_that_is_verified():
    assert minimize(bowl, [0, 0]).nfcn == minimize(bowl, [0, 0], hesse=False).nfcn


def test_minimize_repeats_a_hesse_that_had_only_the_first_steps_to_go_by():
    def gradient(x):
        return [-400 * x[0] * (x[1] - x[0] ** 2) - 2 * (1 - x[0]), 200 * (x[1] - x[0] ** 2)]

    assert not minimize(rosenbrock, [-1.2, 1], gradient=gradient, hesse=False).trusted
    result = minimize(rosenbrock, [-1.2, 1], gradient=gradient)
    assert result.trusted
    assert_allclose(result.errors, [1, 2.0025], rtol=0.02)


def two_peaks(height):
    """A Poisson likelihood with its constant terms, and its exact errors."""
    x, truth = np.linspace(0, 10, 60), np.array([3 * height, 4, 1, 2 * height, 6.3, 1.2])

    def model(p):
        return sum(a * np.exp(-0.5 * ((x - m) / s) ** 2) for a, m, s in np.reshape(p, (2, 3)))

    counts = model(truth)
    jacobian = np.array([model(truth + 1e-20j * axis).imag / 1e-20 for axis in np.eye(6)])
    errors = np.sqrt(np.linalg.inv(jacobian / counts @ jacobian.T).diagonal())
    return lambda p: np.sum(model(p) - counts * np.log(model(p))), 1.03 * truth, errors


def test_hesse_is_doubted_where_a_large_fcn_has_made_its_steps_too_long():
    fcn, start, errors = two_peaks(1e5)
    session = started(fcn, *start)
    session.execute("SET ERRORDEF 0.5\nMIGRAD\nHESSE")
    assert np.abs(np.asarray(session.errors) / errors - 1).max() > 0.1
    assert "steps were too long" in message(session, "wrong-errors")

    result = minimize(fcn, start, errordef=0.5, hesse=True)
    assert result.trusted
    assert_allclose(result.errors, errors, rtol=0.1)


class Paraboloid:
    """A fit at the minimum of x·V⁻¹·x, with errors of 1, and iterates made to order."""

    def __init__(self, inflation=1.0):
        rho = np.sqrt(1 - 1 / inflation)
        self.matrix = np.array([[1, rho], [rho, 1]])
        self.hessian = np.linalg.inv(self.matrix)
        self.long_axis = np.sqrt((1 + rho) / 2) * np.ones(2)
        self.session = started(lambda x: x @ self.hessian @ x, 0, 0)
        self.session.execute("MIGRAD\nHESSE")
        self.session.controls.set_internal_matrix(self.matrix)

    def iterate(self, point, steeper=1.0):
        point = np.asarray(point, float)
        gradient = 2 * steeper * self.hessian @ point
        return gradient @ point / 2, np.column_stack([point, gradient])

    def hesse(self, step=0.01, skew=0.0, updated=None, refined=True):
        """Its record, with the step in errors, and the errors from MIGRAD's updates."""
        step, curvature = step / self.hessian[0, 0] ** 0.5, 2 * self.hessian[0, 0]
        probe = step / 5 if refined else step
        bias = skew * curvature / step * (step**2 - probe**2) / 2
        prior = Prior(updated and updated**2 * self.matrix, [(bias, step)] * 2)
        return prior, [(0.0, probe, curvature, step)] * 2

    def codes(self, *iterates, measured=1.0, earlier=None, end=(0, 0), hesse=()):
        """`measured` and `earlier` are the errors of the latest HESSE and of MIGRAD's, if any."""
        fit = self.session.runner.fit
        way = deque([*iterates, self.iterate(end)], maxlen=40)
        trajectory = Trajectory(fit.parameters, [], way, True, earlier and earlier**2 * self.matrix)
        matrices = [Measured([1, 2], measured**2 * self.matrix, *hesse)] if measured else []
        with np.errstate(all="ignore"):
            return [f.code for f in MatrixTests(fit, "ab", trajectory).doubts(matrices)]

    def with_curvatures(self, factor):
        """As if the second derivatives gave errors so much smaller."""
        for variable in self.session.runner.fit.free:
            variable.curvature *= factor**2
        return self


UNVERIFIED, WRONG, CROOKED = ["approximate-covariance"], ["wrong-errors"], ["not-parabolic"]


@pytest.mark.parametrize(
    ("distance", "steeper", "codes"),
    [
        *[(0.9, 9.5, []), (0.9, 10.6, CROOKED), (1.1, 20, [])],
        *[(0.01, 950, []), (0.01, 1100, CROOKED)],
        *[(3, 0.095, []), (3, 0.083, CROOKED), (5, 0.037, CROOKED), (5, 0.043, [])],
    ],
)
def test_an_iterate_may_miss_the_parabola_tenfold(distance, steeper, codes):
    fit = Paraboloid()
    assert fit.codes(fit.iterate([distance, 0], steeper)) == codes


@pytest.mark.parametrize(("earlier", "codes"), [(1.45, []), (1.55, WRONG), (0.64, WRONG)])
def test_two_runs_of_hesse_may_differ_by_half(earlier, codes):
    assert Paraboloid().codes(earlier=earlier) == codes


@pytest.mark.parametrize(("measured", "codes"), [(1.09, []), (1.11, UNVERIFIED)])
def test_updates_may_move_the_errors_a_tenth_from_hesses(measured, codes):
    assert Paraboloid().with_curvatures(2).codes(measured=measured) == codes


@pytest.mark.parametrize(
    ("steps", "factor", "codes"),
    [(2, 1.09, []), (2, 1.11, UNVERIFIED), (1, 1.013, []), (1, 1.017, UNVERIFIED)],
)
def test_second_derivatives_verify_a_matrix_but_hardly_without_enough_steps(steps, factor, codes):
    fit = Paraboloid().with_curvatures(factor)
    iterates = [fit.iterate([step + 1, 0]) for step in range(steps)]
    assert fit.codes(*iterates, measured=None) == codes


@pytest.mark.parametrize(
    ("factor", "idle_steps", "codes"),
    [(1.09, 0, []), (1.11, 0, UNVERIFIED), (1, 3, []), (1, 4, UNVERIFIED)],
)
def test_the_last_steps_verify_a_matrix_if_they_span_the_space(factor, idle_steps, codes):
    fit = Paraboloid().with_curvatures(2)
    points = [(1, 1), *[(0.5**step, 0) for step in range(max(idle_steps, 1))]]
    assert fit.codes(*(fit.iterate(p, factor**2) for p in points), measured=None) == codes


@pytest.mark.parametrize(
    ("inflation", "distance", "factor", "codes"),
    [
        *[(11, 0.3, 1.09, []), (11, 0.3, 1.11, WRONG), (11, 0.3, 0.9, WRONG), (9, 0.3, 1.3, [])],
        *[(900, 0.55, 1.2, WRONG), (900, 0.62, 1.2, []), (1100, 5, 1.2, WRONG)],
        *[(100, 0.009, 1.2, WRONG), (100, 0.0078, 1.2, [])],
        *[(9e3, 0, 1, []), (1.1e4, 0, 1, WRONG), (1.1e4, 5, 1, [])],
    ],
)
def test_the_stronger_the_correlation_the_more_proof_it_takes(inflation, distance, factor, codes):
    fit = Paraboloid(inflation)
    assert fit.codes(fit.iterate(distance * fit.long_axis, factor**2)) == codes


@pytest.mark.parametrize(("distance", "codes"), [(0.052, WRONG), (0.057, [])])
def test_an_iterate_proves_nothing_unless_it_is_well_above_the_edm(distance, codes):
    fit = Paraboloid(2e4)
    assert fit.codes(fit.iterate(distance * fit.long_axis), end=0.01 * fit.long_axis) == codes


@pytest.mark.parametrize(
    ("step", "skew", "updated", "codes"),
    [
        *[(1, 0.0105, 1.11, WRONG), (1, 0.0095, 1.11, []), (1, 0.0105, 1.09, [])],
        *[(1, 0.052, None, WRONG), (1, 0.048, None, [])],
        *[(3.1, 0, 1.55, WRONG), (2.9, 0, 1.55, []), (3.1, 0, 1.45, [])],
    ],
)
def test_skew_within_hesses_steps_needs_the_updates_to_agree(step, skew, updated, codes):
    fit = Paraboloid(2)
    assert fit.codes(hesse=fit.hesse(step, skew, updated)) == codes


@pytest.mark.parametrize(("step", "codes"), [(0.28, []), (0.32, WRONG)])
def test_without_a_second_gradient_the_length_of_the_steps_decides(step, codes):
    fit = Paraboloid(2)
    assert fit.codes(hesse=fit.hesse(step, updated=1.2, refined=False)) == codes


@pytest.mark.parametrize(("updated", "codes"), [(1.055, []), (1.065, WRONG)])
def test_updates_that_agree_with_hesse_outweigh_one_iterate(updated, codes):
    fit = Paraboloid(100)
    iterate = fit.iterate(0.3 * fit.long_axis, 1.2**2)
    assert fit.codes(iterate, hesse=fit.hesse(updated=updated)) == codes


@pytest.mark.parametrize(("rounding", "codes"), [(0.24, []), (0.26, WRONG)])
def test_rounding_may_be_half_the_rise_in_a_step_once_magnified(rounding, codes):
    fit = Paraboloid(2)
    state = fit.session.runner.fit
    state.fval = 1e-3
    step = np.sqrt(state.settings.epsilon * state.fval / rounding)
    assert fit.codes(hesse=fit.hesse(step)) == codes
