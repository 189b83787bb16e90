"""Keeping the BLAS to one thread.

A threaded BLAS cuts a long sum into one piece for each thread, so its last bits depend on their
number. Workers have one each, lest they crowd the cores, and so must whoever is to agree with them.
"""

import contextlib
import ctypes
import functools
from collections.abc import Callable, Iterator

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_CONTROLS = (
    ("scipy_openblas_get_num_threads64_", "scipy_openblas_set_num_threads64_"),
    ("scipy_openblas_get_num_threads", "scipy_openblas_set_num_threads"),
    ("openblas_get_num_threads64_", "openblas_set_num_threads64_"),
    ("openblas_get_num_threads", "openblas_set_num_threads"),
    ("MKL_Get_Max_Threads", "MKL_Set_Num_Threads"),
)


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold numpy's BLAS to one thread for a while, if it is of a kind that can be told."""
    with contextlib.ExitStack() as stack:
        if controls := _thread_controls():
            count, set_count = controls
            stack.callback(set_count, count())
            set_count(1)
        yield


@functools.cache
def _thread_controls() -> tuple[Callable[[], int], Callable[[int], object]] | None:
    import numpy as np  # late, since workers are launched before it is loaded

    # A symbol is also looked for in the libraries that this one is linked with.
    with contextlib.suppress(OSError, AttributeError):
        library = ctypes.CDLL(np.linalg._umath_linalg.__file__)
        for getter, setter in _CONTROLS:
            if hasattr(library, setter):
                return getattr(library, getter), getattr(library, setter)
    return None
