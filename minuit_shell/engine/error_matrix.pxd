from minuit_shell.engine.arithmetic cimport same

cdef double TENTH, TWENTIETH

cdef class ErrorMatrix:
    cdef public object elements, quality
    cdef public double drift
    cdef public bint shifted, linear
    cpdef ErrorMatrix copy(self)
    cpdef learn(self, elements, double relative_change)
    cpdef reassess(self)
    cpdef demote(self, quality)
    cpdef doubt(self)
    cpdef forget(self)
