"""Some COMIS routines, and all that they call, compiled together."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.fortran.cernlib.arguments import COMMON_WORDS
from minuit_shell.fortran.coercion import with_conversions
from minuit_shell.fortran.compiler import RefusedError, build
from minuit_shell.fortran.dialect import Statement
from minuit_shell.fortran.laxness import with_laxness_mended
from minuit_shell.fortran.library import Block, Library
from minuit_shell.fortran.printing import with_own_printing
from minuit_shell.fortran.routines import BLOCK_SUFFIX, Routine, Vector, standard, vectors_in
from minuit_shell.fortran.types import typed_names

VectorFinder = Callable[[str], NDArray[Any] | None]
VectorMaker = Callable[[str, tuple[int, ...], bool], object]

VECTOR_PREFIX = "minuit_v_"  # a vector lives in a COMMON block of its own

# Like an interpreter: every operation as written, variables that keep their values, and COMMON
# blocks without gaps.
_FLAGS = ("-O0", "-fno-automatic", "-fno-align-commons", "-ffixed-line-length-none")
_ATTEMPTS = 6


class SharedVector(NamedTuple):
    size: int
    is_integer: bool


class Program(NamedTuple):
    library: Library
    blocks: dict[str, Block]
    vectors: dict[str, SharedVector]
    names: frozenset[str]  # of its routines


def program_of(
    wanted: Sequence[Routine], known: Mapping[str, Routine], find: VectorFinder
) -> Program:
    routines = with_callees(wanted, known)
    arrays = {v.name: find(v.name.upper()) for routine in routines for v in routine.vectors}
    vectors = {
        name: SharedVector(array.size, array.dtype.kind == "i")
        for name, array in arrays.items()
        if array is not None
    }
    units = [list(_translated(routine, known, arrays)) for routine in routines]
    library = _built(
        [*units, [Statement("", text, units[-1][-1].place) for text in _room(vectors)]]
    )
    return Program(library, library.blocks(), vectors, frozenset(r.names[0] for r in routines))


def _built(units: list[list[Statement]]) -> Library:
    """Mending one error in a statement may bring out the next."""
    attempt = 0
    while True:
        attempt += 1
        try:
            return build([each.as_card() for unit in units for each in unit], ".f", _FLAGS)
        except RefusedError as error:
            before, units = units, with_conversions(units, error.causes)
            if units == before or attempt == _ATTEMPTS:
                raise


def create_vectors(
    routines: Sequence[Routine], find: VectorFinder, create: VectorMaker | None
) -> None:
    """A declaration creates a vector that does not exist, if it gives the size in numbers."""
    for vector in (vector for routine in routines for vector in routine.vectors):
        if find(vector.name.upper()) is None:
            sizes = vector.bounds.split(",")
            if create is None or not all(size.isdecimal() for size in sizes):
                raise InputError(f"there is no vector {vector.name.upper()}", vector.place)
            create(vector.name.upper(), tuple(map(int, sizes)), _is_integer(vector, None))


def with_callees(wanted: Sequence[Routine], known: Mapping[str, Routine]) -> list[Routine]:
    routines = list(wanted)
    for routine in routines:  # which grows on the way
        for word in sorted(routine.callees & known.keys()):
            if known[word] not in routines:
                routines.append(known[word])
    return routines


def _translated(
    routine: Routine, known: Mapping[str, Routine], arrays: Mapping[str, NDArray[Any] | None]
) -> Iterator[Statement]:
    routine = with_own_printing(with_laxness_mended(routine, known))
    for statement in standard(routine, known):
        vectors = vectors_in(statement)
        if not vectors:
            yield statement
        for vector in vectors:
            array, name = arrays[vector.name], vector.name
            if name not in typed_names(routine):
                kind = "integer" if _is_integer(vector, array) else "real"
                yield statement._replace(text=f"{kind} {name}")
            storage = f"common /{VECTOR_PREFIX}{name}/ {name}({_bounds(vector, array)})"
            yield statement._replace(text=storage)


def _is_integer(vector: Vector, array: NDArray[Any] | None) -> bool:
    return vector.name[0] in "ijklmn" if array is None else array.dtype.kind == "i"


def _bounds(vector: Vector, array: NDArray[Any] | None) -> str:
    if vector.bounds or array is None:
        return vector.bounds
    shape = list(array.shape)
    while len(shape) > 1 and shape[-1] == 1:
        shape.pop()
    return ",".join(map(str, shape))


def _room(vectors: Mapping[str, SharedVector]) -> Iterator[str]:
    """Make the blocks that we fill as long as we need them, whatever the routines declare."""
    yield "subroutine minuit_room"
    yield f"common /pawpar/ singles({capacity.PAWPAR_WORDS})"
    yield f"double precision doubles({capacity.HCFITD_PARAMETERS + 1})"
    yield "common /hcfitd/ doubles"
    for name, words in COMMON_WORDS.items():
        yield f"common /{name}{BLOCK_SUFFIX}/ i{name}({words})"
    for name, vector in vectors.items():
        yield f"common /{VECTOR_PREFIX}{name}/ v_{name}({vector.size})"
    yield "end"
