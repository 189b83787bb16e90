from minuit_shell.engine cimport libm as math
from minuit_shell.engine.algebra cimport all_finite, diagonal_of, eigenvalues_exceed, inverse_of, scaled
from minuit_shell.engine.fit cimport Fit
from minuit_shell.engine.parameters cimport Variable

cdef list[double] _unit_scales(list[double] diagonal)
