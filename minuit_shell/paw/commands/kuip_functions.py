"""The $functions for numbers, vectors, text and the run's surroundings."""

from __future__ import annotations

import fnmatch
import os
import re
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.language.fields import quote
from minuit_shell.language.formats import parse_format
from minuit_shell.language.numbers import number_text
from minuit_shell.paw.commands.kuip import output_of
from minuit_shell.paw.kuip.arguments import Quoted
from minuit_shell.paw.kuip.arithmetic import split_reference
from minuit_shell.paw.kuip.system_functions import system_function
from minuit_shell.paw.kuip.words import split_words, unquote, unquote_outside

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_FIELD = re.compile(r"([FEGIZ])([0-9]{0,9})((?:\.[0-9]*)?)", re.IGNORECASE)
_ROOMY_WIDTH = 80

# Numbers


@system_function("EVAL")
def evaluate(paw: Paw, expression: float) -> float:
    return expression


@system_function("SIGMA")
def sigma(paw: Paw, expression: str) -> str:
    values = paw.sigma.evaluate(expression)
    return number_text(values.item()) if values.size == 1 else paw.sigma.store_temporary(values)


@system_function("RSIGMA")
def real_sigma(paw: Paw, expression: str) -> str:
    text = sigma(paw, expression)
    mantissa, letter, exponent = text.partition("E")
    return f"{mantissa}.{letter}{exponent}" if mantissa.lstrip("-").isdigit() else text


@system_function("FORMAT")
def formatted(paw: Paw, expression: float, layout: str) -> str:
    """A field that is too narrow for the number grows, and F0.2 or I0 is as narrow as can be."""
    field = _FIELD.fullmatch(layout.strip("() "))
    if field and (not int(field[2] or 0) or "*" in _written(expression, layout)):
        return _written(expression, f"{field[1]}{_ROOMY_WIDTH}{field[3]}").strip()
    return _written(expression, layout)


def _written(number: float, layout: str) -> str:
    return "".join(parse_format(layout).write([number]))


# Vectors


@system_function("VDIM")
def vector_size(paw: Paw, vector: str, dimension: int = 1) -> float:
    if not vector_exists(paw, vector):
        return 0
    shape = paw.calculator.slice(vector).view.shape
    return shape[dimension - 1] if 1 <= dimension <= len(shape) else 1


@system_function("VLEN")
def vector_length(paw: Paw, vector: str, dimension: int = 1) -> float:
    """The last index, along one dimension, of an element that is not 0."""
    if not vector_exists(paw, vector):
        return 0
    indices = np.nonzero(paw.calculator.slice(vector).view)
    if not 1 <= dimension <= len(indices):
        return len(indices[0]) > 0
    return int(indices[dimension - 1].max(initial=-1)) + 1


@system_function("VEXIST")
def vector_exists(paw: Paw, vector: str) -> float:
    return split_reference(vector)[0] in paw.vectors


@system_function("NUMVEC")
def vector_count(paw: Paw) -> float:
    return len(paw.vectors.listed)


# Text


@system_function("LEN")
def length(paw: Paw, text: str = "") -> float:
    return len(text)


@system_function("UPPER")
def upper(paw: Paw, text: str = "") -> str:
    return text.upper()


@system_function("LOWER")
def lower(paw: Paw, text: str = "") -> str:
    return text.lower()


@system_function("SUBSTRING")
def substring(paw: Paw, text: str, first: int = 1, length: int | None = None) -> str:
    rest = text[_start(first) :]
    return rest if length is None else rest[: max(length, 0)]


@system_function("INDEX")
def index(paw: Paw, text: str, part: str) -> float:
    return text.find(part) + 1


@system_function("WORDS")
def word_count(paw: Paw, text: str = "", separator: str = " ") -> float:
    return len(_words(text, separator))


@system_function("WORD")
def word(paw: Paw, text: str, first: int = 1, count: int = 1, separator: str = " ") -> str:
    """The separators between the words are kept as they are."""
    chosen = _words(text, separator)[_start(first) :][: max(count, 0)]
    return text[chosen[0].start() : chosen[-1].end()] if chosen else ""


@system_function("QUOTE")
def quoted(paw: Paw, text: str = "") -> str:
    return quote(text)


@system_function("UNQUOTE", "INLINE")
def unquoted(paw: Paw, text: str = "") -> str:
    return text


def _start(first: int) -> int:
    """Counted from 1, or if negative from the end."""
    return first - 1 if first > 0 else first


def _words(text: str, separator: str) -> list[re.Match[str]]:
    return list(re.finditer(f"[^{re.escape(separator or ' ')}]+", text))


# Macros, variables and aliases


@system_function("EXEC")
def result_of(paw: Paw, line: Quoted) -> str:
    name, *arguments = split_words(unquote_outside(line)) or ["' '"]
    return paw.exec_macro(unquote(name), arguments)


@system_function("DEFINED")
def defined(paw: Paw, variable: str) -> str:
    if "*" in variable:
        return " ".join(fnmatch.filter(paw.variables.names, variable.upper()))
    return variable if variable.upper() in paw.variables.names else ""


@system_function("ANUM")
def alias_count(paw: Paw) -> float:
    return len(paw.aliases) + len(paw.command_aliases)


@system_function("ANAM")
def alias_name(paw: Paw, number: int) -> str:
    return _alias(paw, number)[0]


@system_function("AVAL")
def alias_value(paw: Paw, number: int) -> str:
    return _alias(paw, number)[1]


def _alias(paw: Paw, number: int) -> tuple[str, str]:
    aliases = [*paw.aliases.items(), *paw.command_aliases.items()]
    if not 1 <= number <= len(aliases):
        raise InputError(f"there is no alias {number} among the {len(aliases)}")
    return aliases[number - 1]


@system_function("LAST")
def latest_command(paw: Paw) -> str:
    return paw.latest_command


# The run and its surroundings


@system_function("IQUEST")
def status(paw: Paw, index: int) -> float:
    quest = paw.routines.quest
    if not 1 <= index <= len(quest):
        raise InputError(f"the index runs from 1 to {len(quest)}")
    return paw.status if index == 1 else int(quest[index - 1])


@system_function("SHELL")
def shell_output(paw: Paw, line: Quoted, choice: str = " ") -> str:
    """The lines of the output, joined by a separator, or else the one of that number."""
    lines = output_of(paw, unquote_outside(line))
    return (
        "".join(lines[int(choice) - 1 : int(choice)]) if choice.isdecimal() else choice.join(lines)
    )


@system_function("FEXIST")
def file_exists(paw: Paw, file: str) -> float:
    return os.path.exists(paw.find_file(file))


@system_function("ENV")
def environment(paw: Paw, name: str) -> str:
    return os.environ.get(name, "")


@system_function("DATE")
def date(paw: Paw) -> str:
    return time.strftime("%d/%m/%Y")


@system_function("TIME")
def time_of_day(paw: Paw) -> str:
    return time.strftime("%H.%M.%S")


@system_function("PID")
def process(paw: Paw) -> float:
    return os.getpid()


class _Clocks:
    def __init__(self, paw: Paw) -> None:
        self._readings: dict[Callable[[], float], float] = {}

    def since_last_use(self, clock: Callable[[], float]) -> float:
        now = clock()
        before, self._readings[clock] = self._readings.get(clock, now), now
        return round(now - before, 3)


@system_function("CPTIME")
def processor_time(paw: Paw) -> float:
    return paw.part(_Clocks).since_last_use(time.process_time)


@system_function("RTIME")
def real_time(paw: Paw) -> float:
    return paw.part(_Clocks).since_last_use(time.monotonic)


def _declare_constant(name: str, value: str) -> None:
    system_function(name)(lambda paw: value)


# PAW on Linux, with a command line and no panels, started without arguments.
_CONSTANTS = {
    "OS": "UNIX",
    "MACHINE": "LINUX",
    "STYLE": "C",
    "ARGS": "",
    "KEYNUM": "0",
    "KEYVAL": "",
}
for _name, _value in _CONSTANTS.items():
    _declare_constant(_name, _value)
