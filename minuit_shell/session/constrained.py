"""Linear constraints, and Davidon's method."""

from minuit_shell.session.classic import ClassicSession


class ConstrainedSession(ClassicSession):
    """Linear constraints, and Davidon's method."""
