"""Memory and calls by address. In the compiled engine, machine.pxd has each of these in C."""

import functools
from typing import Any

from minuit_shell.engine.arithmetic import Array


def call_classic(routine: int, npar: int, gin: int, f: int, x: int, iflag: int, futil: int) -> None:
    """Call the subroutine at an address, with the addresses of its six arguments."""
    _function_at(routine, False, 6)(npar, gin, f, x, iflag, futil)


def call_on_array(routine: int, point: Array, count_first: bool) -> float:
    """Call `double f(n, double *x)`, or `double f(double *x, n)`, which may ignore n."""
    arguments = point.ctypes.data, len(point)
    value: float = _function_at(routine, True, 2)(*arguments[:: -1 if count_first else 1])
    return value


@functools.lru_cache(maxsize=16)
def _function_at(address: int, has_result: bool, arguments: int) -> Any:
    import ctypes

    result = ctypes.c_double if has_result else None
    return ctypes.CFUNCTYPE(result, *[ctypes.c_void_p] * arguments)(address)
