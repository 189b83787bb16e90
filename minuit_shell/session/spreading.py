"""Spreading FCN calls over workers."""

from minuit_shell.session.classic import ClassicSession


class SpreadingSession(ClassicSession):
    """Spreading FCN calls over workers."""
