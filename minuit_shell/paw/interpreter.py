"""The PAW interpreter: calling macros, and the way of a line to its command."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from enum import Enum, auto

from minuit_shell import capacity
from minuit_shell.errors import InputError, MinuitError, Place, did_you_mean
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.text import read_file
from minuit_shell.paw.fitting.dialogue import Minuit
from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.arguments import IMPLEMENTED, TooFewArgumentsError, bind, parameters_of
from minuit_shell.paw.kuip.macros import KEYWORDS, Macro, read_macros
from minuit_shell.paw.kuip.runner import Leave, Reach, Runner
from minuit_shell.paw.kuip.substitution import with_functions, with_names
from minuit_shell.paw.kuip.system_functions import FUNCTIONS, call_function
from minuit_shell.paw.kuip.variables import Variables
from minuit_shell.paw.kuip.words import commands_in, first_word, shield, unquote, with_blanks
from minuit_shell.paw.problems import FatalMacroError
from minuit_shell.paw.workspace import Workspace

_EXTENSION = re.compile(r"\.kumac$", re.IGNORECASE)


class SearchOrder(Enum):
    """What the first word of a typed line may be. Inside a macro it is always a command."""

    COMMAND = auto()
    AUTO = auto()  # a command, or else a macro
    AUTOREVERSE = auto()  # a macro, or else a command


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
        self.latest_command = ""
        self.translates_aliases = self.translates_environment = True
        self.search_order = SearchOrder.COMMAND
        self._running: list[Runner] = []
        self._typed_variables = self.variables
        self._loaded: dict[str, tuple[object, list[Macro]]] = {}
        self.routines.attach(self)

    # Running

    def run_file(self, path: str) -> bool:
        """Run the first macro of a file. False if it has asked to leave PAW."""
        return self._outermost(lambda: self._call(self._macros_in(path), "", path, []))

    def run_typed(self, macros: list[Macro]) -> bool:
        """Run statements whose variables stay for the next. False if they ask to leave PAW."""
        return self._outermost(lambda: self._run(macros[0], macros, self._typed_variables))

    def exec_macro(self, name: str, arguments: Sequence[str]) -> str:
        """Run file, file#macro or a macro of the present file, and give its value."""
        file, *inner = name.split("#")  # EXEC [0]#other names two macros, and means the last
        macro = inner[-1] if inner else ""
        siblings = self._running[-1].siblings if self._running else []
        if not file or (not macro and _named(siblings, file)):
            return self._call(siblings, macro or file, self.place.file, arguments)
        path = self._macro_file(file)
        if not os.path.exists(path):
            raise FatalMacroError(f"there is no macro file {path}")
        return self._call(self._macros_in(path), macro, path, arguments)

    def execute(self, text: str) -> None:
        """Run one command, as it was written. An alias may stand for several."""
        word, rest = first_word(text)
        alias = self.command_aliases.get(word.upper())
        if alias is None and word.upper() in self.aliases and not tree.find(word):
            alias = self.aliases[word.upper()]
        if alias is None or not self.translates_aliases:
            self._dispatch(word, rest)
        else:
            for command in commands_in(f"{alias} {rest}"):
                self._dispatch(*first_word(command))
        self.latest_command = text

    def _dispatch(self, word: str, rest: str) -> None:
        if "[" in word or "$" in word:
            word, rest = first_word(f"{unquote(self.substitute(word))} {rest}")
        if not word:
            return
        if word.upper() in KEYWORDS and not tree.find(word):  # going on could run what it skips
            raise FatalMacroError(f"{word} must be written out, as a statement of a macro")
        if self._is_typed_macro(word):
            word, rest = "MACRO/EXEC", f"{word} {rest}"
        entry = tree.resolve(word.removeprefix("@"))
        if entry.path not in IMPLEMENTED:
            raise InputError(f"{entry.path} is a PAW command that minuit-shell does not have")
        with_aliases = not (word.startswith("@") or entry.path.startswith("KUIP/ALIAS/"))
        rest = self.substitute(rest, with_aliases=with_aliases)
        IMPLEMENTED[entry.path](self, *self._arguments(entry, rest))

    def _is_typed_macro(self, word: str) -> bool:
        if self.search_order is SearchOrder.COMMAND or self.variables is not self._typed_variables:
            return False
        if self.search_order is SearchOrder.AUTO and tree.starting_with(word):
            return False
        return os.path.isfile(self._macro_file(word.partition("#")[0]))

    def _arguments(self, entry: tree.Entry, text: str) -> list[object]:
        try:
            return bind(entry, text, self.calculator, self.note)
        except TooFewArgumentsError as error:
            if with_blanks(text) != text:  # one variable may hold several of them
                return self._arguments(entry, with_blanks(text))
            answer = self.terminal.has_person and self.terminal.ask(f"{error.parameter}? ")
            if not (answer and answer.text.strip()):
                raise
        return self._arguments(entry, f"{text} {answer.text}")

    def apply(self, heading: str, lines: Sequence[Place]) -> None:
        self._application(self, unquote(self.substitute(heading)), lines)

    def substitute(self, text: str, *, with_aliases: bool = True) -> str:
        return self.with_functions(self.with_names(text, with_aliases=with_aliases))

    def with_names(self, text: str, *, with_aliases: bool = True) -> str:
        aliases = self.aliases if with_aliases and self.translates_aliases else {}
        return with_names(text, self.variables, aliases)

    def with_functions(self, text: str) -> str:
        return with_functions(text, self._value_of_dollar)

    def _value_of_dollar(self, name: str, arguments: list[str] | None) -> str | None:
        """Of a function or an environment variable. Anything else is text, such as a cut's name."""
        declared = FUNCTIONS.get(name.upper())
        if arguments is None and (declared is None or parameters_of(declared)):
            value = os.environ.get(name) if self.translates_environment else None
            return None if value is None else shield(value)
        if declared:
            return call_function(self, self.calculator, name.upper(), arguments or [])
        self.note(f"${name} is no function, and stays as text{did_you_mean(name, FUNCTIONS)}")
        return None

    # Macros

    def _outermost(self, work: Callable[[], object]) -> bool:
        self._noted.clear()
        try:
            with self.minuit.in_charge():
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

    def _macro_file(self, file: str) -> str:
        stem = _EXTENSION.sub("", file)
        path = self.find_file(file if stem != file else f"{file}.kumac", self.folders.macro_path)
        if not os.path.exists(path) and os.path.isfile(as_named := self.find_file(stem)):
            return as_named
        return path

    def _call(self, macros: list[Macro], name: str, file: str, arguments: Sequence[str]) -> str:
        macro = _named(macros, name) if name else macros[0]
        if macro is None:
            raise FatalMacroError(f"there is no macro {name} in {file}")
        variables = Variables(self.globals, f"{file}#{macro.name}" if macro.name else file)
        declared = [self.with_functions(word) for word in macro.parameters]
        variables.take_arguments(declared, arguments)
        result = self._run(macro, macros, variables)
        self.variables.set("@", result)
        return result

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


def _named(macros: list[Macro], name: str) -> Macro | None:
    return next((macro for macro in macros if macro.name.upper() == name.upper()), None)
