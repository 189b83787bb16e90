"""What iminuit takes as a cost has the same meaning here."""

import functools
from types import SimpleNamespace
from typing import Annotated

import numpy as np
import pytest
from iminuit.cost import LeastSquares

from minuit_shell import Session, minimize

X, Y = np.arange(1.0, 6.0), np.array([2.9, 5.3, 6.8, 9.4, 10.7])


def chi2(slope, offset, norm):
    return np.sum(((Y - offset - slope * X) / 0.3) ** 2) + (norm - 1) ** 2


def test_a_keyword_that_partial_binds_is_no_parameter():
    result = minimize(functools.partial(chi2, offset=0.0), [1, 2])
    assert dict(result.values) == pytest.approx({"slope": X @ Y / (X @ X), "norm": 1}, abs=2e-3)


@pytest.mark.parametrize(
    "annotation",
    [
        Annotated[float, 0:5],
        Annotated[float, (0, 5)],
        Annotated[float, SimpleNamespace(gt=0), "a remark", SimpleNamespace(le=5)],
        "Annotated[float, 0:5]",
    ],
)
def test_annotated_limits_hold_however_the_parameter_is_defined(annotation):
    def fcn(a):
        return (a + 1) ** 2

    fcn.__annotations__ = {"a": annotation}
    session = Session(fcn)
    session.execute("1 'a' 2 0.1\nMIGRAD")
    for fit in (session, minimize(fcn, [2.0])):
        assert (fit.parameters[0].lower, fit.parameters[0].upper) == (0, 5)
        assert fit.values["a"] == pytest.approx(0, abs=1e-3)


def test_a_saved_fit_keeps_limits_off_that_the_user_has_removed(folder):
    def fcn(a: Annotated[float, 0:5] = 2.0):
        return (a + 1) ** 2

    Session(fcn).execute("SET LIMITS a\nMIGRAD\nSAVE fit.sav")
    session = Session(fcn)
    session.execute("LOAD fit.sav")
    assert session.values["a"] == pytest.approx(-1, abs=0.01)


def test_a_costs_model_may_take_one_array_or_one_number():
    line = LeastSquares(X, Y, 0.3, lambda x, p: np.polyval(p, x))
    assert np.asarray(minimize(line, [1.0, 1.0]).values) == pytest.approx([1.97, 1.11], abs=0.01)
    ray = LeastSquares(X, Y, 0.3, lambda x, slope: slope * x)
    assert minimize(ray, [1.0]).values["slope"] == pytest.approx(X @ Y / (X @ X), abs=1e-3)


def test_a_costs_own_gradient_goes_by_name():
    cost = LeastSquares(
        X, Y, 0.3, lambda x, a, b: a + b * x, grad=lambda x, a, b: np.array([x**0, x])
    )
    session = Session(cost)
    session.define("b", 1.0, 0.1, number=1)
    session.define("a", 0.0, 0.1, number=2)
    assert [comparison.agrees for comparison in session.use_gradient()] == [True, True]


@pytest.mark.parametrize("method", ["migrad", "simplex", "solve"])
def test_a_masked_value_is_undefined_and_not_zero(method):
    def fcn(a=3.0):
        return 5 + np.ma.sum((np.ma.sqrt(np.array([a - 2.9])) - 0.2) ** 2) / 0.01

    assert minimize(fcn, method=method).fval >= 5
