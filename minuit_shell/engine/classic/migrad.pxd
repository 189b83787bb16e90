from minuit_shell.engine cimport libm as math, machine
from minuit_shell.engine.algebra cimport add_square, dot, plus, product, triangle_norm
from minuit_shell.engine.arithmetic cimport divide
from minuit_shell.engine.classic.gradient cimport take_gradient
from minuit_shell.engine.classic.line_search cimport search_line
from minuit_shell.engine.error_matrix cimport ErrorMatrix
from minuit_shell.engine.fit cimport Fit

cdef double TENTH

cdef class _Run:
    cdef Fit _fit
    cdef object _first_call, _budget
    cdef double _goal
    cdef Py_ssize_t _seedings
    cdef bint _repaired, _defined, _tracing
    cdef _iterate(self, Py_ssize_t iteration)
    cdef _descent_direction(self, list[double] gradient)
    cdef bint _update_matrix(self, list[double] previous_gradient, Py_ssize_t iteration) except -1
    cdef _trace_matrix(self, elements)

cpdef learn(ErrorMatrix matrix, list[double] s, double actual, list[double] w, double predicted)
cdef list[double] _gradient(Fit fit)
cdef double _distance_to_minimum(Fit fit, list[double] gradient) except? -1
