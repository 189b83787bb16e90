from minuit_shell.engine cimport libm as math, machine
from minuit_shell.engine.arithmetic cimport clamp, divide, single

cdef class Factor:
    cdef bint is_gaussian, is_exponential, ends_term
    cdef Py_ssize_t first, size

cdef class ShapeCost:
    cdef list[Factor] _factors
    cdef list[double] _x, _y, _weights
    cdef double _largest_exponent, _widest_square, _tail, _least_mean
    cdef bint _rounded
    cdef double _curve(self, double x, parameters) except? -1
    cdef double _shape(self, Factor factor, double x, p) except? -1
