import ctypes

import numpy as np
import pytest

from minuit_shell.fortran.cernlib.native import native_library


@pytest.fixture
def native(gfortran):
    """Call a routine as Fortran would. A float is REAL, and an np.float64 DOUBLE PRECISION."""
    library = ctypes.CDLL(native_library().path)

    def call(name, *arguments, result=ctypes.c_float):
        plain = {int: np.int32, float: np.float32}
        kept = [a if callable(a) else np.asarray(a, plain.get(type(a))) for a in arguments]
        routine = library[f"{name}_"]
        routine.restype = result
        lengths = [
            ctypes.c_size_t(a.nbytes) for a in kept if not callable(a) and a.dtype.kind == "S"
        ]
        return routine(
            *(a if callable(a) else ctypes.c_void_p(a.ctypes.data) for a in kept), *lengths
        )

    return call
