from minuit_shell.engine cimport libm as math, machine
from minuit_shell.engine.algebra cimport dot, product, with_diagonal
from minuit_shell.engine.arithmetic cimport clamp, divide
from minuit_shell.engine.fit cimport Fit
from minuit_shell.engine.parameters cimport Variable

cdef double TENTH
