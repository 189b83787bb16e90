"""Compiled FCNs in this process, which the engine calls by their addresses."""

import math
import struct
import sys
from collections.abc import Sequence
from types import FunctionType
from typing import Any

import numpy as np

from minuit_shell.engine import machine
from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.objective import Flag

# F on entry: a NaN that no arithmetic produces, and that single precision can hold.
_UNSET_BYTES = struct.pack("Q", 0x7FF8B4B4A0000000)
_UNSET: float = struct.unpack("d", _UNSET_BYTES)[0]
_LEAST_ROOM = 1000  # in X and GIN: many an old FCN runs over its whole DIMENSION
_NUMBERS = {"real4": np.float32, "real8": np.float64}


class ClassicRoutine:
    """FCN(NPAR,GIN,F,X,IFLAG,FUTIL) at an address. `precision` has the types of GIN, F and X.

    It may call back into Python, and read the session there. An exception cannot pass through
    its frames, so a callback hands that to `fail`.
    """

    def __init__(
        self, address: int, futil: int = 0, precision: Sequence[str] = ("real8",) * 3
    ) -> None:
        self.address, self.futil = address, futil
        self.flag = 0  # the IFLAG of the latest call
        self.point: Array | None = None  # X, while a call is in progress
        self._failure: BaseException | None = None
        self._gin_type, self._x_type = _NUMBERS[precision[0]], _NUMBERS[precision[2]]
        self._single_f, self._single_x = precision[1] == "real4", precision[2] == "real4"
        self._count = 0
        self._make_room(_LEAST_ROOM)

    def __call__(self, point: Array) -> float | None:
        return self.call(point, Flag.EVALUATE, len(point))

    def fail(self, error: BaseException) -> None:
        """Have the call in progress raise this, as soon as the routine returns."""
        self._failure = self._failure or error

    def call(self, point: Array, flag: machine.Int, free_count: machine.Int) -> float | None:
        """F, or None if the routine did not set it."""
        self._set_x(point)
        # The routine may give commands, and so be called again before it returns.
        outer_point, outer_flag, _in_use = self.point, self.flag, (self._x, self._gin)
        self.point, self.flag = point, flag
        try:
            value = machine.call_classic(
                self.address,
                free_count,
                self._gin_at,
                _UNSET,
                self._x_at,
                flag,
                self.futil,
                self._single_f,
            )
        finally:
            self.point, failure, self._failure = outer_point, self._failure, None
            self.flag = flag if outer_point is None else outer_flag
        if failure is not None:
            raise failure
        return None if math.isnan(value) and struct.pack("d", value) == _UNSET_BYTES else value

    @property
    def derivatives(self) -> Array:
        """GIN, which persists from call to call. NaN where the routine has never set it."""
        return self._gin[: self._count].astype(np.float64)

    def _set_x(self, point: Array) -> None:
        count = len(point)
        if count != self._count:
            if count > len(self._x):
                self._make_room(count)
            self._x[count:], self._gin[:], self._count = 0.0, math.nan, count
        if self._single_x:
            with np.errstate(over="ignore"):
                self._x[:count] = point
        else:
            machine.put_first(self._x, point)

    def _make_room(self, room: int) -> None:
        self._x, self._gin = np.zeros(room, self._x_type), np.full(room, math.nan, self._gin_type)
        self._x_at, self._gin_at = self._x.ctypes.data, self._gin.ctypes.data


class ArrayRoutine:
    """A C function of an array of doubles, with their number before it, after it or not at all."""

    def __init__(self, address: int, count_first: bool) -> None:
        self._address, self._count_first = address, count_first

    def __call__(self, point: Array) -> float:
        return machine.call_on_array(self._address, point, self._count_first)


def routine_in(fcn: Any) -> ClassicRoutine | ArrayRoutine | None:
    """The routine of a numba cfunc or a ctypes function, if its C type is one of an FCN.

    The routine is valid for as long as `fcn` lives.
    """
    if isinstance(fcn, ClassicRoutine):
        return fcn
    if isinstance(fcn, FunctionType):
        return None
    ctypes = sys.modules.get("ctypes")
    function = fcn.ctypes if type(fcn).__name__ == "CFunc" else fcn
    if ctypes is None or not isinstance(function, ctypes._CFuncPtr):
        return None
    if function._flags_ & ctypes._FUNCFLAG_PYTHONAPI:  # it needs the interpreter's lock
        return None
    address = ctypes.c_void_p.from_buffer(function).value
    result, *arguments = map(_c_type, (function.restype, *(function.argtypes or ())))
    if result == "double" and arguments in (["*double"], ["*double", "n"], ["n", "*double"]):
        return ArrayRoutine(address, count_first=arguments[0] == "n")
    classic = ["*int", "*double", "*double", "*double", "*int"]
    if result is None and arguments[:5] == classic and len(arguments) <= 6:
        return ClassicRoutine(address)
    return None


def _c_type(kind: Any) -> str | None:
    """Those that an FCN may have. `n` is any integer that can hold the number of parameters."""
    if kind is None:
        return None
    code = getattr(kind, "_type_", "")
    if not isinstance(code, str):
        return {"d": "*double", "i": "*int"}.get(getattr(code, "_type_", ""), "other")
    return "double" if code == "d" else "n" if code in tuple("iIlLqQ") else "other"
