from minuit_shell.engine.parameters cimport Parameters

cdef _problem(Parameters parameters)
