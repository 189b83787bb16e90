"""SOLVE and DIAGNOSE."""

from minuit_shell.session.classic import ClassicSession


class SolvingSession(ClassicSession):
    """SOLVE and DIAGNOSE."""
