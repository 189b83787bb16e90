from minuit_shell.engine cimport libm as math, machine

cdef Py_ssize_t _SMALL, _LOOPED

cpdef double dot(list[double] first, list[double] second) except? -1
cpdef list[double] product(double factor, matrix, list[double] vector)
cpdef add_square(matrix, double factor, list[double] vector, double divisor)
cpdef plus(matrix, double factor, change)
cpdef scaled(matrix, list[double] scales)
cpdef inverse_of(matrix)
cdef bint _eliminate(work, Py_ssize_t size) except -1
cpdef bint all_finite(matrix) except -1
cpdef bint eigenvalues_exceed(matrix, double least) except -1
cpdef double triangle_norm(matrix) except? -1
cpdef list[double] diagonal_of(matrix)
cpdef with_diagonal(list[double] diagonal)
