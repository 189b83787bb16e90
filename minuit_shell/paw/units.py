"""The numbered units of FORTRAN/FILE, and the one to which HBOOK prints."""

import contextlib
import io
import os
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from minuit_shell.errors import InputError
from minuit_shell.paw.folders import write_lines
from minuit_shell.printout.narrator import Paper


class Unit(NamedTuple):
    path: str
    status: str  # OLD, APPEND, NEW and so on, in capitals


class Units:
    """Only the table. Whatever reads or writes a unit asks to be told of changes to it."""

    def __init__(self) -> None:
        self.connected: dict[int, Unit] = {}
        self.when_opened: list[Callable[[int, str, str], None]] = []  # number, path and status
        self.when_rewound: list[Callable[[int], None]] = []
        self.when_closed: list[Callable[[int], None]] = []  # 0 stands for all units

    def __getitem__(self, number: int) -> Unit:
        if number not in self.connected:
            raise InputError(f"unit {number} is not open; FORTRAN/FILE {number} name opens it")
        return self.connected[number]

    def open(self, number: int, path: str, status: str = "") -> None:
        if number <= 0:
            raise InputError(f"a unit has a positive number, not {number}")
        if status == "OLD" and not os.path.isfile(path):
            raise InputError(f"there is no file {path}")
        if number in self.connected:
            self.close(number)
        self.connected[number] = Unit(path, status)
        for listener in self.when_opened:
            listener(number, path, status)

    def rewind(self, number: int) -> None:
        for listener in self.when_rewound:
            listener(number)

    def close(self, number: int) -> None:
        """The listeners also hear of units that are not in the table, such as HBOOK files."""
        for closed in [number] if number else list(self.connected):
            self.connected.pop(closed, None)
        for listener in self.when_closed:
            listener(number)


class Printer(Paper):
    """HBOOK's printout. It goes with all the rest, unless OUTPUT_LP has sent it to a unit."""

    def __init__(self, terminal: Paper, units: Units) -> None:
        super().__init__(None)
        self._terminal, self._units = terminal, units
        self.unit: int | None = None
        units.when_closed.append(self._leave)

    def write_all(self, lines: Iterable[str]) -> None:
        if self.unit is None:
            self._terminal.write_all(lines)
        else:
            write_lines(self._units[self.unit].path, [line.rstrip() for line in lines], append=True)

    @contextlib.contextmanager
    def taking_over(self) -> Iterator[None]:
        """Meanwhile, what is written to the terminal's paper goes where HBOOK's printout goes."""
        if self.unit is None:
            yield
            return
        terminal, self._terminal.stream = self._terminal.stream, (held := io.StringIO())
        try:
            yield
        finally:
            self._terminal.stream = terminal
            self.write_all(held.getvalue().splitlines())

    def _leave(self, closed: int) -> None:
        if closed in (0, self.unit):
            self.unit = None
