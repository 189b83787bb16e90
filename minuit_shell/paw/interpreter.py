"""The PAW interpreter: what a run holds, and the way of a line to its command."""

from __future__ import annotations

import fnmatch
import os
from collections.abc import Callable, Sequence

from minuit_shell.commands.shell import Shell
from minuit_shell.errors import InputError, MinuitError, Place, located
from minuit_shell.language.text import read_file
from minuit_shell.paw import commands, limits
from minuit_shell.paw.fitting.dialogue import Minuit
from minuit_shell.paw.folders import Folders
from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.arguments import IMPLEMENTED, TooFewArgumentsError, bind
from minuit_shell.paw.kuip.arithmetic import Calculator
from minuit_shell.paw.kuip.macros import Macro, read_macros
from minuit_shell.paw.kuip.runner import Leave, Reach, Runner
from minuit_shell.paw.kuip.substitution import substitute
from minuit_shell.paw.kuip.system_functions import SystemFunctions
from minuit_shell.paw.kuip.variables import Variables
from minuit_shell.paw.kuip.words import commands_in, first_word, unquote, with_blanks
from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.problems import FatalMacroError, PawError
from minuit_shell.paw.routines import Routines
from minuit_shell.paw.sigma import Sigma
from minuit_shell.paw.store import Store
from minuit_shell.paw.terminal import Terminal
from minuit_shell.paw.vectors import Vectors

_EXTENSION = ".kumac"


class Paw:
    """Runs macros and typed lines. Fits, printout and errors go through the MINUIT shell."""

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
        self.minuit = Minuit(self)
        self._functions = SystemFunctions(self)
        self._running: list[Runner] = []
        self._typed_variables = Variables(self.globals)
        self._loaded: dict[str, tuple[object, list[Macro]]] = {}
        self._noted: set[str] = set()

    @property
    def variables(self) -> Variables:
        return self._running[-1].variables if self._running else self._typed_variables

    # Running

    def run_file(self, path: str) -> bool:
        """Run the first macro of a file. False if it has asked to leave PAW."""
        return self._outermost(lambda: self._call(self._macros_in(path), "", path, []))

    def run_typed(self, macros: list[Macro]) -> bool:
        """Run statements whose variables stay for the next. False if they ask to leave PAW."""
        return self._outermost(lambda: self._run(macros[0], macros, self._typed_variables))

    def exec_macro(self, name: str, arguments: Sequence[str]) -> None:
        file, _, macro = name.partition("#")
        siblings = self._running[-1].siblings if self._running else []
        if not file or (not macro and any(m.name == file.upper() for m in siblings)):
            self._call(siblings, macro or file, self.place.file, arguments)
            return
        file += "" if file.lower().endswith(_EXTENSION) else _EXTENSION
        path = self.find_file(file, self.folders.macro_path)
        if not os.path.exists(path) and os.path.isfile(as_named := self.find_file(file[:-6])):
            path = as_named
        if not os.path.exists(path):
            raise FatalMacroError(f"there is no macro file {path}")
        self._call(self._macros_in(path), macro, path, arguments)

    def execute(self, text: str) -> None:
        """Run one command, as it was written. An alias may stand for several."""
        word, rest = first_word(text)
        alias = self.command_aliases.get(word.upper(), self.aliases.get(word.upper()))
        for command in [text] if alias is None else commands_in(f"{alias} {rest}"):
            self._dispatch(*first_word(command))

    def _dispatch(self, word: str, rest: str) -> None:
        if "[" in word or "$" in word:
            word, rest = first_word(f"{unquote(self.substitute(word))} {rest}")
        if not word:
            return
        entry = tree.resolve(word)
        if entry.path not in IMPLEMENTED:
            raise InputError(f"{entry.path} is a PAW command that minuit-shell does not have")
        rest = self.substitute(rest, with_aliases=not entry.path.startswith("KUIP/ALIAS/"))
        try:
            values = bind(entry, rest, self.calculator)
        except TooFewArgumentsError:  # one variable may hold several of them
            values = bind(entry, with_blanks(rest), self.calculator)
        IMPLEMENTED[entry.path].handler(self, *values)

    def apply(self, heading: str, lines: Sequence[Place]) -> None:
        commands.applications.run(self, unquote(self.substitute(heading)), lines)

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

    def substitute(self, text: str, *, with_aliases: bool = True) -> str:
        return substitute(
            text, self.variables, self.aliases if with_aliases else {}, self._functions
        )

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

    # Reporting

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

    # Macros

    def _outermost(self, work: Callable[[], object]) -> bool:
        self._noted.clear()
        try:
            work()
        except Leave as leave:
            return leave.reach is not Reach.PAW
        except MinuitError as error:
            self.report(error)
        return True

    def _macros_in(self, path: str) -> list[Macro]:
        """A file is read again only if it has changed, since loops call macros many times."""
        status = os.stat(path) if os.path.isfile(path) else None
        stamp = (status.st_mtime_ns, status.st_size, status.st_ino) if status else object()
        if path not in self._loaded or self._loaded[path][0] != stamp:
            self._loaded[path] = stamp, read_macros(read_file(path))
            commands.graphics.foresee_prints(self, self._loaded[path][1])
        return self._loaded[path][1]

    def _call(self, macros: list[Macro], name: str, file: str, arguments: Sequence[str]) -> None:
        macro = next((m for m in macros if not name or m.name == name.upper()), None)
        if macro is None:
            raise FatalMacroError(f"there is no macro {name} in {file}")
        variables = Variables(self.globals, file)
        variables.take_arguments(macro.parameters, arguments)
        result = self._run(macro, macros, variables)
        self.variables.set("@", result)

    def _run(self, macro: Macro, siblings: list[Macro], variables: Variables) -> str:
        if len(self._running) >= limits.EXEC_DEPTH:
            cause = f"macros are nested more than {limits.EXEC_DEPTH} deep; does one call itself?"
            raise FatalMacroError(cause)
        place = self.place
        self._running.append(Runner(self, macro, siblings, variables))
        try:
            return self._running[-1].run()
        finally:
            self._running.pop()
            self.place = place
