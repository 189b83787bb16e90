"""Whatever the commands and however the FCN misbehaves, the session stays consistent."""

import contextlib
import io
import json
import math
import random

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from minuit_shell import MinuitError, Session
from minuit_shell.session.report import to_json

numbers = st.sampled_from(["1", "2", "3", "1", "2", "0", "5"])
reals = st.sampled_from(["0", "1", "-1", "0.3", "2.5", "-4", "1e-9", "1e9", "1e300", "inf", "-inf"])


def line(template, *arguments):
    return st.tuples(*arguments).map(lambda values: template.format(*values))


commands = st.one_of(
    st.sampled_from(
        [
            *("MIGRAD 80", "SIMPLEX 40", "MINIMIZE 80", "HESSE", "SEEK 5", "IMPROVE 40", "JUMP"),
            *("SOLVE 300", "DIAGNOSE", "DAVIDON 80", "RESTORE", "RESTORE 1", "SCAN 0 5"),
            *("SET PRINT 3", "SET STRATEGY 0", "SET STRATEGY 2", "SET GRADIENT", "SET EPS 1e-7"),
            *("SHOW EIGENVALUES", "SHOW COVARIANCE", "SHOW MINOS", "SHOW PARAMETERS", "CALL 6"),
        ]
    ),
    line("MINOS 40 {}", numbers),
    line("MNCONTOUR {} {} 5", numbers, numbers),
    line("CONTOUR {} {} {} 11", numbers, numbers, reals),
    line("SCAN {} 5 {} {}", numbers, reals, reals),
    line("CONSTRAIN ${} + ${} = {}", numbers, numbers, reals),
    line("FIX {}", numbers),
    line("RELEASE {}", numbers),
    line("SET PARAMETER {} {}", numbers, reals),
    line("SET LIMITS {} {} {}", numbers, reals, reals),
    line("SET ERRORDEF {}", reals),
    line("{} 'new' {} {} {} {}", numbers, reals, reals, reals, reals),
)


class Unreliable:
    """A smooth FCN that now and then misbehaves, and notes any call outside the limits."""

    def __init__(self, seed, rate, fault):
        self._random, self._rate, self._fault = random.Random(seed), rate, fault
        self.session = None
        self.strays = []

    def __call__(self, x):
        parameters = self.session.runner.fit.parameters
        for variable in (*parameters.free, *parameters.fixed.values()):
            if variable.bounds.clip(x[variable.number - 1]) != x[variable.number - 1]:
                self.strays.append(x)
        if self._random.random() < self._rate:
            return self._fault()
        a, b, c = x.tolist()[:3]
        return (a - 1) * (a - 1) + 2 * (b - a) * (b - a) + math.hypot(c + b, 1)


def fixed_numbers(session):
    return {parameter.number for parameter in session.parameters if parameter.state == "fixed"}


def assert_consistent(session):
    for parameter in session.parameters:
        assert math.isfinite(parameter.value)
        assert parameter.lower is None or parameter.lower <= parameter.value
        assert parameter.upper is None or parameter.value <= parameter.upper
    if session.covariance is not None:
        size = sum(parameter.state == "variable" for parameter in session.parameters)
        assert session.covariance.shape == (size, size)
        np.testing.assert_allclose(session.covariance, session.covariance.T, rtol=1e-9)
    assert session.status != "CONVERGED" or math.isfinite(session.fval)
    json.loads(to_json(session.as_dict()))


def check_sequence(lines, fcn):
    session = fcn.session = Session(fcn, stream=io.StringIO(), notes=io.StringIO())
    for name, limits in (("a", ()), ("b", (-5, 5)), ("c", (-3,))):
        session.define(name, 0.5, 0.1, *limits)
    for text in lines:
        fixed = fixed_numbers(session)
        with contextlib.suppress(MinuitError):
            session.execute(text)
        assert_consistent(session)
        assert text.startswith("FIX") or fixed_numbers(session) <= fixed
        assert fcn.strays == []


@given(st.lists(commands, min_size=3, max_size=10))
def test_any_sequence_of_commands_leaves_a_consistent_session(lines):
    check_sequence(lines, Unreliable(0, 0.0, None))


@given(
    st.lists(commands, min_size=3, max_size=8),
    st.integers(0, 1000),
    st.sampled_from([0.01, 0.1, 0.6]),
    st.sampled_from([lambda: math.nan, lambda: math.inf, lambda: -math.inf, lambda: 1 / 0, str]),
)
def test_so_it_does_when_the_fcn_fails_at_random(lines, seed, rate, fault):
    check_sequence(lines, Unreliable(seed, rate, fault))


@given(
    st.integers(0, 1000), st.sampled_from([math.nan, 1e308, -1e308]), st.sampled_from([0.02, 0.3])
)
def test_so_it_does_when_solve_and_diagnose_meet_wild_values(seed, wild, rate):
    check_sequence(["DIAGNOSE", "SOLVE 600", "DAVIDON 80"], Unreliable(seed, rate, lambda: wild))
