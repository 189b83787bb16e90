"""The interpreter, and one declaration for each command."""

# Importing a module declares its commands. HELP lists the groups in the order of `Group`.
from minuit_shell.commands import (
    analysis,
    control,
    display,
    help,
    minimising,
    obsolete,
    parameters,
    settings,
    storage,
)

__all__ = [
    "analysis",
    "control",
    "display",
    "help",
    "minimising",
    "obsolete",
    "parameters",
    "settings",
    "storage",
]
