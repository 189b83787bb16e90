cimport cython

from minuit_shell.engine cimport libm as math, machine
from minuit_shell.engine.arithmetic cimport clamp, divide
from minuit_shell.engine.fit cimport Fit

cdef double TWENTIETH
cdef Py_ssize_t _MOST_EVALUATIONS

cpdef bint search_line(Fit fit, list[double] direction, double slope) except -1
cdef double _least_step(Fit fit, list[double] direction) except? -1
@cython.locals(a=double, b=double, c=double, at_a=double, at_b=double, at_c=double)
cpdef (double, double, double) parabola_through(samples)

cdef class _Search:
    cdef Fit _fit
    cdef list[double] _direction
    cdef object _point
    cdef list samples
    cdef double best, lowest, _resolution, _reach, _floor, _ceiling
    cdef run(self, double slope, double least_step)
    cdef double value_at(self, double position) except? -1
    cdef double _evaluate(self, double position) except? -1
    cdef bint _evaluate_defined(self, double position) except -1
    @cython.locals(at_origin=double, first=double, at_first=double)
    cdef bint _find_lower_point(self, double slope, double least_step) except -1
    @cython.locals(latest=double, value=double)
    cdef double _predict_from_slope(self, double at_origin, double slope) except? -1
    @cython.locals(a=double, b=double, c=double)
    cdef bint _interpolate(self, list triple, double highest) except -1
    @cython.locals(linear=double, quadratic=double)
    cdef double _predict_from_parabola(self, list triple) except? -1
    cdef _narrow(self, double position)
