"""Results and events as the text that MINUIT 96.03 printed."""

# Importing these registers their lines with the narrator.
from minuit_shell.printout import of_errors, of_minimisers, of_new_methods, of_session

__all__ = ["of_errors", "of_minimisers", "of_new_methods", "of_session"]
