"""A command that is cut short leaves a sound state."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from minuit_shell import FcnError, Session


def smooth(x):
    return (
        (x[0] - 1) ** 2 + 3 * (x[1] - 0.3 * x[0] ** 2) ** 2 + math.cosh(min(abs(x[2] - x[1]), 50))
    )


class Tripwire:
    """Fails once, after so many more calls."""

    def __init__(self):
        self.lowest = math.inf
        self._calls_left = itertools.repeat(1)

    def arm(self, calls, error):
        self._calls_left, self._error = itertools.count(calls, -1), error

    def __call__(self, x):
        if next(self._calls_left) == 0:
            raise self._error
        self.lowest = min(self.lowest, smooth(x))
        return smooth(x)


def armed_session():
    fcn = Tripwire()
    session = Session(fcn)
    for name, limits in (("a", ()), ("b", (-5, 5)), ("c", (-5,))):
        session.define(name, -2.0, 0.1, *limits)
    return session, fcn


@given(st.sampled_from(["migrad", "simplex", "minimize", "seek"]), st.integers(1, 30))
def test_a_minimiser_keeps_the_best_point(method, calls):
    session, fcn = armed_session()
    fcn.arm(calls, KeyboardInterrupt())

    with pytest.raises(KeyboardInterrupt):
        getattr(session, method)()

    assert session.fval == fcn.lowest == smooth(np.asarray(session.values))
    assert not session.trusted
    assert session.migrad().converged


@given(
    st.sampled_from(["MINOS", "MNCONTOUR 1 2", "CONTOUR 1 3", "SCAN", "HESSE"]), st.integers(0, 15)
)
def test_an_analysis_leaves_nothing_fixed_or_displaced(command, calls):
    session, fcn = armed_session()
    session.migrad()
    before = session.as_dict()
    fcn.arm(calls * (1 if command == "HESSE" else 5), ZeroDivisionError())

    with pytest.raises(FcnError):
        session.execute(command)

    assert [p.state for p in session.parameters] == ["variable"] * 3
    assert list(np.asarray(session.values)) == pytest.approx(
        [p["value"] for p in before["parameters"]], abs=0.03 * (command == "SCAN") + 1e-12
    )
    assert (session.covariance.tolist(), session.strategy) == (before["covariance"], 1)
