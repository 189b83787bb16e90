"""The PAW interpreter: calling macros, and the way of a line to its command."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Sequence

from minuit_shell import capacity
from minuit_shell.errors import InputError, MinuitError, Place
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.text import read_file
from minuit_shell.paw.fitting.dialogue import Minuit
from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.arguments import IMPLEMENTED, TooFewArgumentsError, bind
from minuit_shell.paw.kuip.macros import Macro, read_macros
from minuit_shell.paw.kuip.runner import Leave, Reach, Runner
from minuit_shell.paw.kuip.substitution import substitute
from minuit_shell.paw.kuip.system_functions import call_function
from minuit_shell.paw.kuip.variables import Variables
from minuit_shell.paw.kuip.words import commands_in, first_word, unquote, with_blanks
from minuit_shell.paw.problems import FatalMacroError
from minuit_shell.paw.workspace import Workspace

_EXTENSION = ".kumac"


class Paw(Workspace):
    """Runs macros and typed lines. `paw.commands.start_paw` makes one that knows the commands.

    `application` runs an APPLICATION block, and `preview` sees each macro file before it runs.
    """

    def __init__(
        self,
        shell: Shell,
        application: Callable[[Paw, str, Sequence[Place]], None],
        preview: Callable[[Paw, list[Macro]], None],
        *,
        plots: str | None = None,
        allow_shell: bool = False,
    ) -> None:
        super().__init__(shell, plots=plots, allow_shell=allow_shell)
        self.minuit = Minuit(self, self.execute)
        self._application, self._preview = application, preview
        self._functions = functools.partial(call_function, self, self.calculator)
        self._running: list[Runner] = []
        self._typed_variables = self.variables
        self._loaded: dict[str, tuple[object, list[Macro]]] = {}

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
        self._application(self, unquote(self.substitute(heading)), lines)

    def substitute(self, text: str, *, with_aliases: bool = True) -> str:
        return substitute(
            text, self.variables, self.aliases if with_aliases else {}, self._functions
        )

    # Reporting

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
            self._preview(self, self._loaded[path][1])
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
        if len(self._running) >= capacity.EXEC_DEPTH:
            cause = f"macros are nested more than {capacity.EXEC_DEPTH} deep; does one call itself?"
            raise FatalMacroError(cause)
        place, outer, self.variables = self.place, self.variables, variables
        self._running.append(Runner(self, self, macro, siblings))
        try:
            return self._running[-1].run()
        finally:
            self._running.pop()
            self.place, self.variables = place, outer
