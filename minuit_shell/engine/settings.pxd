cdef class Settings:
    cdef public double errordef
    cdef public int strategy
    cdef public bint uses_fcn_gradient
    cdef public object strategies, precision, debug, seed
    cpdef Settings copy(self)
