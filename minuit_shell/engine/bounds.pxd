from minuit_shell.engine cimport libm as math
from minuit_shell.engine.arithmetic cimport clamp

cdef class Bounds:
    cdef readonly double lower, upper
    cdef readonly bint limited, periodic
    cpdef double external(self, double internal) except? -1
    cpdef double slope(self, double internal) except? -1
    cpdef double clip(self, double value) except? -1
    cpdef double external_error(self, double internal, double value, double internal_error) except? -1

cdef class _Limited(Bounds):
    cpdef double external_error(self, double internal, double value, double internal_error) except? -1

cdef class TwoSided(_Limited):
    cpdef double external(self, double internal) except? -1
    cpdef double slope(self, double internal) except? -1

cdef class OneSided(_Limited):
    cdef double _limit, _inward
    cpdef double external(self, double internal) except? -1
    cpdef double slope(self, double internal) except? -1
