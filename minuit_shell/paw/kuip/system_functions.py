"""Declaring a $function, and calling one from a line."""

from collections.abc import Callable
from typing import TypeVar

from minuit_shell.errors import InputError
from minuit_shell.language.numbers import number_text
from minuit_shell.paw.kuip.arguments import REQUIRED, Parameter, parameters_of
from minuit_shell.paw.kuip.arithmetic import Calculator
from minuit_shell.paw.kuip.words import shield

Function = Callable[..., str | float]
_Function = TypeVar("_Function", bound=Function)


FUNCTIONS: dict[str, Function] = {}
_SPLITTING = ("UNQUOTE", "INLINE")  # their values become part of the line, blanks and all


def system_function(*names: str) -> Callable[[_Function], _Function]:
    """Declare $NAME. It gets the interpreter, then its arguments, and gives text or a number.

    As for commands, the annotations say what the arguments become: int, float, str or Quoted.
    """

    def declare(function: _Function) -> _Function:
        FUNCTIONS.update(dict.fromkeys(names, function))
        return function

    return declare


def call_function(paw: object, calculator: Calculator, name: str, words: list[str]) -> str:
    """The value as one item of a line."""
    function = FUNCTIONS[name]
    try:
        value = function(paw, *_arguments(parameters_of(function), words, calculator))
    except InputError as error:
        error.cause = f"${name}: {error.cause}"
        raise
    if not isinstance(value, str):
        return number_text(value)
    return value if name in _SPLITTING else shield(value)


def _arguments(
    parameters: list[Parameter], words: list[str], calculator: Calculator
) -> list[object]:
    values = [p.value(word, calculator) for p, word in zip(parameters, words, strict=False)]
    values += [parameter.default for parameter in parameters[len(words) :]]
    if REQUIRED in values or len(words) > len(parameters):
        raise InputError(f"its arguments are ({', '.join(p.name for p in parameters)})")
    return values
