"""Loading numpy and ourselves quickly, since a small batch job spends most of its time on that."""

import contextlib
import gc
import os
import sys
from collections.abc import Iterator

from minuit_shell.fcn.blas import THREAD_VARIABLES

_OPENBLAS_THREADS = "OPENBLAS_NUM_THREADS"


def keeps_to_one_blas_thread() -> bool:
    """The command does, unless the environment asks for more."""
    return all(os.environ.get(name, "1") == "1" for name in THREAD_VARIABLES)


@contextlib.contextmanager
def quick_imports() -> Iterator[None]:
    """For a fresh process. A program that has numpy already, and calls `main`, is left alone."""
    with contextlib.ExitStack() as afterwards:
        if "numpy" not in sys.modules and gc.isenabled():
            # Modules are never garbage: the collector need not visit them now, later or at exit.
            gc.disable()
            afterwards.callback(gc.enable)
            afterwards.callback(gc.freeze)
            # OpenBLAS would launch a thread for each core, to spin a while and never be used.
            if keeps_to_one_blas_thread() and _OPENBLAS_THREADS not in os.environ:
                os.environ[_OPENBLAS_THREADS] = "1"
                afterwards.callback(os.environ.pop, _OPENBLAS_THREADS)
        yield
