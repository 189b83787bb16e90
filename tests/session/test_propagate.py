"""PROPAGATE gives the value and the first-order error of a formula."""

import math

import numpy as np
import pytest

from minuit_shell import InputError
from tests.session.constraints.problems import Quadratic
from tests.support import BOWL_HEADING


def fitted(equations=()):
    fcn = Quadratic()
    fcn.centre = np.array([0.6, 0.3, 2.0, 0.0, -1.0])
    session = fcn.session(equations)
    session.execute("MIGRAD\nHESSE")
    return session


FUNCTIONS = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh"


@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("x*y*sqrt(2*pi)", lambda x, y: x * y * math.sqrt(2 * math.pi)),
        ("-x**2 + 2^-y", lambda x, y: -(x**2) + 2**-y),
        ("x/y/2 - ABS(y - x)", lambda x, y: x / y / 2 - abs(y - x)),
        ("x^y^2 * (y - x)**3", lambda x, y: x ** (y**2) * (y - x) ** 3),
        *((f"{f}(x) + y", lambda x, y, f=f: getattr(math, f)(x) + y) for f in FUNCTIONS.split()),
    ],
)
def test_the_error_follows_from_the_derivatives_and_the_covariance(formula, function):
    session = fitted()
    point = np.asarray(session.values)[:2]
    slopes = [(function(*point + h) - function(*point - h)) / 2e-6 for h in 1e-6 * np.eye(2)]
    error = math.sqrt(slopes @ session.covariance[:2, :2] @ slopes)
    assert session.propagate(formula) == pytest.approx((function(*point), error), rel=1e-7)


def test_what_is_constrained_or_fixed_has_no_error():
    session = fitted(["x + y + w = 1"])
    assert session.propagate("x + y + w") == (pytest.approx(1), 0)
    assert session.propagate("w").error == pytest.approx(session.errors["w"])
    session.execute("FIX u\nSET PARAMETER u 0")
    assert session.propagate("sqrt(u) + x").error == pytest.approx(session.errors["x"])


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("log(v)", "log has no finite result"),
        ("exp(1e4*x)", "exp has no finite result"),
        ("1e308*w", "no finite value"),
        ("sqrt(x - x)", "no derivative by x"),
        ("sqr(x)", "did you mean sqrt"),
        ("x y", "expected an operator, not y"),
        ("x.__class__", "expected an operator"),
        ("(x", "expected an operator or"),
        ("", "give a formula"),
    ],
)
def test_a_formula_that_cannot_be_evaluated_is_refused(formula, cause):
    with pytest.raises(InputError, match=cause):
        fitted().execute(f"PROPAGATE {formula}")


def test_the_command_needs_a_matrix_and_prints_one_line(run):
    outcome = run(BOWL_HEADING + "PROP a - b\nMIGRAD\nPROP a - b\n")
    assert "fit.mnc:5: there is no covariance matrix yet" in outcome.stderr
    assert " a - b =   3.0000000     +/-   2.06155\n" in outcome.stdout
