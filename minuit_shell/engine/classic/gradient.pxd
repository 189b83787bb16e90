from minuit_shell.engine cimport libm as math, machine
from minuit_shell.engine.classic.probing cimport Axes, Probe
from minuit_shell.engine.arithmetic cimport clamp, divide
from minuit_shell.engine.fit cimport Fit
from minuit_shell.engine.parameters cimport Variable

cdef double FIFTH, TENTH, TWENTIETH, _LEAST_STEP

cpdef bint take_gradient(Fit fit) except -1
cpdef bint take_numerical_gradient(Fit fit) except -1
cpdef double gradient_noise(Fit fit) except? -1
cdef _report(Fit fit, Py_ssize_t slot, Probe probe, option)

cdef class _Differences(Probe):
    cdef double _cycles, _step_tolerance, _tolerance, _centre, _noise
    cdef double _least_curvature, _least_step, _optimal
    cdef bint begin(self) except -1
    cdef bint take(self, double above, double below) except -1

cdef class _Refinement(Probe):
    cdef double _cycles, _centre, _epsilon, _least_step, _change, uncertainty
    cdef bint take(self, double above, double below) except -1
