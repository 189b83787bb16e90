from minuit_shell.engine.fit cimport Fit
from minuit_shell.engine.parameters cimport Variable
