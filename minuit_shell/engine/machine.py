"""Memory, and calls by address. The compiled engine has these in C, from machine.pxd."""

import functools
import struct
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Int = int  # that fits in a machine word

QUICK_LOOP = 7  # up to so many rows, a loop over a matrix is quicker than numpy

_BINARY32 = struct.Struct("f")

get = np.ndarray.item
put = np.ndarray.__setitem__
copy_of = np.ndarray.copy
in_rows = np.ascontiguousarray


def to_single(value: float) -> float:
    rounded: float = _BINARY32.unpack(_BINARY32.pack(value))[0]
    return rounded


def cells(matrix: Array, count: int) -> "memoryview[float]":
    """The `count` numbers of a matrix that is `in_rows`. Keep the matrix while they are in use."""
    flat: memoryview[float] = matrix.reshape(count).data  # type: ignore[assignment]
    return flat


def recycled(spare: list[Array], numbers: Array) -> Array:
    """A copy. In C it is the array that `spare` has kept, if nothing else still refers to that."""
    return numbers.copy()


def call_with(function: Callable[..., Any], point: Array, columns: list[int]) -> Any:
    return function(*map(point.item, columns))


def row_of(spare: list[Array], array: Array, row: int) -> Array:
    """For reading only. `spare` is as for `recycled`."""
    numbers: Array = array[row]
    return numbers


def put_first(array: Array, numbers: Array) -> None:
    array[: len(numbers)] = numbers


def as_array(numbers: list[float]) -> Array:
    return np.fromiter(numbers, np.float64, len(numbers))


def zeros(rows: int, columns: int) -> Array:
    return np.zeros((rows, columns))


def displaced(point: Array, columns: list[int], moved: list[float], each: int) -> Array:
    """Copies of a point in rows. Each has the next so many `columns` set to the `moved` values."""
    points = point[np.newaxis].repeat(len(columns) // each, axis=0)
    rows = np.arange(len(points)).repeat(each)
    points[rows, np.fromiter(columns, np.intp, len(rows))] = np.fromiter(moved, float, len(rows))
    return points


def call_classic(
    routine: int, npar: int, gin: int, f: float, x: int, iflag: int, futil: int, single: bool
) -> float:
    """Call a classic FCN, and give what it leaves in F, which may be in `single` precision.

    `routine`, `gin`, `x` and `futil` are addresses.
    """
    from ctypes import byref, c_double, c_float, c_int

    result = c_float(f) if single else c_double(f)
    arguments = byref(c_int(npar)), gin, byref(result), x, byref(c_int(iflag)), futil
    _function_at(routine, False, len(arguments))(*arguments)
    return result.value


def call_on_array(routine: int, point: Array, count_first: bool) -> float:
    """Call `double f(n, double *x)`, or `double f(double *x, n)`, which may ignore n."""
    arguments = point.ctypes.data, len(point)
    value: float = _function_at(routine, True, 2)(*arguments[:: -1 if count_first else 1])
    return value


def attend() -> None:
    """Let Ctrl-C and other threads have their turn. Entering any Python function does that.

    So this one has no counterpart in C.
    """


@functools.lru_cache(maxsize=16)
def _function_at(address: int, has_result: bool, arguments: int) -> Any:
    import ctypes

    result = ctypes.c_double if has_result else None
    return ctypes.CFUNCTYPE(result, *[ctypes.c_void_p] * arguments)(address)
