"""Classic CERN MINUIT as a Python command interpreter."""

from minuit_shell.api.session import Session
from minuit_shell.errors import FcnError, InputError, MinuitError
from minuit_shell.version import __version__

__all__ = ["FcnError", "InputError", "MinuitError", "Session", "__version__"]
