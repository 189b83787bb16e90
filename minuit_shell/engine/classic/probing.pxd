from minuit_shell.engine cimport libm as math, machine
from minuit_shell.engine.fit cimport Fit
