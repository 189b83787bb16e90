import io

import numpy as np
import pytest

from minuit_shell import FcnError, Session

COMMANDS = "SET PRINT 2\nMIGRAD\nHESSE\nMINOS\nSCAN\nCONTOUR 1 2\nIMPROVE\nSET STRATEGY 2\nMIGRAD"


def coupled(x):
    return (x[0] - 1) * (x[0] - 1) + 3 * (x[1] - x[0] * x[0]) * (x[1] - x[0] * x[0]) + x[2] * x[2]


def ignores_one(x):
    return (x[0] - 1) * (x[0] - 1) + x[2] * x[2]


def printout(fcn, batches=None):
    def fcn_many(points):
        batches.append(len(points))
        return [fcn(point) for point in points]

    stream = io.StringIO()
    session = Session(fcn, fcn_many=None if batches is None else fcn_many, stream=stream)
    for name, lower in (("a", None), ("b", -4), ("c", None)):
        session.define(name, 0.3, 0.1, lower, 5 if lower else None)
    session.execute(COMMANDS)
    return stream.getvalue(), session.as_dict()


@pytest.mark.parametrize("fcn", [coupled, ignores_one])
def test_batches_change_no_digit_and_no_call_count(fcn):
    batches = []
    assert printout(fcn, batches) == printout(fcn)
    assert {6, 26 * 26} <= set(batches)  # both sides of three parameters; the whole grid


@pytest.mark.parametrize("undefined", [np.nan, np.inf, -np.inf])
def test_a_batch_with_undefined_values_goes_as_single_calls_do(undefined):
    def walled(x):
        return undefined if x[0] > 1.2 else coupled(x)

    assert printout(walled, []) == printout(walled)


def test_fcn_many_is_enough_by_itself():
    session = Session(fcn_many=lambda points: np.sum((points - 2) ** 2, axis=1))
    session.define("a", 0.0)
    assert session.migrad().converged
    assert session.values["a"] == pytest.approx(2)


def test_a_serial_batch_that_fails_keeps_its_count_and_its_lowest_point():
    seen = []

    def fcn(x):
        seen.append(x[0])
        if x[0] > 2.5:
            x[0] = -1.0  # the report must not show this
            raise ValueError
        return (x[0] - 2) ** 2

    session = Session(fcn)
    session.define("a", 0.0)
    session.evaluate()
    with pytest.raises(FcnError) as caught:
        session.scan("a", 5, (0, 4))
    assert caught.value.point == (seen[-1],)
    assert session.nfcn == len(seen)
    assert session.values["a"] == pytest.approx(2)


def test_an_fcn_may_keep_or_spoil_the_points_of_a_serial_batch():
    kept = []

    def spoiling(x):
        value = coupled(x)
        x[:] = len(kept)
        kept.append(x)
        return value

    assert printout(spoiling) == printout(coupled)
    assert all((point == call).all() for call, point in enumerate(kept))


def test_the_batches_of_a_large_hessian_are_bounded():
    sizes = []

    def fcn_many(points):
        sizes.append(points.size)
        return (points * points).sum(axis=1)

    session = Session(fcn_many=fcn_many)
    for number in range(100):
        session.define(f"x{number}", 0.0)
    assert session.hesse()
    assert 8000 < max(sizes) <= 8192
