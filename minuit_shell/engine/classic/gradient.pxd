from minuit_shell.engine cimport libm as math
from minuit_shell.engine.arithmetic cimport clamp, divide
from minuit_shell.engine.fit cimport Fit
from minuit_shell.engine.parameters cimport Variable

cdef double FIFTH, TENTH, TWENTIETH

cdef class _Differences:
    cdef Py_ssize_t _cycles
    cdef double _resolution, _step_tolerance, _tolerance, _least_step, _noise, _twice_centre
    cdef dict _logs
