"""The $functions for numbers, vectors, text and the run's surroundings."""

from __future__ import annotations

import os
import time
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.language.formats import parse_format
from minuit_shell.language.numbers import number_text
from minuit_shell.paw.kuip.arithmetic import split_reference
from minuit_shell.paw.kuip.system_functions import system_function

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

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
    return "".join(parse_format(layout).write([expression]))


# Vectors


@system_function("VDIM")
def vector_size(paw: Paw, vector: str, dimension: int = 1) -> float:
    if not vector_exists(paw, vector):
        return 0
    shape = paw.calculator.slice(vector).view.shape
    return shape[dimension - 1] if 1 <= dimension <= len(shape) else 1


@system_function("VLEN")
def vector_length(paw: Paw, vector: str) -> float:
    if not vector_exists(paw, vector):
        return 0
    return int(np.flatnonzero(paw.calculator.slice(vector).values).max(initial=-1)) + 1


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
    rest = text[max(first - 1, 0) :]
    return rest if length is None else rest[: max(length, 0)]


@system_function("INDEX")
def index(paw: Paw, text: str, part: str) -> float:
    return text.find(part) + 1


@system_function("WORDS")
def word_count(paw: Paw, text: str = "", separator: str = " ") -> float:
    return len(_words(text, separator))


@system_function("WORD")
def word(paw: Paw, text: str, first: int = 1, count: int = 1, separator: str = " ") -> str:
    return separator.join(_words(text, separator)[max(first - 1, 0) :][: max(count, 0)])


@system_function("QUOTE", "UNQUOTE")
def quote(paw: Paw, text: str = "") -> str:
    return text


def _words(text: str, separator: str) -> list[str]:
    return [word for word in text.split(separator or " ") if word]


# The run and its surroundings


@system_function("IQUEST")
def status(paw: Paw, index: int) -> float:
    if index != 1:
        raise InputError("only $IQUEST(1) is kept")
    return paw.status


@system_function("DEFINED")
def defined(paw: Paw, variable: str) -> str:
    return "" if paw.variables.get(variable.upper()) is None else variable


@system_function("FEXIST")
def file_exists(paw: Paw, file: str) -> float:
    return os.path.isfile(paw.find_file(file))


@system_function("ENV")
def environment(paw: Paw, name: str) -> str:
    return os.environ.get(name, "")


@system_function("DATE")
def date(paw: Paw) -> str:
    return time.strftime("%d/%m/%y")


@system_function("TIME")
def time_of_day(paw: Paw) -> str:
    return time.strftime("%H.%M.%S")


@system_function("PID")
def process(paw: Paw) -> float:
    return os.getpid()


@system_function("OS")
def system(paw: Paw) -> str:
    return "UNIX"
