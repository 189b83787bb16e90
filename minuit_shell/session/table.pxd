from minuit_shell.engine.fit cimport Fit
from minuit_shell.session.definition cimport check_definition, new_variable, review_limits

cdef class ParameterTable:
    cdef Fit _fit
    cdef public object title, names, implied
    cpdef define(self, definition)
    cdef _define(self, definition)
