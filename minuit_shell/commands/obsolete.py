"""Spellings that were obsolete already in 1996, and still run."""

from typing import Any

from minuit_shell.commands import display, files, parameters, settings
from minuit_shell.errors import InputError
from minuit_shell.interpreter.declaration import Group, Handler
from minuit_shell.interpreter.registry import COMMANDS, command
from minuit_shell.interpreter.shell import Shell


def _declare(spelling: str, old_name: str, new_name: str, handler: Handler) -> None:
    successor = next(known for known in COMMANDS.values() if known.handler is handler)

    def run(shell: Shell, *values: Any) -> None:
        shell.paper.write(f" OBSOLETE COMMAND: {old_name:15}PLEASE USE: {new_name}")
        handler(shell, *values)

    run.__doc__ = f"The same as {successor.name}."
    example = successor.example.replace(successor.name, spelling.upper())
    declare = command(
        spelling,
        *successor.arguments,
        group=Group.OBSOLETE,
        origin=old_name,
        example=example,
        check_destination=successor.check_destination,
    )
    declare(run)


_declare("PRIntout", "PRINTOUT", "SET PRInt", settings.set_print)
_declare("ERRordef", "ERROR DEF", "SET ERRdef", settings.set_errordef)
_declare("GRAdient", "GRADIENT", "SET GRAd", settings.set_gradient)
_declare("LIMits", "LIMITS", "SET LIMits", parameters.set_limits)
_declare("MATout", "MATOUT", "SHOW COVar", display.show_covariance)
_declare("PUNch", "PUNCH", "SAVE", files.save)


@command("COVariance", group=Group.OBSOLETE, origin="COVARIANCE")
def covariance(shell: Shell) -> None:
    """Refused, since its rows had another layout than those of SET COVARIANCE."""
    shell.paper.write(
        ' THE "COVARIANCE" COMMAND IS OSBSOLETE.',
        " THE COVARIANCE MATRIX IS NOW SAVED IN A DIFFERENT FORMAT",
        ' WITH THE "SAVE" COMMAND AND READ IN WITH:"SET COVARIANCE"',
    )
    raise InputError("use SET COVARIANCE to read a matrix, or SHOW COVARIANCE to see it")
