"""What a PAW run holds, and how it reports."""

import contextlib
import fnmatch
import os
from collections.abc import Callable, Sequence
from typing import Any, Self, TypeVar

from minuit_shell.errors import MinuitError, Place, located
from minuit_shell.hbook.axis import Singles
from minuit_shell.interpreter.shell import Shell
from minuit_shell.paw.folders import Folders
from minuit_shell.paw.folders import write_lines as write_lines
from minuit_shell.paw.kuip.arithmetic import Calculator
from minuit_shell.paw.kuip.variables import Variables
from minuit_shell.paw.pictures.backlog import Backlog
from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.problems import FatalMacroError, PawError
from minuit_shell.paw.routines import Routines
from minuit_shell.paw.sigma import Sigma
from minuit_shell.paw.store import Store
from minuit_shell.paw.terminal import Terminal
from minuit_shell.paw.units import Printer, Units
from minuit_shell.paw.vectors import Vectors

_Part = TypeVar("_Part")


class Workspace:
    """Vectors, histograms, variables and pictures. Errors go through the MINUIT shell."""

    def __init__(
        self, shell: Shell, *, plots: str | None = None, allow_shell: bool = False
    ) -> None:
        self.shell, self.paper = shell, shell.paper
        self.allow_shell = allow_shell
        self.place = Place("", 0)  # of the statement being run
        self.status = 0  # of the latest command, for $IQUEST(1)
        self.aliases: dict[str, str] = {}
        self.command_aliases: dict[str, str] = {}
        self.globals: dict[str, str] = {}
        self.folders = Folders()
        self.units = Units()
        self.printer = Printer(self.paper, self.units)
        self.terminal = Terminal(self.paper)
        self.vectors = Vectors()
        self.calculator = Calculator(self.vectors)
        self.sigma = Sigma(self.vectors, self._random_numbers, self.paper, self.note)
        self.store = Store(self.calculator, self.note, self.printer.write)
        self.routines = Routines(self.vectors, self.find_file)
        self.backlog = Backlog(plots, self.note)
        self.variables = Variables(self.globals)  # of the running macro, or of typed lines
        self._noted: set[str] = set()
        self._parts: dict[object, Any] = {}
        self._closing = contextlib.ExitStack()
        for close in (self.backlog.close, self.routines.close, self.store.close_all):
            self._closing.callback(close)
        self.units.when_opened.append(self.routines.connect)
        self.units.when_closed += [self._close_file, self.routines.disconnect]

    @property
    def canvas(self) -> Canvas:
        return self.backlog.canvas

    def part(self, make: Callable[[Self], _Part]) -> _Part:
        """The run's one `make(self)`, made at first use. Any `close` of it is called at the end."""
        if make not in self._parts:
            self._parts[make] = made = make(self)
            if hasattr(made, "close"):
                self._closing.callback(made.close)
        part: _Part = self._parts[make]
        return part

    def import_globals(self, names: str) -> None:
        for pattern in names.upper().replace(",", " ").split():
            matches = fnmatch.filter(self.globals, pattern) if "*" in pattern else [pattern]
            self.variables.imported.update(matches)

    def find_file(self, name: str, others: Sequence[str] = ()) -> str:
        """A file to read: in the current folder, as in PAW, or else beside the macro."""
        return self.folders.find(name, [*others, os.path.dirname(self.place.file)])

    def close(self) -> None:
        """Close every part, the latest first, even if one of them fails."""
        self._closing.close()

    def _random_numbers(self, count: int) -> Singles:
        return self.routines.generators.rndm(count)

    def _close_file(self, unit: int) -> None:
        if unit:
            self.store.close(unit)
        else:
            self.store.close_all()

    def attempt(self, command: Callable[[], None]) -> bool:
        """Run a command and report its failure. False if the macro should know of one."""
        place, quest = self.place, self.routines.quest
        quest[0] = 0
        try:
            command()
        except MinuitError as error:
            self.fail(error, place)
        else:
            self.status = int(quest[0])  # Fortran tells of a failure through IQUEST(1)
        quest[0] = 0
        return not self.status

    def fail(self, error: MinuitError, place: Place) -> None:
        """Report an error and set the status, unless it ends all macros."""
        error.place = error.place or place
        if isinstance(error, FatalMacroError):
            raise error
        self.status = int(error.sets_status if isinstance(error, PawError) else True)
        self.report(error)

    def report(self, error: MinuitError) -> None:
        if isinstance(error, PawError):
            for line in error.printout:
                (self.printer if line.startswith(" ***** ") else self.paper).write(line)
            error.printout = ()  # a strict shell raises it again, through every calling macro
        self.shell.report(error)

    def note(self, advice: str, place: Place | None = None) -> None:
        """Remark on a line, once however often it runs."""
        place = place or self.place
        text = located(f"note: {advice}", place if place.file else None)
        if text not in self._noted:
            self._noted.add(text)
            self.shell.write_note(text)
