"""The routines that a PAW run has loaded, and calls of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minuit_shell import capacity
from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import FcnError, InputError, Place, did_you_mean
from minuit_shell.fortran.cernlib.bridge import Hosted
from minuit_shell.fortran.cernlib.native import native_prototype
from minuit_shell.fortran.dialect import statements_of
from minuit_shell.fortran.library import NUMBERS, Prototype
from minuit_shell.fortran.listing import with_includes
from minuit_shell.fortran.program import (
    Program,
    VectorFinder,
    VectorMaker,
    create_vectors,
    program_of,
    with_callees,
)
from minuit_shell.fortran.routines import MAIN_PREFIX, Routine, compiled_name, routines_of
from minuit_shell.fortran.runner import Runner
from minuit_shell.language.text import lines_of, read_file

Argument = int | float | str | NDArray[Any]
Loop = Callable[[Sequence[NDArray[Any]], Sequence[NDArray[Any]]], None]  # of inputs and outputs

_FORMS = {"real4": 1, "real8": 2, "integer4": 3}  # of a result, as points.f90 numbers them
_COORDINATES = 3  # that a function can take as separate arguments


class Curve(NamedTuple):
    values: Array
    derivatives: Array | None  # a row of df/dp for each point


class Comis:
    """Routines by name. A later one replaces an earlier one, and all share their COMMON blocks.

    What the Fortran assigns to a VECTOR, or to an array given to `call`, is written into it. Bad
    text and unknown names raise `InputError`. A STOP, a run-time error, a crash and a call of a
    missing routine raise `FcnError`, and leave the `Comis` usable.
    """

    def __init__(
        self,
        find_vector: VectorFinder = lambda _: None,
        create_vector: VectorMaker | None = None,
        hosted: Hosted | None = None,
    ) -> None:
        self.runner = Runner(find_vector, hosted)
        self.row_declarations: Sequence[str] | None = None  # what INCLUDE ? stands for
        self._find_vector = find_vector
        self._create_vector = create_vector
        self._routines: dict[str, Routine] = {}
        self._companions: dict[str, list[Routine]] = {}  # those loaded together with each
        self._programs: dict[object, Program] = {}  # since the latest loading

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._routines

    def load_file(self, path: str) -> list[str]:
        return self.load(read_file(path))

    def load(self, lines: Iterable[Place]) -> list[str]:
        """Compile routines, and return their names in capitals. Bad text changes nothing.

        Statements outside a routine, up to an END, are a main program. It is run at once.
        """
        routines = routines_of(statements_of(with_includes(lines, [self.runner.folder])))
        named = {name: routine for routine in routines for name in routine.names}
        known = self._routines | named
        reached = with_callees(routines, known)
        # A vector without bounds may yet be created, and until then its rank is unknown.
        unbounded = (v.name.upper() for r in reached for v in r.vectors if not v.bounds)
        is_whole = all(self._find_vector(name) is not None for name in unbounded)
        program = None
        if routines and is_whole and not any(routine.needs_row for routine in reached):
            program = program_of(routines, known, self._find_vector)
        self.runner.renew(named.keys(), program)
        self._routines |= named
        self._companions |= dict.fromkeys(named, routines)
        self._programs.clear()
        for name in named:
            if name.startswith(MAIN_PREFIX):
                self.call(name)
        return [name.upper() for name in named if not name.startswith(MAIN_PREFIX)]

    def prototype(self, name: str) -> Prototype:
        return self._prepare(name.lower())[1]

    def reached(self, name: str) -> list[Routine]:
        return with_callees([self._routines[name.lower()]], self._routines)

    def loop(self, lines: Iterable[Place]) -> Loop:
        """Compile a subroutine that takes arrays as they are: first inputs, then outputs."""
        (routine,) = routines_of(statements_of(list(lines)))
        program = self._program_of([routine])
        symbol = _symbol(routine.names[0])
        return lambda inputs, outputs: self.runner.call_on_arrays(program, symbol, inputs, outputs)

    def function(self, name: str) -> FitFunction:
        """The function as it is now. Ask again after loading routines or creating vectors."""
        program, prototype = self._prepare(name.lower())
        is_numeric = {prototype.result, *prototype.arguments} <= NUMBERS.keys()
        if not is_numeric or len(prototype.arguments) > _COORDINATES:
            cause = f"{name.upper()} must be a FUNCTION of X, or of X and Y, that returns a number"
            raise InputError(cause, self._routines[name.lower()].statements[0].place)
        uses_hcfitd = any("/hcfitd/" in s.code for r in self.reached(name) for s in r.statements)
        return FitFunction(name.lower(), prototype, program, self.runner, uses_hcfitd)

    def call(self, name: str, arguments: Sequence[Argument] = ()) -> float | None:
        """Numbers are converted to the types that the routine declares."""
        program, prototype = self._prepare(name.lower())
        if self._routines[name.lower()].statements[0].code.startswith("character"):
            raise InputError(f"{name.upper()} cannot be called from here: it returns no number")
        return self._call(program, _symbol(name.lower()), prototype, name, arguments)

    def call_native(self, name: str, arguments: Sequence[Argument]) -> float | None:
        """The same for a routine of CERNLIB, through a program that does nothing but need it."""
        lines = lines_of(f"subroutine minuit_need\ncall {name}\nend", name.upper())
        program = program_of(routines_of(statements_of(list(lines))), {}, self._find_vector)
        return self._call(program, f"{name}_", native_prototype(name), name, arguments)

    def _call(
        self,
        program: Program,
        symbol: str,
        prototype: Prototype,
        name: str,
        arguments: Sequence[Argument],
    ) -> float | None:
        types = prototype.arguments
        if len(arguments) != len(types):
            raise InputError(f"{name.upper()} takes {len(types)} arguments, not {len(arguments)}")
        if prototype.result.startswith("complex"):
            raise InputError(f"{name.upper()} cannot be called from here: it returns no number")
        memory = [_encoded(*pair, name) for pair in zip(arguments, types, strict=True)]
        lengths = [
            len(data) for data, kind in zip(memory, types, strict=True) if kind == "character1"
        ]
        value, left = self.runner.call(program, symbol, [*memory, *lengths], prototype.result)
        for argument, kind, before, after in zip(arguments, types, memory, left, strict=True):
            if isinstance(argument, np.ndarray) and after != before:
                changed = np.frombuffer(after, NUMBERS[kind])
                argument[...] = changed.reshape(argument.shape, order="F")
        return value

    def close(self) -> None:
        self.runner.close()

    def _prepare(self, name: str) -> tuple[Program, Prototype]:
        if name not in self._routines:
            hint = did_you_mean(name, map(str.upper, self._routines))
            raise InputError(f"no routine named {name.upper()} has been loaded{hint}")
        current = [r for r in self._companions[name] if self._routines[r.names[0]] is r]
        wanted = current if self._routines[name] in current else [self._routines[name]]
        if any(routine.needs_row for routine in wanted):  # which may be that of another ntuple
            wanted = [self._routines[name]]
        program = self._program_of(wanted)
        prototype = program.library.prototypes().get(compiled_name(name))
        if prototype is None:
            raise InputError(f"{name.upper()} can be called only from other Fortran routines")
        return program, prototype

    def _program_of(self, wanted: Sequence[Routine]) -> Program:
        row = self.row_declarations
        reached = with_callees(wanted, self._routines)
        create_vectors(reached, self._find_vector, self._create_vector)
        arrays = (self._find_vector(v.name.upper()) for r in reached for v in r.vectors)
        forms = [(array.shape, array.dtype) for array in arrays if array is not None]
        key = (*wanted, *forms, *(row or ()))
        if key not in self._programs:
            known = self._routines | {n: r.with_row(row) for r in reached for n in r.names}
            filled = [known[routine.names[0]] for routine in wanted]
            self._programs[key] = program_of(filled, known, self._find_vector)
        return self._programs[key]


class FitFunction:
    """A function of PAW's kind, evaluated at many points in one call.

    `points` has the shape (n,) or (n, k): a row reaches F(X,Y) as two numbers and F(X) as an array.
    `double` is option U and `derivatives` option D. Points and parameters are rounded to single.
    """

    def __init__(
        self, name: str, prototype: Prototype, program: Program, runner: Runner, uses_hcfitd: bool
    ) -> None:
        self._name = name
        self._prototype = prototype
        self._program = program
        self._runner = runner
        self._uses_hcfitd = uses_hcfitd

    def __call__(
        self,
        points: ArrayLike,
        parameters: ArrayLike,
        *,
        double: bool = False,
        derivatives: bool = False,
    ) -> Curve:
        rows, given = self._rows(points), np.asarray(parameters, dtype=np.float64)
        blocks = self._parameter_blocks(given, double)
        count, slope_count = len(rows), len(given) * derivatives
        form = _FORMS[self._prototype.result]
        arguments: list[bytes | str] = [_symbol(self._name)]
        arguments += _integers(form, rows.itemsize, rows.itemsize * rows.shape[1], count)
        arguments += [rows.tobytes(), "hcfitd_", *_integers(slope_count)]
        arguments += [bytes(8 * count), bytes(8 * count), bytes(8 * count * slope_count), bytes(4)]
        _, (*_, values, doubles, slopes, lacking) = self._runner.call(
            self._program, "minuit_points_", arguments, "void", blocks, caller=self
        )
        if derivatives and any(lacking):
            raise FcnError(f"option D needs {self._name.upper()} to call HDERIV at every point")
        return Curve(
            np.frombuffer(doubles if double else values).copy(),
            np.frombuffer(slopes).reshape(count, slope_count).copy() if derivatives else None,
        )

    def _rows(self, points: ArrayLike) -> NDArray[Any]:
        """A row for each point, filled up with zeros for the arguments that have no coordinate."""
        with np.errstate(over="ignore"):
            singles = np.asarray(points, dtype=np.float32)
        columns = singles[:, np.newaxis] if singles.ndim == 1 else singles
        kinds = set(self._prototype.arguments[: columns.shape[1]]) or {"real4"}
        if len(kinds) > 1:
            raise InputError(f"the arguments of {self._name.upper()} must be of one type")
        rows = np.zeros((len(columns), max(columns.shape[1], _COORDINATES)), NUMBERS[kinds.pop()])
        rows[:, : columns.shape[1]] = columns
        return rows

    def _parameter_blocks(self, parameters: Array, double: bool) -> dict[str, bytes]:
        most = capacity.HCFITD_PARAMETERS if double else capacity.PAWPAR_WORDS
        if len(parameters) > most:
            raise InputError(f"there is room for {most} parameters, not {len(parameters)}")
        if double and not self._uses_hcfitd:
            raise InputError(f"option U needs {self._name.upper()} to use COMMON/HCFITD/")
        with np.errstate(over="ignore"):
            singles = parameters.astype(np.float32)
        doubles = parameters[: capacity.HCFITD_PARAMETERS]
        return {"pawpar_": singles.tobytes(), "hcfitd_": doubles.tobytes()}


def _symbol(name: str) -> str:
    return compiled_name(name) + "_"


def _integers(*values: int) -> list[bytes]:
    return [np.int32(value).tobytes() for value in values]


def _encoded(argument: Argument, kind: str, name: str) -> bytes:
    if isinstance(argument, str) and kind == "character1":
        return argument.encode(errors="replace")
    if isinstance(argument, str) or kind not in NUMBERS:
        raise InputError(f"{name.upper()} declares another type for the argument {argument}")
    numbers = np.asarray(argument, dtype=np.float64)
    with np.errstate(all="ignore"):
        converted = numbers.astype(NUMBERS[kind])
    if kind == "integer4" and not np.array_equal(converted, numbers):
        raise InputError(f"{name.upper()} declares an INTEGER for the argument {argument}")
    return converted.tobytes(order="F")
