"""Declaring what a PAW command does, and handing it the words of a line."""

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
_OPTION_NAMES = ("CHOPT", "OPTION", "OPT")


class Implementation(NamedTuple):
    """A handler gets the interpreter, then PAW's parameters in order, converted as annotated.

    It may leave out trailing parameters that mean nothing here.
    """

    handler: Handler
    parameters: list[inspect.Parameter]

    @property
    def description(self) -> str:
        return inspect.getdoc(self.handler) or ""


IMPLEMENTED: dict[str, Implementation] = {}


def command(*paths: str) -> Callable[[_Handler], _Handler]:
    """Declare the function that carries out these commands. Its docstring is their help."""

    def declare(handler: _Handler) -> _Handler:
        parameters = list(inspect.signature(handler).parameters.values())[1:]
        for path in paths:
            IMPLEMENTED[ENTRIES[path].path] = Implementation(handler, parameters)
        return handler

    return declare


def bind(entry: Entry, text: str, calculator: Calculator, note: Note) -> list[object]:
    """The values for a command's handler, from the substituted text after its name."""
    parameters = IMPLEMENTED[entry.path].parameters
    if not parameters:
        return []
    given = _words_by_position(entry, parameters, text, note)
    return [
        _converted(entry, position, parameter, given.get(position, "!"), calculator)
        for position, parameter in enumerate(parameters)
    ]


def _words_by_position(
    entry: Entry, parameters: list[inspect.Parameter], text: str, note: Note
) -> dict[int, str]:
    names, last = entry.parameters, len(parameters) - 1
    option = next((at for at, name in enumerate(names) if name in _OPTION_NAMES), -1)
    given: dict[int, str] = {}
    position, by_name = 0, False
    for found in words_in(text):
        word = found[0]
        name, value = split_named(word)
        if position == last and parameters[last].annotation == "Rest":
            return given | {last: text[found.start() :].rstrip()}
        if name in names:
            position, word, by_name = names.index(name), value, True
        elif _DASHED.fullmatch(word) and _is_option(word, position, option, entry.mandatory):
            position, word = option, word[1:]
        if position < len(names):
            given[position] = word
        elif last == len(names) - 1 and parameters[last].annotation == "str":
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


def _is_option(word: str, position: int, option: int, mandatory: int) -> bool:
    return position == option or (mandatory <= position < option and read_number(word) is None)


def _converted(
    entry: Entry, position: int, parameter: inspect.Parameter, word: str, calculator: Calculator
) -> object:
    kind = parameter.annotation.removesuffix(" | None")
    text = word if kind in ("Rest", "Quoted") else unquote(word)
    if word == "!" or (kind in ("int", "float") and not text.strip()):
        if parameter.default is parameter.empty:
            raise TooFewArgumentsError(entry, position)
        return parameter.default
    try:
        return {"int": calculator.whole, "float": calculator.number}.get(kind, str)(text)
    except InputError as error:
        cause = f"{entry.parameters[position]} of {entry.path} must be a number: {error.cause}"
        raise InputError(cause) from None
