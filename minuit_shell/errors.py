"""The exceptions that every layer may raise, and that users are meant to read."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Place(NamedTuple):
    """A position in the input, for messages."""

    file: str
    line: int
    text: str = ""
    column: int | None = None

    def at(self, column: int | None) -> Place:
        return self._replace(column=column)

    @property
    def indentation(self) -> int:
        return len(self.text) - len(self.text.lstrip())

    def at_start(self) -> Place:
        return self.at(self.indentation)


class MinuitError(Exception):
    """Base of the errors that minuit-shell raises on purpose."""

    place: Place | None = None


class InputError(MinuitError, ValueError):
    """A command, a file or an argument that cannot be used as it stands."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return located(self.cause, self.place)


class TooLargeError(InputError):
    """Input past a size in `capacity`. Unlike bad arithmetic, no macro passes it on as text."""


class FormulaError(InputError):
    """A fault at a known column of a formula."""

    def __init__(self, cause: str, column: int) -> None:
        super().__init__(cause)
        self.column = column


class FcnError(MinuitError):
    """The user's FCN raised, or returned something that is no number."""

    def __init__(self, cause: str, point: Sequence[float] = (), user_traceback: str = "") -> None:
        super().__init__(cause, point, user_traceback)
        self.cause = cause
        self.point = tuple(point)
        self.user_traceback = user_traceback
        self.named_values: list[tuple[str, float]] = []

    def __str__(self) -> str:
        lines = [located(self.cause, self.place), *self.user_traceback.splitlines()]
        if self.named_values:
            lines.append("The parameters were:")
            lines += [f"  {name} = {value!r}" for name, value in self.named_values]
        return "\n".join(lines)


class CompiledCodeError(FcnError):
    """A failure that comes with its own report, as there is no Python traceback to show."""


_QUOTED_WIDTH = 100
_TRACEBACK_VARIABLE = "MINUIT_SHELL_TRACEBACK"


def located(message: str, place: Place | None) -> str:
    """Put ``file:line`` before a message, with a caret under the culprit if that is known."""
    if place is None:
        return message
    prefix = f"{place.file}:{place.line}: "
    if place.column is None or not place.text:
        return prefix + message
    start = max(place.column - _QUOTED_WIDTH // 2, 0)
    excerpt = place.text[start : start + _QUOTED_WIDTH]
    shown = "".join(c if c.isprintable() else " " for c in excerpt).rstrip()
    return f"{prefix}{shown}\n{' ' * (len(prefix) + place.column - start)}^ {message}"


def wants_tracebacks() -> bool:
    """Whether a fault of our own should be raised, and not put in one line."""
    return bool(os.environ.get(_TRACEBACK_VARIABLE))


def internal_error(error: Exception) -> str:
    return (
        f"internal error ({type(error).__name__}: {error}); "
        f"{_TRACEBACK_VARIABLE}=1 shows the details for a bug report"
    )


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A clause that offers the choice nearest to a mistyped word, or nothing."""
    import difflib

    by_capitals = {choice.upper(): choice for choice in choices}
    nearest = difflib.get_close_matches(word[:80].upper(), by_capitals, n=1)
    return f"; did you mean {by_capitals[nearest[0]]}?" if nearest else ""
