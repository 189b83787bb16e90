cdef class Settings:
    cdef public double errordef, epsilon, resolution
    cdef public int strategy
    cdef public bint uses_fcn_gradient
    cdef public object strategies, debug, seed
    cpdef Settings copy(self)
