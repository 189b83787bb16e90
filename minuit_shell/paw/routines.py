"""The user's functions and subroutines, in Fortran or in Python."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError, Place
from minuit_shell.fcn.failures import USER_FAILURES, as_number, as_numbers, failure
from minuit_shell.fcn.loading import run_module
from minuit_shell.fortran.cernlib.generators import Generators
from minuit_shell.hbook.axis import Singles
from minuit_shell.language.text import lines_of
from minuit_shell.paw.kuip.arithmetic import Calculator
from minuit_shell.paw.kuip.words import split_list, unquote
from minuit_shell.paw.problems import PawError
from minuit_shell.paw.vectors import Vector, Vectors

if TYPE_CHECKING:
    from minuit_shell.fortran.comis import Comis

_FILE = re.compile(r"(.*?)\.(py|f|for|ftn|fortran|f77|c?sl)", re.IGNORECASE)
_CALL = re.compile(r"([^()]*)(?:\((.*)\))?")
_UNIT_ROUTINES = """
      subroutine minuit_open(lun, path, where)
      character*(*) path, where
      open(lun, file=path, position=where)
      end
      subroutine minuit_close(lun)
      close(lun)
      end
"""


class UserFunction(NamedTuple):
    """Both take points, of shape (n,) or (n, k), and parameters."""

    values: Callable[[Singles, Array], Array]
    slopes: Callable[[Singles, Array], tuple[Array, Array]] | None = None  # with df/dp, (n, p)


class Routines:
    """By name, in any case. Naming a file loads it afresh, and means the routine of that name."""

    def __init__(self, vectors: Vectors, find_file: Callable[[str], str]) -> None:
        self._vectors, self._find_file = vectors, find_file
        self._python: dict[str, Callable[..., Any]] = {}
        self._comis: Comis | None = None
        self.generators = Generators()
        self.quest = np.zeros(100, np.int32)  # COMMON /QUEST/
        self._units_due: dict[int, tuple[str, str]] = {}  # opened only once Fortran is to run
        self._units_open: set[int] = set()

    def names_routine(self, text: str) -> bool:
        is_fortran = self._comis is not None and text in self._comis
        return is_fortran or text.lower() in self._python or bool(_FILE.fullmatch(text))

    def load_fortran(self, lines: Iterable[Place]) -> None:
        self._forget_python(self._with_units().load(lines))

    def function(self, text: str, *, double: bool = False) -> UserFunction:
        name = self._load(text)
        if name in self._python:
            return UserFunction(_PythonFunction(name, self._python[name]))
        compiled = self._with_units().function(name)

        def slopes(points: Singles, parameters: Array) -> tuple[Array, Array]:
            values, derivatives = compiled(points, parameters, double=double, derivatives=True)
            assert derivatives is not None
            return values, derivatives

        return UserFunction(lambda x, p: compiled(x, p, double=double).values, slopes)

    def call(self, text: str, calculator: Calculator) -> float | None:
        """Call name(arguments), where each is a number, a text in quotes or a vector."""
        found = _CALL.fullmatch(text.strip())
        if not found:
            raise InputError(f"expected name or name(arguments), not {text[:80]}")
        name = self._load(unquote(found[1]).strip())
        words = split_list(found[2]) if found[2] and found[2].strip() else []
        arguments = [self._argument(word, calculator) for word in words]
        if name not in self._python:
            return self._with_units().call(name, arguments)
        try:
            result = self._python[name](*arguments)
        except USER_FAILURES as error:
            raise failure(name, error, np.zeros(0)) from error
        return None if result is None else as_number(name, result, np.zeros(0))

    def connect(self, unit: int, path: str, status: str) -> None:
        self.disconnect(unit or -1)
        if status == "OLD" and not os.path.isfile(path):
            raise InputError(f"there is no file {path}")
        self._units_due[unit] = os.path.abspath(path), "APPEND" if status == "APPEND" else "REWIND"

    def disconnect(self, unit: int) -> None:
        """0 means all units."""
        for number in [unit] if unit else [*self._units_due, *self._units_open]:
            self._units_due.pop(number, None)
            if number in self._units_open:
                self._units_open.remove(number)
                self._fortran().call("minuit_close", [number])

    def _with_units(self) -> Comis:
        comis = self._fortran()
        if self._units_due and "minuit_open" not in comis:
            comis.load(lines_of(_UNIT_ROUTINES, "FORTRAN/FILE"))
        while self._units_due:
            unit, (path, position) = self._units_due.popitem()
            comis.call("minuit_open", [unit, path, position])
            self._units_open.add(unit)
        return comis

    def close(self) -> None:
        if self._comis:
            self._comis.close()

    def _argument(self, word: str, calculator: Calculator) -> int | float | str | Vector:
        text = unquote(word)
        if word.startswith("'"):
            return text
        if text.partition("(")[0].upper() in self._vectors and text.count("(") <= 1:
            try:
                return calculator.slice(text).view
            except InputError:  # arithmetic that begins with an element, such as v(1)*2
                pass
        value = calculator.value(word)
        return int(value) if isinstance(value, float) and text.lstrip("+-").isdigit() else value

    def _load(self, text: str) -> str:
        file = _FILE.fullmatch(text)
        name = (os.path.basename(file[1]) if file else text).lower()
        if file and file[2].lower() == "py":
            self._load_python(self._find_file(text))
        elif file:
            compiled = file[2].lower() in ("f77", "sl", "csl")  # PAW made these from name.f
            path = self._find_file(f"{file[1]}.f" if compiled else text)
            self._forget_python(self._fortran().load_file(path))
        if not self.names_routine(name):
            cause = f"{text} defines no routine named {name}"
            if not file:
                cause = f"{text[:80]} is no built-in shape, loaded routine, name.f or name.py"
            raise PawError(
                cause, f" *** Unknown routine or function ---> {text}", sets_status=False
            )
        return name

    def _load_python(self, path: str) -> None:
        module = run_module(os.path.abspath(path))
        stem = os.path.splitext(os.path.basename(path))[0].lower()
        for name, value in vars(module).items():
            is_own = getattr(value, "__module__", None) == module.__name__
            if callable(value) and (is_own or name.lower() == stem):
                self._python[name.lower()] = value

    def _forget_python(self, names: list[str]) -> None:
        for name in names:
            self._python.pop(name.lower(), None)

    def _fortran(self) -> Comis:
        from minuit_shell.fortran.comis import Comis

        self._comis = self._comis or Comis(
            self._vectors.get,
            lambda name, shape, integer: self._vectors.create(name, shape, integer=integer),
        )
        return self._comis


class _PythonFunction:
    """f(x, p) or f(x, y, p). It gets arrays of all points, or else one point at a time."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self._name, self._function = name, function
        self._takes_arrays = True

    def __call__(self, points: Singles, parameters: Array) -> Array:
        columns = points.astype(float).reshape(len(points), -1).T
        try:
            with np.errstate(all="ignore"):
                result = self._evaluate(columns, parameters)
        except USER_FAILURES as error:
            raise failure(self._name, error, parameters) from error
        values = as_numbers(self._name, result, parameters, (len(points), 1))
        return np.broadcast_to(values, len(points))

    def _evaluate(self, columns: Array, parameters: Array) -> Any:
        if self._takes_arrays:
            try:
                return self._function(*columns, parameters.copy())
            except (TypeError, ValueError):  # as math.exp(x) and `if x > 0` raise for an array
                self._takes_arrays = False
        return [self._function(*point, parameters.copy()) for point in columns.T.tolist()]
