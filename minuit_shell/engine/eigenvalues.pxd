from minuit_shell.engine cimport libm as math
