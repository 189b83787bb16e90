"""Option M: the user's own commands to MINUIT, with the two that PAW adds."""

from __future__ import annotations

import functools
import re
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError, Place
from minuit_shell.language.source import Expect, Source
from minuit_shell.paw.kuip.words import commands_in, unquote

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_RENAMING = re.compile(r"\s*NAME\s+([0-9]{1,9})\s+(\S.*)", re.IGNORECASE)


class Commands(Source):
    """The lines of an APPLICATION HMINUIT block, or else those of standard input."""

    def __init__(self, paw: Paw, stored: list[Place] | None) -> None:
        piped = iter(functools.partial(paw.terminal.ask, "Minuit > "), None)
        super().__init__(piped if stored is None else iter(stored))
        self._paw = paw

    def fetch(self, expect: Expect) -> Place | None:
        while (line := super().fetch(expect)) and _is_taken_by_paw(self._paw, line):
            pass
        return line


def run_minuit_prompt(paw: Paw) -> None:
    """MINUIT's own prompt, where PAW sees each line first for as long as the fit lasts."""
    from minuit_shell.repl.prompt import run_prompt

    shell, run_line = paw.shell, paw.shell.run_line
    vars(shell)["run_line"] = lambda line: None if _is_taken_by_paw(paw, line) else run_line(line)
    try:
        run_prompt(shell)
    finally:
        del shell.run_line


def _is_taken_by_paw(paw: Paw, line: Place) -> bool:
    """NAME i text renames a parameter, and +command runs a PAW command."""
    names = paw.shell.session.table.names
    if renaming := _RENAMING.fullmatch(line.text):
        if int(renaming[1]) in names:
            names[int(renaming[1])] = unquote(renaming[2].strip())
        else:
            paw.report(InputError(f"there is no parameter {renaming[1]}", line))
    elif line.text.lstrip().startswith("+"):
        for command in commands_in(line.text.lstrip()[1:]):
            paw.attempt(functools.partial(paw.execute, command))
    else:
        return False
    return True
