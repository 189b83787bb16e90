"""Some COMIS routines, and all that they call, compiled together."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from minuit_shell.errors import InputError
from minuit_shell.fcn.fortran import limits
from minuit_shell.fcn.fortran.compiler import Block, Library, build
from minuit_shell.fcn.fortran.dialect import Statement
from minuit_shell.fcn.fortran.routines import Routine, Vector, standard, vectors_in

VectorFinder = Callable[[str], NDArray[Any] | None]
VectorMaker = Callable[[str, tuple[int, ...], bool], object]

VECTOR_PREFIX = "minuit_v_"  # a vector lives in a COMMON block of its own

# Like an interpreter: every operation as written, and variables that keep their values.
_FLAGS = ("-O0", "-fno-automatic", "-fno-range-check", "-ffixed-line-length-none")


class SharedVector(NamedTuple):
    size: int
    is_integer: bool


class Program(NamedTuple):
    library: Library
    blocks: dict[str, Block]
    vectors: dict[str, SharedVector]
    uses_hcfitd: bool


def program_of(
    wanted: Sequence[Routine],
    known: Mapping[str, Routine],
    find: VectorFinder,
    create: VectorMaker | None = None,
) -> Program:
    routines = _with_callees(wanted, known)
    declared = [vector for routine in routines for vector in routine.vectors]
    for vector in declared:
        if create and find(vector.name.upper()) is None and (shape := _shape(vector)):
            create(vector.name.upper(), shape, _is_integer(vector, None))
    arrays = {vector.name: find(vector.name.upper()) for vector in declared}
    vectors = {
        name: SharedVector(array.size, array.dtype.kind == "i")
        for name, array in arrays.items()
        if array is not None
    }
    statements = [s for routine in routines for s in _translated(routine, known, arrays)]
    statements += [Statement("", text, statements[-1].place) for text in _room(vectors)]
    library = build([statement.as_card() for statement in statements], ".f", _FLAGS)
    uses_hcfitd = any("hcfitd" in routine.words for routine in routines)
    return Program(library, library.blocks(), vectors, uses_hcfitd)


def _with_callees(wanted: Sequence[Routine], known: Mapping[str, Routine]) -> list[Routine]:
    routines = list(wanted)
    for routine in routines:  # which grows on the way
        for word in sorted(routine.words & known.keys()):
            if known[word] not in routines:
                routines.append(known[word])
    return routines


def _translated(
    routine: Routine, known: Mapping[str, Routine], arrays: Mapping[str, NDArray[Any] | None]
) -> Iterator[Statement]:
    for statement in standard(routine, routine.words & known.keys()):
        vectors = vectors_in(statement)
        if not vectors:
            yield statement
        for vector in vectors:
            array, name = arrays[vector.name], vector.name
            if not _has_type(routine, name):
                kind = "integer" if _is_integer(vector, array) else "real"
                yield statement._replace(text=f"{kind} {name}")
            storage = f"common /{VECTOR_PREFIX}{name}/ {name}({_bounds(vector, array)})"
            yield statement._replace(text=storage)


def _has_type(routine: Routine, name: str) -> bool:
    typed = re.compile(rf"(real|integer)(\*4)?([^=]*,)?{name}(,[^=]*)?")
    return any(typed.fullmatch(statement.code) for statement in routine.statements[1:])


def _is_integer(vector: Vector, array: NDArray[Any] | None) -> bool:
    return vector.name[0] in "ijklmn" if array is None else array.dtype.kind == "i"


def _bounds(vector: Vector, array: NDArray[Any] | None) -> str:
    if vector.bounds not in ("", "*"):
        return vector.bounds
    if array is None:
        raise InputError(f"there is no vector {vector.name.upper()}", vector.place)
    shape = list(array.shape)
    while len(shape) > 1 and shape[-1] == 1:
        shape.pop()
    return ",".join(map(str, shape))


def _shape(vector: Vector) -> tuple[int, ...]:
    sizes = vector.bounds.split(",")
    return tuple(map(int, sizes)) if all(size.isdecimal() for size in sizes) else ()


def _room(vectors: Mapping[str, SharedVector]) -> Iterator[str]:
    """Make the blocks that we fill as long as we need them, whatever the routines declare."""
    yield "subroutine minuit_room"
    yield f"common /pawpar/ singles({limits.PAWPAR_WORDS})"
    yield f"double precision doubles({limits.HCFITD_PARAMETERS + 1})"
    yield "common /hcfitd/ doubles"
    for name, vector in vectors.items():
        yield f"common /{VECTOR_PREFIX}{name}/ v_{name}({vector.size})"
    yield "end"
