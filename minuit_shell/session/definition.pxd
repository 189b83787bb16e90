cimport cython

from minuit_shell.engine cimport libm as math
from minuit_shell.engine.arithmetic cimport clamp
from minuit_shell.engine.bounds cimport Bounds
from minuit_shell.engine.fit cimport Fit
from minuit_shell.engine.parameters cimport Variable

cpdef check_definition(definition)
cpdef review_limits(Fit fit, definition)

@cython.locals(error=double, internal=double, value=double, above=double, below=double, step=double)
cpdef Variable new_variable(Fit fit, definition, Bounds bounds)
