"""Results and events as the text that MINUIT 96.03 printed."""

# Importing these registers their lines with the narrator.
from minuit_shell.printout import of_davidon, of_errors, of_minimisers, of_session, of_solving

__all__ = ["of_davidon", "of_errors", "of_minimisers", "of_session", "of_solving"]
