from minuit_shell.engine cimport libm as math
from minuit_shell.engine.fit cimport Fit
from minuit_shell.session.table cimport ParameterTable

cdef class Runner:
    cdef readonly Fit fit
    cdef readonly ParameterTable table
    cdef public object function, guards, on_new_function, usual_errordef, dataset, toys
    cdef public bint initialised, hosted, errordef_is_given
    cdef object _bound_names
    cpdef bind_function(self)
    cpdef define_defaults(self)

cdef class _Work:
    cdef Runner _runner
    cdef object _origin, _minimiser, _axes, _first_call
