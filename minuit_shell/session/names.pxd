cdef _spelling(name)
