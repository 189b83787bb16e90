"""Running the steps of one macro."""

import fnmatch
import re
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from typing import Protocol

from minuit_shell.errors import InputError, MinuitError, Place, TooLargeError
from minuit_shell.language.numbers import number_text, read_number
from minuit_shell.paw.kuip.macros import Action, Macro, Step
from minuit_shell.paw.kuip.substitution import with_variables
from minuit_shell.paw.kuip.words import (
    closing_parenthesis,
    shield,
    split_list,
    split_words,
    unquote,
    unquote_prose,
    unshield,
)
from minuit_shell.paw.problems import FatalMacroError
from minuit_shell.paw.workspace import Workspace

_CALL = re.compile(r"\$\w+(?=\(|$)")
_VARIABLE = re.compile(r"\[(?:[^][]|\[[^][]*\])*\]")
_REACTION = re.compile(r"(GO\s*TO|\w+)\s*(.*)", re.IGNORECASE)


class Reach(Enum):
    MACROS = auto()  # STOPM
    PAW = auto()  # EXIT and QUIT


class Leave(BaseException):
    """Unwinds all running macros. It is no error, so no handler of errors may catch it."""

    def __init__(self, reach: Reach) -> None:
        self.reach = reach


class Dispatcher(Protocol):
    """What turns the text of a statement into an action."""

    def substitute(self, text: str) -> str: ...

    def with_names(self, text: str) -> str: ...

    def with_functions(self, text: str) -> str: ...

    def execute(self, text: str) -> None: ...

    def apply(self, heading: str, lines: Sequence[Place]) -> None: ...


class Runner:
    """One call of a macro: its variables, its place, and the state of its loops."""

    def __init__(
        self, paw: Workspace, dispatcher: Dispatcher, macro: Macro, siblings: list[Macro]
    ) -> None:
        self.siblings = siblings  # the macros of the same file
        self.variables = paw.variables
        self._dispatcher, self._substitute = dispatcher, dispatcher.substitute
        self._paw, self._macro = paw, macro
        self._next = 0
        self._loops: dict[int, Iterator[str]] = {}  # by the step that takes the next value
        self._selector = ""
        self._on_error, self._watching = "CONTINUE", True
        self._result = "0"

    def run(self) -> str:
        """Run to the end, and give the value returned. Only a failed command is survived."""
        paw, steps = self._paw, self._macro.steps
        for place in self._macro.surplus:
            paw.note(f"this {place.text.upper()} ends no block, and is ignored", place)
        while self._next < len(steps):
            step = steps[self._next]
            self._next += 1
            paw.place = step.place
            try:
                self._perform(step)
            except MinuitError as error:
                error.place = error.place or step.place
                if isinstance(error, FatalMacroError):
                    raise
                paw.report(error)
                break
        return self._result

    def _perform(self, step: Step) -> None:
        paw, text = self._paw, step.text
        match step.action:
            case Action.COMMAND:
                self._attempt(lambda: self._dispatcher.execute(text))
            case Action.APPLICATION:
                self._attempt(lambda: self._dispatcher.apply(text, step.lines))
            case Action.ASSIGN:
                self._assign(self._name(step), text)
            case Action.JUMP:
                self._next = step.target
            case Action.JUMP_UNLESS:
                condition = self._dispatcher.with_names(text)
                if not paw.calculator.holds(condition, self._dispatcher.with_functions):
                    self._next = step.target
            case Action.GOTO:
                self._go_to(text)
            case Action.START_DO:
                self._loops[self._next] = self._counting(self._name(step), *self._do_range(text))
            case Action.START_FOR:
                each = " ".join(map(shield, self.variables.arguments))
                items = split_words(self._substitute(text.replace("[*]", each)))
                self._loops[self._next] = iter([paw.calculator.text(item) for item in items])
            case Action.NEXT_PASS:
                self._next_pass(step)
            case Action.SELECT:
                self._selector = self._value(text)
            case Action.JUMP_UNLESS_MATCHED:
                labels = map(unquote, split_list(self._substitute(text)))
                if not any(fnmatch.fnmatchcase(self._selector, label) for label in labels):
                    self._next = step.target
            case Action.RETURN:
                self._result, self._next = self._value(text or "0"), len(self._macro.steps)
            case Action.STOP:
                raise Leave(Reach.MACROS)
            case Action.SHIFT:
                del self.variables.arguments[:1]
            case Action.READ:
                self._read(self._name(step), unquote(self._substitute(text)))
            case Action.EXTERN:
                paw.import_globals(unquote(self._substitute(text)))
            case Action.ON_ERROR:
                self._on_error, self._watching = text or self._on_error, True
            case Action.OFF_ERROR:
                self._watching = False

    def _attempt(self, command: Callable[[], None]) -> None:
        if not self._paw.attempt(command):
            self._react_to_error()

    def _react_to_error(self) -> None:
        reaction = _REACTION.fullmatch(self._on_error if self._watching else "CONTINUE")
        assert reaction is not None
        match reaction[1][:2].upper():
            case "GO":
                self._go_to(reaction[2])
            case "EX":
                self._perform(Step(Action.RETURN, self._paw.place, reaction[2]))
            case "ST":
                raise Leave(Reach.MACROS)

    def _name(self, step: Step) -> str:
        """Of the variable that a step sets. [a] is the one that a names, or else a itself."""
        if "[" not in step.name:
            return step.name
        name = unshield(with_variables(step.name, self.variables)).upper()
        is_own = _VARIABLE.fullmatch(step.name) and not name[:1].isalpha()
        return step.name[1:-1] if is_own else name

    def _assign(self, name: str, expression: str) -> None:
        """After a function has failed the variable is no number, so no stale value is used."""
        try:
            value = self._value(expression)
        except (FatalMacroError, TooLargeError):
            raise
        except MinuitError as error:
            self.variables.set(name, expression)
            self._paw.fail(error, self._paw.place)
            self._react_to_error()
        else:
            self.variables.set(name, value)

    def _value(self, expression: str) -> str:
        """Only arithmetic is worked out: what a function gives, and [x]. or 00[n], stay as text."""
        text = self._substitute(expression)
        if text == expression or expression.startswith(("-", "+")):
            return self._paw.calculator.text(text)
        is_variable, is_number = (
            _VARIABLE.fullmatch(expression),
            read_number(unshield(text)) is not None,
        )
        if _is_one_call(expression) or bool(is_variable) != is_number:
            return unquote_prose(text)
        return self._paw.calculator.text(text)

    def _go_to(self, label: str) -> None:
        name = unquote(self._substitute(label)).upper().removesuffix(":")
        if name not in self._macro.labels:
            raise InputError(f"this macro has no label {name[:80]}:")
        self._next = self._macro.labels[name]

    def _do_range(self, text: str) -> tuple[float, float, float]:
        parts = split_list(self._substitute(text))
        numbers = [self._paw.calculator.number(unquote(part)) for part in parts]
        if len(numbers) not in (2, 3) or numbers[2:] == [0]:
            raise InputError("DO takes a first value, a last one, and a step that is not 0")
        first, last, step, *_ = *numbers, 1.0
        return first, last, step

    def _counting(self, name: str, first: float, last: float, step: float) -> Iterator[str]:
        """The counter is text like any variable: six digits, and the body may change it."""
        text = number_text(first)
        last = float(number_text(last))
        while (last - float(text)) * step >= 0:
            yield text
            current = self._paw.calculator.number(self.variables.get(name) or "")
            text = number_text(current + step)
            if float(text) == current:
                raise InputError(f"a step of {step:g} is lost in the six digits of {text}")
        self.variables.set(name, text)

    def _next_pass(self, step: Step) -> None:
        if self._next - 1 not in self._loops:
            raise InputError("a GOTO has jumped into this loop")
        value = next(self._loops[self._next - 1], None)
        if value is None:
            self._next = step.target
        else:
            self.variables.set(self._name(step), value)

    def _read(self, name: str, prompt: str) -> None:
        """An empty answer keeps the value that the variable has."""
        answer = self._paw.terminal.ask(f"{prompt or name + '?'} ")
        if answer and answer.text.strip():
            self.variables.set(name, unquote(answer.text.strip()))
        elif self.variables.get(name) is None:
            raise InputError(f"READ got no value for {name} from standard input")


def _is_one_call(expression: str) -> bool:
    call = _CALL.match(expression)
    last = call and (closing_parenthesis(expression, call.end()) or call.end() - 1)
    return last == len(expression) - 1
