"""The user's functions and subroutines, in Fortran or in Python."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError, Place
from minuit_shell.fcn.failures import USER_FAILURES, as_number, as_numbers, failure
from minuit_shell.fcn.loading import run_module
from minuit_shell.fortran.cernlib.special import value_of
from minuit_shell.hbook.axis import Singles
from minuit_shell.language.text import lines_of
from minuit_shell.paw.kuip.arithmetic import Calculator
from minuit_shell.paw.kuip.words import split_list, unquote, unshield
from minuit_shell.paw.library.host import Given, Host
from minuit_shell.paw.library.registry import declared
from minuit_shell.paw.problems import PawError
from minuit_shell.paw.vectors import Vectors

if TYPE_CHECKING:
    from minuit_shell.fortran.comis import Comis, Loop
    from minuit_shell.fortran.library import Prototype
    from minuit_shell.fortran.routines import Routine

_FILE = re.compile(r"(.*?)\.(py|f|for|ftn|fortran|f77|c?sl)", re.IGNORECASE)
_CALL = re.compile(r"([^()]*)(?:\((.*)\))?")
_TYPES: dict[type | None, str] = {
    int: "integer4",
    float: "real4",
    bool: "logical4",
    str: "character1",
    None: "void",
}


class UserFunction(NamedTuple):
    """Both take points, of shape (n,) or (n, k), and parameters."""

    values: Callable[[Singles, Array], Array]
    slopes: Callable[[Singles, Array], tuple[Array, Array]] | None = None  # with df/dp, (n, p)


class Routines:
    """By name, in any case. Naming a file loads it afresh, and means the routine of that name.

    The user's routines come first, and then those of CERNLIB.
    """

    def __init__(self, vectors: Vectors, find_file: Callable[[str], str]) -> None:
        self.host = Host()
        self.generators, self.quest = self.host.generators, self.host.quest
        self.ntuple_declarations: Sequence[str] | None = None  # what INCLUDE ? stands for
        self._vectors, self._find_file = vectors, find_file
        self._python: dict[str, Callable[..., Any]] = {}
        self._lent: dict[str, UserFunction] = {}
        self._comis: Comis | None = None
        self._units: dict[int, tuple[str, bool]] = {}  # opened before there is any Fortran

    def attach(self, paw: Any) -> None:
        """Give the library the interpreter that its routines work on."""
        self.host.paw = paw
        paw.units.when_rewound.append(self._rewind)

    def names_routine(self, text: str) -> bool:
        """Whether it is one of the user's."""
        is_fortran = self._comis is not None and text in self._comis
        return is_fortran or text.lower() in self._python or bool(_FILE.fullmatch(text))

    def load(self, text: str, others: str = "built-in shape") -> str:
        """The routine's name in lower case. `others` says what else the text might have been."""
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
                cause = f"{text[:80]} is no {others}, loaded routine, name.f or name.py"
            raise PawError(
                cause, f" *** Unknown routine or function ---> {text}", sets_status=False
            )
        return name

    def load_fortran(self, lines: Iterable[Place]) -> None:
        self._forget_python(self._fortran().load(lines))

    def function(self, text: str, *, double: bool = False) -> UserFunction:
        if text in self._lent:
            return self._lent[text]
        name = self.load(text)
        if name in self._python:
            return UserFunction(_PythonFunction(name, self._python[name]))
        compiled = self._fortran().function(name)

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
        name = unquote(found[1]).strip()
        words = split_list(found[2]) if found[2] and found[2].strip() else []
        if not self.names_routine(name) and _is_in_library(name.lower()):
            given = [self._argument(word, calculator, onwards=True) for word in words]
            return self._call_library(name.lower(), given)
        name = self.load(name, "CERNLIB routine that minuit-shell can call")
        arguments = [self._argument(word, calculator) for word in words]
        if name not in self._python:
            return self._fortran().call(name, arguments)
        try:
            result = self._python[name](*arguments)
        except USER_FAILURES as error:
            raise failure(name, error, np.zeros(0)) from error
        return None if result is None else as_number(name, result, np.zeros(0))

    def close(self) -> None:
        if self._comis:
            self._comis.close()

    # For loops over the rows of an ntuple

    def prototype(self, name: str) -> Prototype | None:
        """Of a Fortran routine, the user's or CERNLIB's."""
        from minuit_shell.fortran.cernlib.native import native_names, native_prototype
        from minuit_shell.fortran.library import Prototype

        if self._comis and name in self._comis:
            return self._fortran().prototype(name)
        if name.lower() in declared():
            _, kinds, result, _ = declared()[name.lower()].signature
            return Prototype(_TYPES[result], tuple(_TYPES.get(kind, "array") for kind in kinds))
        return native_prototype(name.lower()) if name.lower() in native_names() else None

    def reached(self, name: str) -> list[Routine]:
        """One of the user's Fortran routines and all that it calls; for any other, none."""
        return self._comis.reached(name) if self._comis and name in self._comis else []

    def compile_loop(self, lines: Sequence[str]) -> Loop:
        """A generated subroutine, which takes whole arrays: first its inputs, then its outputs."""
        return self._fortran().loop(lines_of("\n".join(lines), "the loop over rows"))

    # For the library's routines, while Fortran is calling them

    def paused(self) -> contextlib.AbstractContextManager[None]:
        return self._comis.runner.paused() if self._comis else contextlib.nullcontext()

    @contextlib.contextmanager
    def lending(self, name: str, function: UserFunction) -> Iterator[None]:
        self._lent[name] = function
        try:
            yield
        finally:
            del self._lent[name]

    def follow(self, address: int) -> Callable[[], int]:
        if not address:
            raise InputError("the variables of an ntuple can be named only from Fortran")
        return self._comis.runner.follow(address) if self._comis else lambda: address

    # Units

    def connect(self, unit: int, path: str, status: str) -> None:
        self._units[unit] = path, status == "APPEND"

    def disconnect(self, unit: int) -> None:
        """0 means all units."""
        self._units = {n: file for n, file in self._units.items() if unit not in (0, n)}
        if self._comis:
            self._comis.runner.disconnect(unit)

    def _rewind(self, unit: int) -> None:
        self._fortran().runner.rewind(unit)

    def _call_library(self, name: str, given: Sequence[Given]) -> float | None:
        if name in declared():
            return self.host.call(name, given)
        value = value_of(name.upper(), given)
        return self._fortran().call_native(name, given) if value is None else value

    def _argument(self, word: str, calculator: Calculator, *, onwards: bool = False) -> Given:
        """With `onwards`, an element stands for the vector from there on, as in Fortran."""
        text = unquote(word)
        if unshield(word).startswith("'"):
            return text
        if text.partition("(")[0].upper() in self._vectors and text.count("(") <= 1:
            with contextlib.suppress(InputError):  # arithmetic that begins with one, as v(1)*2
                name, view, first = calculator.slice(text)
                if not onwards or view.size > 1:
                    return view
                whole = self._vectors[name]
                start = np.ravel_multi_index(
                    [i - 1 for i in first[: whole.ndim]], whole.shape, order="F"
                )
                return whole.reshape(-1, order="F")[start:]
        value = calculator.value(word)
        return int(value) if isinstance(value, float) and text.lstrip("+-").isdigit() else value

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
        """Brought up to date with what the commands have set."""
        from minuit_shell.fortran.comis import Comis

        self._comis = comis = self._comis or Comis(
            self._vectors.get,
            lambda name, shape, integer: self._vectors.create(name, shape, integer=integer),
            self.host,
        )
        comis.row_declarations = self.ntuple_declarations
        comis.runner.folder = self.host.paw.folders.destination("")
        while self._units:
            unit, (path, appends) = self._units.popitem()
            comis.runner.connect(unit, path, appends=appends)
        return comis


def _is_in_library(name: str) -> bool:
    from minuit_shell.fortran.cernlib.native import native_names

    return not name.startswith("minuit_") and (name in declared() or name in native_names())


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
