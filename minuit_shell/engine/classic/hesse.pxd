from minuit_shell.engine cimport libm as math, machine
from minuit_shell.engine.algebra cimport all_finite, dot, plus, product, with_diagonal
from minuit_shell.engine.arithmetic cimport clamp, divide
from minuit_shell.engine.classic.probing cimport Axes, Probe
from minuit_shell.engine.fit cimport Fit
from minuit_shell.engine.parameters cimport Variable

cdef double TENTH

cdef _measure_diagonal(Fit fit, list[double] values_above)
cdef _measure_matrix(Fit fit, list[double] values_above)
cdef list[double] _values_at_corners(Fit fit)

cdef class _Curvature(Probe):
    cdef double _cycles, _step_tolerance, _tolerance, _centre, _wanted_sagitta, _least_step
    cdef Py_ssize_t _widenings
    cdef double used_step, curvature, gradient, above
    cdef bint has_measured
    cdef bint take(self, double above, double below) except -1
    cdef bint _widen(self) except -1
