import itertools
import math

import numpy as np
import pytest

from minuit_shell import Session


def failing_once(call):
    calls = itertools.count(1)
    return lambda x: math.nan if next(calls) == call else (x[0] - 1) ** 2 + (x[1] + x[0]) ** 2


@pytest.mark.parametrize("strategy", [0, 1, 2])
def test_migrad_never_converges_at_an_undefined_value(strategy):
    for call in range(1, 45):
        session = Session(failing_once(call))
        session.define("a", 0.0)
        session.define("b", 0.0)
        session.execute(f"SET DEBUG 2\nSET STRATEGY {strategy}")
        descent = session.migrad()
        assert math.isfinite(descent.fval) or not descent.converged, call


@pytest.mark.parametrize("limits", [(), (0, None), (-1, 3)])
def test_a_jump_beyond_all_numbers_is_not_made(limits):
    session = Session(lambda x: math.tanh(x[0]) + math.tanh(x[1]))
    session.define("wild", 1.0, 1e100, *limits)
    session.define("tame", 1.0, 1e-300)
    session.execute("JUMP 1e300")
    assert np.isfinite(session.values).all()
    assert session.values["tame"] != 1
