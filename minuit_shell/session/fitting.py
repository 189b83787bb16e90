"""The session with every method, as the commands and the Python API drive it."""

from minuit_shell.session.constrained import ConstrainedSession
from minuit_shell.session.library import LibrarySession
from minuit_shell.session.profiling import ProfilingSession
from minuit_shell.session.solving import SolvingSession
from minuit_shell.session.spreading import SpreadingSession


class FitSession(
    LibrarySession, SpreadingSession, SolvingSession, ConstrainedSession, ProfilingSession
):
    """Each base adds one family of methods to the classic session."""
