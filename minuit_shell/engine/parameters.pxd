from minuit_shell.engine cimport machine
from minuit_shell.engine.arithmetic cimport same
from minuit_shell.engine.bounds cimport Bounds

cdef class Variable:
    cdef public Py_ssize_t number
    cdef public Bounds bounds
    cdef public double internal, error, step, gradient, curvature, probe
    cdef public object minos
    cpdef Variable copy(self)

cdef class Parameters:
    cdef public object values, constraints, axes, elimination
    cdef public list[Variable] free, dependent
    cdef public dict fixed
    cdef public bint has_minos_errors
    cpdef Parameters copy(self)
    cpdef double value_of(self, Variable variable) except? -1
    cpdef put(self, Py_ssize_t number, double value)
    cpdef forget_minos_errors(self)
    cpdef publish(self)
    cpdef complete(self)
