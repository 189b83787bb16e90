"""Creating, changing and printing vectors."""

from __future__ import annotations

import fnmatch
import itertools
import math
import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell import capacity
from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Singles
from minuit_shell.language.numbers import LARGEST_SINGLE, number_text, read_number
from minuit_shell.paw.kuip.arguments import Rest, command
from minuit_shell.paw.kuip.arithmetic import split_reference
from minuit_shell.paw.kuip.words import first_word, split_list, unquote
from minuit_shell.paw.problems import PawError
from minuit_shell.paw.vectors import Slice, UnknownVectorError

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_WHOLE_OR_RANGE = re.compile(r"[\w?]+(?:\([^()]*:[^()]*\))?")


@command("VECTOR/CREATE")
def create(paw: Paw, declaration: str, type_and_values: Rest = "") -> None:
    """Make a vector v(n[,m[,k]]) of type R or I, filled with the values and then zeros."""
    kind, values = first_word(unquote(type_and_values))
    if read_number(kind.rpartition("*")[2]) is not None:
        kind, values = "R", f"{kind} {values}"
    if kind.upper() not in ("R", "I", "REAL", "INT", "INTEGER", "!", ""):
        raise InputError(f"the type of a vector is R or I, not {kind[:40]}")
    for one in split_list(declaration):
        name, sizes = split_reference(one)
        shape = [paw.calculator.whole(size) for size in sizes] or [1]
        numbers = _numbers(paw, values, math.prod(shape))
        old = paw.vectors.declaration(name) if name in paw.vectors else None
        vector = paw.vectors.create(name, shape, integer=kind.upper().startswith("I"))
        if old:
            new = paw.vectors.declaration(name)
            paw.paper.write(f" *** VECTOR/CREATE {new}: existing vector {old} replaced")
        vector.assign(numbers)


@command("VECTOR/INPUT")
def input_(paw: Paw, vector: str, values: Rest = "") -> None:
    """Overwrite a vector, or a part of it, from its start. 3*0.2 repeats a value."""
    target = existing(paw, vector, "VECTOR/INPUT")
    if not values:
        raise InputError("VECTOR/INPUT needs its values on the same line")
    target.assign(_numbers(paw, unquote(values), target.size))


@command("VECTOR/COPY")
def copy(paw: Paw, source: str, target: str) -> None:
    """Copy what fits. A target that does not exist is created."""
    original = existing(paw, source, "VECTOR/COPY")
    shape = (original.size,) if "(" in source else original.view.shape
    integer = original.view.dtype.kind == "i"
    existing_or_new(paw, target, shape, integer=integer).assign(original.values.copy())


@command("VECTOR/DELETE")
def delete(paw: Paw, names: str) -> None:
    """Forget the vectors of a list; * matches any characters."""
    for pattern in names.upper().replace(",", " ").split():
        doomed = fnmatch.filter(paw.vectors, pattern) if "*" in pattern else [pattern]
        for name in doomed:
            if paw.vectors.pop(name, None) is None:
                paw.paper.write(f" *** VECTOR/DELETE: unknown vector {name}")


@command("VECTOR/LIST")
def list_(paw: Paw) -> None:
    """List the vectors, in order of creation."""
    lines = [f" {'Vector Name':37}Type Length    Dim-1    Dim-2    Dim-3", ""]
    for name in paw.vectors.listed:
        vector = paw.vectors[name]
        kind, sizes = "RI"[vector.dtype.kind == "i"], "".join(f"{n:9d}" for n in vector.shape)
        lines.append(f" {name:40}{kind}{vector.size:7d}{sizes}")
    paw.paper.write(*lines, "", f" Total of{len(paw.vectors.listed):13d}  Vector(s)")


@command("VECTOR/PRINT")
def print_(paw: Paw, vector: str, dense: int = 1) -> None:
    """Print a vector. Dense 1 and 2 shorten runs of equal values, and 0 shows all."""
    for reference in split_list(vector):
        paw.paper.write_all(_listing(existing(paw, reference, "VECTOR/PRINT"), dense))


@command("FORTRAN/SIGMA")
def sigma(paw: Paw, statement: Rest = "") -> None:
    """Compute a vector with SIGMA name = expression, or show one with SIGMA PRINT name."""
    paw.sigma.run(unquote(statement))


def _declare_with_number(name: str, operation: Callable[[Singles, Singles], ArrayLike]) -> None:
    @command(f"VECTOR/OPERATIONS/{name}")
    def handler(paw: Paw, source: str, number: float, target: str) -> None:
        """Combine each element with a number, into a vector that is created if need be."""
        values = existing(paw, source, name).reals
        with np.errstate(all="ignore"):
            result = operation(values, np.asarray(number, np.float32))
        existing_or_new(paw, target, values.shape).assign(result)


def _declare_with_vector(name: str, operation: Callable[[Singles, Singles], ArrayLike]) -> None:
    @command(f"VECTOR/OPERATIONS/{name}")
    def handler(paw: Paw, first: str, second: str, target: str) -> None:
        """Combine two vectors element by element, into one that is created if need be."""
        left, right = (existing(paw, operand, name).reals for operand in (first, second))
        size = min(len(left), len(right))
        with np.errstate(all="ignore"):
            existing_or_new(paw, target, (size,)).assign(operation(left[:size], right[:size]))


_declare_with_number("VBIAS", np.add)
_declare_with_number("VSCALE", np.multiply)
_declare_with_vector("VADD", np.add)
_declare_with_vector("VSUBTRACT", np.subtract)
_declare_with_vector("VMULTIPLY", np.multiply)
_declare_with_vector("VDIVIDE", lambda above, below: np.where(below == 0, 0, above / below))


def existing(paw: Paw, reference: str, asker: str) -> Slice:
    try:
        return paw.calculator.slice(reference)
    except UnknownVectorError as error:
        raise PawError(error.cause, f" *** {asker}: unknown vector {error.name}") from None


def existing_or_new(
    paw: Paw, reference: str, shape: tuple[int, ...], *, integer: bool = False
) -> Slice:
    name, indices = split_reference(reference)
    if name in paw.vectors or indices:
        return paw.calculator.slice(reference)
    return paw.vectors.create(name, shape, integer=integer)


def _numbers(paw: Paw, text: str, room: int) -> Array:
    values: list[float] = []
    counts: list[int] = []
    for word in (item for piece in text.split() for item in split_list(piece) if item.strip("!")):
        repeats, star, rest = word.partition("*")
        repeated = bool(star) and repeats.isdecimal()
        word = rest if repeated else word
        if _WHOLE_OR_RANGE.fullmatch(word) and split_reference(word)[0] in paw.vectors:
            numbers = paw.calculator.slice(word).values[: max(room, 0)].tolist()
        elif abs((numbers := [paw.calculator.number(word)])[0]) > LARGEST_SINGLE:
            raise InputError(f"{word} is too large for single precision")
        values += numbers
        counts += [paw.calculator.whole(repeats) if repeated else 1] * len(numbers)
    if sum(counts) > room > 0:
        paw.note(f"only the first {room} of these {sum(counts)} values have room")
    ends = np.minimum(np.cumsum([0, *counts]), min(max(room, 0), capacity.VECTOR_LENGTH))
    return np.repeat(values, np.diff(ends))


def _listing(vector: Slice, dense: int) -> Iterator[str]:
    shape = vector.view.shape
    widths = [len(str(first + size - 1)) for first, size in zip(vector.first, shape, strict=True)]

    def indices(position: int) -> str:
        at = np.unravel_index(position, shape, order="F")
        columns = zip(at, vector.first, widths, strict=True)
        return "(" + ",".join(f"{i + first:{width}d}" for i, first, width in columns) + ")"

    start, name = 0, vector.name
    for value, run in itertools.groupby(vector.values.tolist()):
        end, shown = start + len(list(run)), number_text(value)
        if dense >= 2 and end - start >= 2:
            yield f" {name}{indices(start)}..{indices(end - 1)} = {shown}"
        elif dense == 1 and end - start >= 3:
            yield from (f" {name}{indices(start)} ...", f" {name}{indices(end - 1)} = {shown}")
        else:
            yield from (f" {name}{indices(position)} = {shown}" for position in range(start, end))
        start = end
