"""Profiles and confidence levels."""

from minuit_shell.session.classic import ClassicSession


class ProfilingSession(ClassicSession):
    """Profiles and confidence levels."""
