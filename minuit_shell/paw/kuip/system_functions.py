"""The $functions of a command line."""

import inspect
import os
import time
from collections.abc import Callable

import numpy as np

from minuit_shell.errors import InputError, TooLargeError, did_you_mean
from minuit_shell.hbook import Histogram, Ntuple, OneDimensional
from minuit_shell.hbook.axis import singles
from minuit_shell.language.formats import parse_format
from minuit_shell.language.numbers import number_text
from minuit_shell.paw.kuip.arithmetic import split_reference
from minuit_shell.paw.kuip.words import shield, unquote
from minuit_shell.paw.workspace import Workspace

_TEMPORARY_VECTORS = 50  # their names are used in turn


class SystemFunctions:
    """The method `of_name` is $NAME. It takes plain text, and gives text or a number."""

    def __init__(self, paw: Workspace) -> None:
        self._paw = paw
        self._whole = paw.calculator.whole
        self._temporaries = 0
        methods = inspect.getmembers(self, inspect.ismethod)
        self._by_name: dict[str, tuple[Callable[..., str | float], inspect.Signature]] = {
            name[3:].upper(): (method, inspect.signature(method))
            for name, method in methods
            if name.startswith("of_")
        }

    def __call__(self, name: str, arguments: list[str]) -> str | None:
        """The value as one item of a line, or None if the call must stay there as text."""
        try:
            value = self._evaluate(name, [unquote(argument) for argument in arguments])
        except TooLargeError:
            raise
        except InputError as error:
            if arguments or name in self._by_name:
                self._paw.note(f"${name} stays in the line as text: {error.cause}")
            return None
        if not isinstance(value, str):
            return number_text(value)
        return value if name == "UNQUOTE" else shield(value)

    def _evaluate(self, name: str, arguments: list[str]) -> str | float:
        if name not in self._by_name:
            raise InputError(f"there is no such function{did_you_mean(name, self._by_name)}")
        method, signature = self._by_name[name]
        try:
            signature.bind(*arguments)
        except TypeError:
            raise InputError(f"its arguments are ({', '.join(signature.parameters)})") from None
        return method(*arguments)

    # Numbers

    def of_eval(self, expression: str) -> float:
        return self._paw.calculator.number(expression)

    def of_sigma(self, expression: str) -> str:
        values = self._paw.sigma.evaluate(expression)
        if values.size == 1:
            return number_text(values.item())
        self._temporaries = self._temporaries % _TEMPORARY_VECTORS + 1
        self._paw.sigma.store(name := f"?SIG{self._temporaries}", values)
        return name

    def of_rsigma(self, expression: str) -> str:
        text = self.of_sigma(expression)
        mantissa, letter, exponent = text.partition("E")
        return f"{mantissa}.{letter}{exponent}" if mantissa.lstrip("-").isdigit() else text

    def of_format(self, expression: str, layout: str) -> str:
        return "".join(parse_format(layout).write([self.of_eval(expression)]))

    def of_call(self, routine: str) -> float:
        value = self._paw.routines.call(routine, self._paw.calculator)
        if value is None:
            raise InputError(f"{routine} returns no number")
        return value

    of_icall = of_dcall = of_call

    # Vectors

    def of_vdim(self, vector: str, dimension: str = "1") -> float:
        if not self.of_vexist(vector):
            return 0
        shape, index = self._paw.calculator.slice(vector).view.shape, self._whole(dimension)
        return shape[index - 1] if 1 <= index <= len(shape) else 1

    def of_vlen(self, vector: str) -> float:
        if not self.of_vexist(vector):
            return 0
        return int(np.flatnonzero(self._paw.calculator.slice(vector).values).max(initial=-1)) + 1

    def of_vexist(self, vector: str) -> float:
        return split_reference(vector)[0] in self._paw.vectors

    def of_numvec(self) -> float:
        return len(self._paw.vectors.listed)

    # Histograms

    def of_hexist(self, identifier: str) -> float:
        return self._whole(identifier) in self._paw.store.memory

    def of_htitle(self, identifier: str) -> str:
        return self._paw.store.in_memory(self._whole(identifier)).title.rstrip()

    def of_hcdir(self) -> str:
        return str(self._paw.store.directory)

    def of_hinfo(self, identifier: str, key: str) -> float:
        facts = _facts(self._paw.store.in_memory(self._whole(identifier)))
        if key.upper() not in facts:
            raise InputError(f"the keys for {identifier} are {', '.join(facts)}")
        return facts[key.upper()]

    # Text

    def of_len(self, text: str = "") -> float:
        return len(text)

    def of_upper(self, text: str = "") -> str:
        return text.upper()

    def of_lower(self, text: str = "") -> str:
        return text.lower()

    def of_substring(self, text: str, first: str = "", length: str = "") -> str:
        rest = text[max(self._whole(first or "1") - 1, 0) :]
        return rest[: max(self._whole(length), 0)] if length else rest

    def of_index(self, text: str, part: str) -> float:
        return text.find(part) + 1

    def of_words(self, text: str = "", separator: str = " ") -> float:
        return len(_words(text, separator))

    def of_word(self, text: str, first: str = "", count: str = "", separator: str = " ") -> str:
        rest = _words(text, separator)[max(self._whole(first or "1") - 1, 0) :]
        return separator.join(rest[: max(self._whole(count or "1"), 0)])

    def of_quote(self, text: str = "") -> str:
        return text

    of_unquote = of_quote

    # The run and its surroundings

    def of_iquest(self, index: str) -> float:
        if self._whole(index) != 1:
            raise InputError("only $IQUEST(1) is kept")
        return self._paw.status

    def of_defined(self, variable: str) -> str:
        return "" if self._paw.variables.get(variable.upper()) is None else variable

    def of_fexist(self, file: str) -> float:
        return os.path.isfile(self._paw.find_file(file))

    def of_env(self, name: str) -> str:
        return os.environ.get(name, "")

    def of_date(self) -> str:
        return time.strftime("%d/%m/%y")

    def of_time(self) -> str:
        return time.strftime("%H.%M.%S")

    def of_pid(self) -> float:
        return os.getpid()

    def of_os(self) -> str:
        return "UNIX"


def _words(text: str, separator: str) -> list[str]:
    return [word for word in text.split(separator or " ") if word]


def _facts(stored: Histogram | Ntuple) -> dict[str, float]:
    rank = 0 if isinstance(stored, Ntuple) else len(stored.axes)
    facts: dict[str, float] = {"1DIM": rank == 1, "2DIM": rank == 2, "NTUPLE": rank == 0}
    if isinstance(stored, Ntuple):
        return facts | {"ENTRIES": stored.rows}
    contents = stored.values()
    facts |= {"ENTRIES": stored.entries, "SUM": float(np.float32(contents.sum()))}
    facts |= {"MIN": contents.min(), "MAX": contents.max(), "YBINS": 0, "YMIN": 0, "YMAX": 0}
    for letter, axis in zip("XY", stored.axes, strict=False):
        facts |= {f"{letter}BINS": axis.bins, f"{letter}MIN": axis.low, f"{letter}MAX": axis.high}
    if isinstance(stored, OneDimensional):
        facts |= {"MEAN": float(singles(stored.mean)), "RMS": float(singles(stored.rms))}
        facts |= {"UNDERFLOW": stored.underflow, "OVERFLOW": stored.overflow}
    return facts
