from minuit_shell.engine cimport libm as math, machine

cdef class Function:
    cpdef double value(self, point, Py_ssize_t free_count) except? -1

cdef class Objective:
    cdef public Function function
    cdef public object elimination, lowest_point
    cdef public long long calls
    cdef public Py_ssize_t free_count
    cdef public double lowest_value
    cdef readonly list watchers
    cdef list spare, _spare_lowest
    cpdef forget_lowest(self)
    cpdef completed(self, points)
    cpdef double value(self, point) except? -1
    cdef _count(self, Py_ssize_t calls)
    cdef double _noted(self, double value, point) except? -1
    cpdef list chunks(self, Py_ssize_t count, Py_ssize_t width)
    cpdef list[double] batch(self, points, bint counted)
    cdef list[double] _in_turn(self, points)
    cdef list[double] _together(self, points)
