"""Option M: the user's own commands to MINUIT, with the two that PAW adds."""

import functools
import re
from collections.abc import Callable

from minuit_shell.errors import InputError, Place
from minuit_shell.language.source import Source
from minuit_shell.paw.kuip.words import commands_in, unquote
from minuit_shell.paw.workspace import Workspace

_RENAMING = re.compile(r"\s*NAME\s+([0-9]{1,9})\s+(\S.*)", re.IGNORECASE)
_GUIDANCE = "Option M: the fit is set up. MINUIT is silent until SET PRINT 0; EXIT returns to PAW."


def converse(paw: Workspace, execute: Callable[[str], None], stored: list[Place] | None) -> None:
    """Give MINUIT the lines of an APPLICATION HMINUIT block, or else those that are typed."""
    shell = paw.shell
    shell.intercept = functools.partial(_is_taken_by_paw, paw, execute)
    try:
        if stored is not None:
            shell.run(Source(iter(stored)))
        elif paw.terminal.has_person:
            from minuit_shell.repl.prompt import run_prompt

            shell.write_note(_GUIDANCE)
            run_prompt(shell)
        else:
            shell.run(Source(iter(functools.partial(paw.terminal.ask, "Minuit > "), None)))
    finally:
        shell.intercept = None


def _is_taken_by_paw(paw: Workspace, execute: Callable[[str], None], line: Place) -> bool:
    """NAME i text renames a parameter, and +command runs a PAW command."""
    names = paw.shell.session.table.names
    if renaming := _RENAMING.fullmatch(line.text):
        if int(renaming[1]) in names:
            names[int(renaming[1])] = unquote(renaming[2].strip())
        else:
            paw.report(InputError(f"there is no parameter {renaming[1]}", line))
    elif line.text.lstrip().startswith("+"):
        for command in commands_in(line.text.lstrip()[1:]):
            paw.attempt(functools.partial(execute, command))
    else:
        return False
    return True
