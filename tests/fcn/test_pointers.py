"""FCNs that are called by their addresses."""

import _thread
import ctypes
import threading
import time
import weakref

import numpy as np
import pytest

from minuit_shell import FcnError, Session, Status
from minuit_shell.fcn.pointers import ClassicRoutine

INTEGER, DOUBLES = ctypes.POINTER(ctypes.c_int), ctypes.POINTER(ctypes.c_double)
FLOATS = ctypes.POINTER(ctypes.c_float)
CLASSIC = ctypes.CFUNCTYPE(None, INTEGER, DOUBLES, DOUBLES, DOUBLES, INTEGER, ctypes.c_void_p)


def bowl(x):
    return (x[0] - 1) * (x[0] - 1) + 4 * (x[1] + 2) * (x[1] + 2) + x[0] * x[1]


def started(fcn, count=2):
    session = Session(fcn)
    for number in range(count):
        session.define(f"p{number}", 0.5, 0.1)
    return session


def outcome(fcn):
    session = started(fcn)
    session.migrad()
    session.hesse()
    return session.nfcn, session.fval, dict(session.values), dict(session.errors)


def address_of(function):
    return ctypes.cast(function, ctypes.c_void_p).value


@pytest.mark.parametrize(
    ("arguments", "function"),
    [
        ([DOUBLES], bowl),
        ([DOUBLES, ctypes.c_int], lambda x, n: bowl(x[:n])),
        ([ctypes.c_size_t, DOUBLES], lambda n, x: bowl(x[:n])),
    ],
)
def test_a_c_function_of_an_array_gives_what_python_gives(arguments, function):
    assert outcome(ctypes.CFUNCTYPE(ctypes.c_double, *arguments)(function)) == outcome(bowl)


def test_a_classic_routine_gets_the_flags_and_gives_derivatives():
    flags = []

    @CLASSIC
    def fcn(npar, gin, f, x, iflag, futil):
        flags.append((npar[0], iflag[0]))
        f[0], gin[0], gin[1] = bowl(x), 2 * (x[0] - 1) + x[1], 8 * (x[1] + 2) + x[0]

    session = started(fcn)
    assert [comparison.agrees for comparison in session.use_gradient()] == [True, True]
    session.migrad()

    assert flags[:2] == [(2, 1), (2, 2)]
    assert np.array(session.values) == pytest.approx([32 / 15, -34 / 15], abs=1e-4)


def test_a_routine_in_single_precision():
    @ctypes.CFUNCTYPE(None, INTEGER, FLOATS, FLOATS, FLOATS, INTEGER, ctypes.c_void_p)
    def fcn(npar, gin, f, x, iflag, futil):
        f[0] = x[0] / 3

    routine = ClassicRoutine(address_of(fcn), precision=["real4"] * 3)

    assert started(routine).evaluate() == float(np.float32(0.5 / 3))


def test_a_routine_that_sets_no_value_is_an_error_but_nan_is_a_value():
    def set_nan(npar, gin, f, *_):
        f[0] = np.nan

    with pytest.raises(FcnError, match="set no value"):
        started(CLASSIC(lambda *_: None)).evaluate()
    assert started(CLASSIC(set_nan)).evaluate() == np.inf


def test_a_callback_sees_the_moment_and_can_end_the_command():
    seen = []

    @CLASSIC
    def fcn(npar, gin, f, x, iflag, futil):
        f[0] = bowl(x)
        seen.append((session.nfcn, routine.point.tolist() == x[:2]))
        if len(seen) == 12:
            routine.fail(KeyboardInterrupt())

    routine = ClassicRoutine(address_of(fcn))
    session = started(routine)
    with pytest.raises(KeyboardInterrupt):
        session.migrad()

    assert seen == [(call, True) for call in range(1, 13)]
    assert (session.status, routine.point) == (Status.INTERRUPTED, None)
    assert session.fval < bowl([0.5, 0.5])


def test_a_numba_cfunc_fits_and_yields_to_other_threads_and_to_ctrl_c():
    numba = pytest.importorskip("numba")

    @numba.cfunc("float64(uintc, CPointer(float64))")
    def fcn(count, x):
        total = 0.0
        for turn in range(100 * count):
            total += np.cosh(x[turn % count] - 1)
        return total

    small, large = started(fcn), started(fcn, 400)
    small.migrad()
    assert np.array(small.values) == pytest.approx([1, 1], abs=1e-3)

    def interrupt_in_time():
        while large.nfcn < 100:
            time.sleep(0.001)
        _thread.interrupt_main()

    threading.Thread(target=interrupt_in_time, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        large.hesse()
    assert 100 <= large.nfcn < 400 * 399 / 2


def _spoil(x):
    x[:] = np.nan


def _reshape(x):
    x.resize((1, 2), refcheck=False)


def _lock(x):
    x.flags.writeable = False


@pytest.mark.parametrize("habit", [_spoil, _reshape, _lock])
def test_whatever_an_fcn_does_to_its_array_the_next_is_fresh(habit):
    def fcn(x):
        assert (x.shape, x.flags.writeable) == ((2,), True)
        value = bowl(x)
        habit(x)
        return value

    assert outcome(fcn) == outcome(bowl)


@pytest.mark.parametrize("hold", [lambda x: lambda: x, lambda x: x[:].view, weakref.ref])
def test_an_array_that_the_fcn_keeps_never_changes(hold):
    kept = []

    def fcn(x):
        assert all(held() is None or held().tolist() == then for held, then in kept)
        kept.append((hold(x), x.tolist()))
        return bowl(x)

    assert outcome(fcn) == outcome(bowl)
