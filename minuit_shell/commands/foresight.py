"""Finding, before a fit begins, the later lines that will be unable to write their files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from minuit_shell.commands.parsing import command_in, text_argument
from minuit_shell.errors import InputError, Place
from minuit_shell.language.fields import is_filler

if TYPE_CHECKING:
    from minuit_shell.commands.shell import Shell

_CLOSING = ("STOP", "EXIT", "QUIT", "RETURN")
_MOST_WARNINGS = 10


def warn_of_destinations(shell: Shell, lines: Iterable[Place]) -> None:
    """The run goes on, since the folder may yet be made. Only a strict shell stops here."""
    for _, error in zip(range(_MOST_WARNINGS), _failures(shell, lines), strict=False):
        if shell.strict:
            shell.report(error)
        shell.note(f"this line is going to fail: {error.cause}", error.place)


def _failures(shell: Shell, lines: Iterable[Place]) -> Iterator[InputError]:
    title_due = False
    checked: set[str] = set()
    for line in lines:
        if is_filler(line.text):
            continue
        command = None if title_due else command_in(line.text)
        title_due = False
        if command is None:
            continue
        if command.name in _CLOSING:
            return
        title_due = command.name == "END" or (
            command.name == "SET TITLE" and not text_argument(line)
        )
        if command.check_destination and line.text not in checked:
            checked.add(line.text)
            try:
                command.check_destination(shell, text_argument(line))
            except InputError as error:
                yield InputError(error.cause, line)
