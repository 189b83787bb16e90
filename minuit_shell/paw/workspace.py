"""What a PAW run holds, and how it reports."""

import fnmatch
import os
from collections.abc import Callable, Iterator, Sequence

from minuit_shell.errors import InputError, MinuitError, Place, located
from minuit_shell.files import reason_of, write_atomically
from minuit_shell.interpreter.shell import Shell
from minuit_shell.paw.kuip.arithmetic import Calculator
from minuit_shell.paw.kuip.variables import Variables
from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.problems import FatalMacroError, PawError
from minuit_shell.paw.routines import Routines
from minuit_shell.paw.sigma import Sigma
from minuit_shell.paw.store import Store
from minuit_shell.paw.terminal import Terminal
from minuit_shell.paw.vectors import Vectors


class Folders:
    def __init__(self) -> None:
        self.current = ""  # as LCDIR has set it; the process itself stays where it is
        self.macro_path: list[str] = []
        self.reading: Iterator[Place] | None = None  # the file that VECTOR/READ has left open
        self.writing: str | None = None  # and that of VECTOR/WRITE

    def destination(self, name: str) -> str:
        return os.path.join(self.current, os.path.expandvars(os.path.expanduser(name.strip())))

    def find(self, name: str, others: Sequence[str]) -> str:
        """Look in the current folder, then in `others`. Old macros often shout their file names."""
        paths = (
            os.path.join(folder, self.destination(spelling))
            for spelling in (name, name.lower())
            for folder in ("", *others)
        )
        return next(filter(os.path.exists, paths), self.destination(name))


def write_lines(path: str, lines: Sequence[str], *, append: bool = False) -> None:
    text = "".join(line + "\n" for line in lines)
    if not append:
        write_atomically(path, text)
        return
    try:
        with open(path, "a", encoding="utf-8", errors="replace") as stream:
            stream.write(text)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {reason_of(error)}") from None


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
        self.cuts: dict[str, str] = {}  # by name, such as $1
        self.folders = Folders()
        self.terminal = Terminal(self.paper)
        self.vectors = Vectors()
        self.calculator = Calculator(self.vectors)
        self.sigma = Sigma(self.vectors, self.note)
        self.store = Store(self.calculator, self.note)
        self.routines = Routines(self.vectors, self.find_file)
        self.canvas = Canvas(plots)
        self.variables = Variables(self.globals)  # of the running macro, or of typed lines
        self._noted: set[str] = set()

    def import_globals(self, names: str) -> None:
        for pattern in names.upper().replace(",", " ").split():
            matches = fnmatch.filter(self.globals, pattern) if "*" in pattern else [pattern]
            self.variables.imported.update(matches)

    def find_file(self, name: str, others: Sequence[str] = ()) -> str:
        """A file to read: in the current folder, as in PAW, or else beside the macro."""
        return self.folders.find(name, [*others, os.path.dirname(self.place.file)])

    def close(self) -> None:
        self.store.close_all()
        self.routines.close()
        self.canvas.close()

    def attempt(self, command: Callable[[], None]) -> bool:
        """Run a command and report its failure. False if the macro should know of one."""
        place = self.place
        try:
            command()
        except MinuitError as error:
            error.place = error.place or place
            if isinstance(error, FatalMacroError):
                raise
            self.status = int(error.sets_status if isinstance(error, PawError) else True)
            self.report(error)
        else:
            self.status = 0
        return not self.status

    def report(self, error: MinuitError) -> None:
        if isinstance(error, PawError):
            self.paper.write_all(error.printout)
            error.printout = ()  # a strict shell raises it again, through every calling macro
        self.shell.report(error)

    def note(self, advice: str, place: Place | None = None) -> None:
        """Remark on a line, once however often it runs."""
        text = located(f"note: {advice}", place or self.place)
        if text not in self._noted:
            self._noted.add(text)
            self.shell.write_note(text)
