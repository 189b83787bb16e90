from minuit_shell.engine cimport libm as math, machine

cpdef double single(double value) except? -1
cpdef double clamp(double value, double low, double high) noexcept
cpdef bint same(double first, double second) noexcept
cpdef double divide(double numerator, double denominator) except? -1
cdef double _LARGEST_SINGLE
