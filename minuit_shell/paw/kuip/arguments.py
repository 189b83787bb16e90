"""Declaring what a PAW command does, and handing it the words of a line."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from minuit_shell.errors import InputError
from minuit_shell.language.numbers import read_number
from minuit_shell.paw.kuip.arithmetic import Calculator
from minuit_shell.paw.kuip.tree import ENTRIES, Entry
from minuit_shell.paw.kuip.words import split_named, unquote, words_in

Rest = str  # as an annotation: the rest of the line, still quoted, with its spacing
Quoted = str  # as an annotation: one word, still quoted
Handler = Callable[..., None]
Note = Callable[[str], None]
_Handler = TypeVar("_Handler", bound=Handler)

_DASHED = re.compile(r"-\w+")


REQUIRED = inspect.Parameter.empty  # in place of a default


class Parameter(NamedTuple):
    """Of the function behind a command or a $function."""

    name: str
    kind: str  # its annotation
    default: object

    def value(self, word: str, calculator: Calculator) -> object:
        text = word if self.kind in ("Rest", "Quoted") else unquote(word)
        if self.kind not in ("int", "float"):
            return text
        if not text.strip():
            return self.default
        return calculator.whole(text) if self.kind == "int" else calculator.number(text)


@functools.cache
def parameters_of(function: Callable[..., object]) -> list[Parameter]:
    """All but the first, which is the interpreter."""
    declared = list(inspect.signature(function).parameters.values())[1:]
    return [Parameter(p.name, p.annotation.removesuffix(" | None"), p.default) for p in declared]


IMPLEMENTED: dict[str, Handler] = {}


def command(*paths: str) -> Callable[[_Handler], _Handler]:
    """Declare the function that carries out these commands. Its docstring is their help.

    It gets the interpreter, then PAW's parameters in order, converted as annotated. It may leave
    out trailing parameters that mean nothing here.
    """

    def declare(handler: _Handler) -> _Handler:
        for path in paths:
            IMPLEMENTED[ENTRIES[path].path] = handler
        return handler

    return declare


def description_of(entry: Entry) -> str:
    if entry.path not in IMPLEMENTED:
        return "minuit-shell does not have this command."
    return inspect.getdoc(IMPLEMENTED[entry.path]) or ""


def bind(entry: Entry, text: str, calculator: Calculator, note: Note) -> list[object]:
    """The values for a command's handler, from the substituted text after its name."""
    declared = parameters_of(IMPLEMENTED[entry.path])
    if not declared:
        return []
    values = [parameter.default for parameter in declared]
    for position, word in _words_by_position(entry, declared, text, note).items():
        if position < len(declared) and word != "!":
            values[position] = _converted(entry, position, declared[position], word, calculator)
    if REQUIRED in values:
        raise TooFewArgumentsError(entry, values.index(REQUIRED))
    return values


def _words_by_position(
    entry: Entry, parameters: list[Parameter], text: str, note: Note
) -> dict[int, str]:
    names, last = entry.parameters, len(parameters) - 1
    given: dict[int, str] = {}
    position, by_name = 0, False
    for found in words_in(text):
        word = found[0]
        name, value = split_named(word)
        if position == last and parameters[last].kind == "Rest":
            return given | {last: text[found.start() :].rstrip()}
        if name in (names if "=" in word else names[position:]):  # typed, or from a variable
            position, word, by_name = names.index(name), value, True
        elif _DASHED.fullmatch(word) and _is_option(word, position, entry):
            position, word = entry.option, word[1:]
        if position < len(names):
            given[position] = word
        elif last == len(names) - 1 and parameters[last].kind in ("str", "Rest"):
            given[last] = word if given[last] == "!" else f"{given[last]} {word}"
        else:
            note(f"{unquote(word)[:40]} is ignored, as one argument too many for {entry.usage}")
        position += 1
    if position < entry.mandatory and not by_name:
        raise TooFewArgumentsError(entry, position)
    return given


class TooFewArgumentsError(InputError):
    def __init__(self, entry: Entry, position: int) -> None:
        super().__init__(f"{entry.parameters[position]} is missing from {entry.usage}")
        self.parameter = entry.parameters[position]


def _is_option(word: str, position: int, entry: Entry) -> bool:
    may_skip = entry.mandatory <= position < entry.option and read_number(word) is None
    return position == entry.option or may_skip


def _converted(
    entry: Entry, position: int, parameter: Parameter, word: str, calculator: Calculator
) -> object:
    try:
        return parameter.value(word, calculator)
    except InputError as error:
        cause = f"{entry.parameters[position]} of {entry.path} must be a number: {error.cause}"
        raise InputError(cause) from None
