from minuit_shell.engine cimport libm as math, machine

cdef double _UNSET

cdef class ClassicRoutine:
    cdef public size_t address, futil
    cdef readonly int flag
    cdef readonly object point
    cdef object _failure, _gin_type, _x_type, _gin, _x
    cdef bint _single_f, _single_x
    cdef Py_ssize_t _count
    cdef size_t _x_at, _gin_at
    cpdef call(self, point, Py_ssize_t flag, Py_ssize_t free_count)
    cdef _set_x(self, point)

cdef class ArrayRoutine:
    cdef size_t _address
    cdef bint _count_first
