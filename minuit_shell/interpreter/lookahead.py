"""Finding, before a fit begins, the later lines that will be unable to write their files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from minuit_shell.errors import InputError, Place
from minuit_shell.interpreter.parsing import command_in, text_argument
from minuit_shell.language.fields import is_filler

_CLOSING = ("STOP", "EXIT", "QUIT", "RETURN")


def bad_destinations(shell: object, lines: Iterable[Place]) -> Iterator[InputError]:
    """The `shell` is only handed on to each command's own check."""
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
