from minuit_shell.engine cimport libm as math, machine
from minuit_shell.engine.algebra cimport diagonal_of
from minuit_shell.engine.arithmetic cimport same
from minuit_shell.engine.bounds cimport Bounds
from minuit_shell.engine.error_matrix cimport ErrorMatrix
from minuit_shell.engine.objective cimport Objective
from minuit_shell.engine.parameters cimport Parameters, Variable
from minuit_shell.engine.settings cimport Settings

cdef class Stamps:
    cdef public object status, origin
    cdef public long long calls_at_origin
    cpdef Stamps copy(self)

cdef class Fit:
    cdef public Objective objective
    cdef public Settings settings
    cdef public Parameters parameters
    cdef public ErrorMatrix matrix
    cdef public Stamps stamps
    cdef public Fit last_sound
    cdef public object notify, descent, final_value
    cdef public double fval, edm
    cdef public bint converged, nested
    cpdef Fit copy(self)
    cdef _take_state(self, Fit other)
    cpdef brief_objective(self)
    cpdef mark_sound(self)
    cpdef full_reset(self)
    cpdef soft_reset(self)
    cpdef refresh_errors(self)
