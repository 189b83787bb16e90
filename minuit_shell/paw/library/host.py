"""Running the declared routines: for Fortran, and for CALL with its numbers, texts and vectors."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from minuit_shell.errors import InputError, MinuitError
from minuit_shell.fortran.cernlib.arguments import (
    COMMON_WORDS,
    INTEGER_FOR_REAL,
    SMALL_INTEGERS,
    Reference,
    Signature,
    Texts,
)
from minuit_shell.fortran.cernlib.generators import Generators
from minuit_shell.hbook.axis import singles
from minuit_shell.paw.library.registry import declared
from minuit_shell.paw.problems import FatalMacroError
from minuit_shell.paw.vectors import Vector

Given = int | float | str | Vector

_FIT_ARRAY = 35  # the length of FITPAR and FITSIG


class Host:
    """As with HBOOK, Fortran goes on after a routine has failed; `report` is told, once."""

    def __init__(self) -> None:
        self.generators = Generators()
        self.quest = np.zeros(COMMON_WORDS["quest"], np.int32)
        self.paw: Any = None  # the first argument of every routine
        self.report: Callable[[MinuitError], None] = self._report_to_paw
        self._reported: set[str] = set()

    def commons(self) -> dict[str, Vector]:
        """/HCFITS/ has the latest fit: free parameters, points, parameters, χ²/ndf, and arrays."""
        fitted = np.zeros(COMMON_WORDS["hcfits"], np.int32)
        for fit in self.paw.minuit.outcomes[-1:]:
            fitted[:3] = fit.points - fit.degrees_of_freedom, fit.points, len(fit.values)
            arrays = np.zeros((2, _FIT_ARRAY))
            arrays[:, : len(fit.values)] = fit.values[:_FIT_ARRAY], fit.errors[:_FIT_ARRAY]
            fitted[3 : 4 + arrays.size] = singles([fit.chi2, *arrays.flat]).view(np.int32)
        return {"quest": self.quest, "hcfits": fitted}

    def signatures(self) -> list[Signature]:
        return [each.signature for each in declared().values() if not each.is_native]

    def run(self, name: str, arguments: Sequence[object]) -> float | None:
        if any(type(each) is float and 0 < each < SMALL_INTEGERS for each in arguments):
            self.paw.note(f"{name.upper()} {INTEGER_FOR_REAL}")
        try:
            return self._run(name, arguments)
        except FatalMacroError:
            raise
        except MinuitError as error:
            self.quest[0] = 1
            self.report(error)
            return None

    def call(self, name: str, given: Sequence[Given]) -> float | None:
        """Surplus arguments do no harm, as in Fortran."""
        signature, handler, _ = declared()[name]
        least = len(signature.arguments) - len(inspect.getfullargspec(handler).defaults or ())
        if len(given) < least:
            raise InputError(f"{name.upper()} takes {least} arguments, not {len(given)}")
        pairs = enumerate(zip(signature.arguments, given, strict=False), start=1)
        arguments = [_passed(*pair, f"argument {k} of {name.upper()}") for k, pair in pairs]
        value = self._run(name, arguments)
        if value is None:
            return None
        with np.errstate(over="ignore"):
            return float(np.float32(value)) if signature.result is float else int(value)

    def _run(self, name: str, arguments: Sequence[object]) -> float | None:
        self.quest[0] = 0
        try:
            value: float | None = declared()[name].handler(self.paw, *arguments)
        except InputError as error:
            if not name.startswith("minuit_"):
                error.cause = f"{name.upper()}: {error.cause}"
            raise
        return value

    def _report_to_paw(self, error: MinuitError) -> None:
        error.place = error.place or (self.paw.place if self.paw.place.file else None)
        if str(error) not in self._reported:  # a loop may meet it a million times
            self._reported.add(str(error))
            self.paw.report(error)


def _passed(kind: type, given: Given, what: str) -> object:
    if isinstance(given, str):
        data = np.frombuffer(given.encode(errors="replace"), np.uint8).copy()
        if kind in (str, Texts):
            return given.rstrip() if kind is str else Texts(_Storage(data, what), 0, len(data))
        raise InputError(f"{what} must be a number or a vector, not the text '{given[:80]}'")
    if kind in (str, Texts):
        if isinstance(given, int) and given == 0 and kind is str:
            return ""
        raise InputError(f"{what} must be a text in quotes")
    if issubclass(kind, Reference):
        typed = np.int32 if isinstance(given, int) else np.float32
        vector = given if isinstance(given, np.ndarray) else np.array([given], typed)
        return kind(_Storage(vector, what, None if kind is Reference else kind.dtype), 0)
    number = float(np.ravel(given, order="F")[0])
    if kind is int and not (number.is_integer() and abs(number) < 2**32):
        raise InputError(f"{what} must be a whole number, not {number:g}")
    with np.errstate(over="ignore"):
        return int(np.int64(number).astype(np.int32)) if kind is int else float(np.float32(number))


class _Storage:
    """A vector as memory. Its elements are converted if the routine wants the other type."""

    def __init__(self, vector: Vector, what: str, dtype: type[np.generic] | None = None) -> None:
        self._vector, self._what = vector, what
        self._dtype = np.dtype(dtype or vector.dtype)

    def read(self, address: int, size: int) -> bytes:
        with np.errstate(all="ignore"):
            return self._vector.T.flat[: self._count(size)].astype(self._dtype).tobytes()

    def write(self, address: int, data: bytes) -> None:
        with np.errstate(all="ignore"):
            self._vector.T.flat[: self._count(len(data))] = np.frombuffer(data, self._dtype)

    def call(self, symbol: str, arguments: Sequence[int | bytes]) -> list[bytes]:
        raise InputError(f"{self._what} must be a function, which only Fortran can pass")

    def _count(self, size: int) -> int:
        count = size // self._dtype.itemsize
        if count > self._vector.size:
            raise InputError(f"{self._what} needs {count} elements, and has {self._vector.size}")
        return count
