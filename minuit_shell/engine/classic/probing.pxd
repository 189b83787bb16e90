from minuit_shell.engine cimport machine
from minuit_shell.engine.fit cimport Fit
from minuit_shell.engine.parameters cimport Variable

cdef Py_ssize_t _RETREATS

cdef class Probe:
    cdef Variable variable
    cdef double step
    cdef Py_ssize_t retreats, calls
    cdef object trouble
    cdef list log
    cdef aim(self, Variable variable, bint logged)
    cdef bint begin(self) except -1
    cdef bint take(self, double above, double below) except -1
    cdef bint retreat(self, trouble) except -1
    cdef bint end(self, trouble) except -1

cdef class Axes:
    cdef Fit _fit
    cdef object _point
    cdef bint _in_step, _in_pairs
    cdef dict _releases
    cdef finish(self, Probe probe)
    cdef _run_alone(self, Probe probe)
    cdef _run_in_pairs(self, Probe probe)
    cdef _run_rounds(self, probes)
