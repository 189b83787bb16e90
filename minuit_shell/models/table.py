"""The data of a fit: named columns of equal length, each read when it is first used."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError, Place
from minuit_shell.language.fields import quote
from minuit_shell.language.formulas import WORD

_MOST_LISTED = 40


class Table:
    """`source` names it in messages."""

    def __init__(
        self, source: str, rows: int, names: Iterable[str], read: Callable[[str], Any]
    ) -> None:
        self.source, self.rows, self.names = source, rows, list(names)
        self.skipped: list[str] = []  # columns that hold no numbers, or several in a row
        self.aliases: dict[str, str] = {}  # such as col1
        self.tentative: Sequence[str] = ()  # names from a comment, which give way to x, y and dy
        self.lines: Sequence[int] | None = None  # of each row in a text file
        self.row_word = "row"
        self.ignores_case = False
        self.location: tuple[str, str] | None = None  # a file's absolute path, and any :object
        self._read = read
        self._columns: dict[str, Array] = {}

    def __getitem__(self, name: str) -> Array:
        if name not in self._columns:
            column = np.ma.filled(
                np.ma.array(self._read(name), dtype=np.float64, copy=True), np.nan
            )
            if column.shape != (self.rows,):
                raise InputError(f"{name} in {self.source} does not hold {self.rows} numbers")
            self._columns[name] = column
        return self._columns[name]

    def spellings(self, words: Iterable[str]) -> dict[str, str]:
        """The column for each name that a formula of these words may use."""
        is_plain = any(word in ("x", "y", "dy") and word not in self.names for word in words)
        names = [name for name in self.names if not (is_plain and name in self.tentative)]
        return self.aliases | {name: name for name in names}

    def refusal(self, row: int, cause: str) -> InputError:
        if self.lines is not None:
            return InputError(cause, Place(self.source, int(self.lines[row])))
        return InputError(f"{self.source}, {self.row_word} {row + 1}: {cause}")


def of_arrays(source: str, columns: Mapping[str, Any], row_word: str = "row") -> Table:
    table = Table(source, len(next(iter(columns.values()))), columns, columns.__getitem__)
    table.row_word = row_word
    return table


def as_written(name: str) -> str:
    """A name as a formula must have it."""
    return name if re.fullmatch(WORD, name) else quote(name)


def listing(names: Sequence[str]) -> str:
    more = [f"and {len(names) - _MOST_LISTED} more"] * (len(names) > _MOST_LISTED)
    return ", ".join([*map(as_written, names[:_MOST_LISTED]), *more])
