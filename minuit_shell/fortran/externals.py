"""Declarations that old fixed-form code could do without, and gfortran cannot.

gfortran has GAMMA, RAN, SECOND and many more built in, and takes them in place of a program's own.
And where a function's result came in an x87 register, a caller under IMPLICIT REAL*8 got the right
value from a REAL function such as RNDM or PROB. Today it gets rubbish.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from minuit_shell.errors import InputError, Place
from minuit_shell.fortran.dialect import statements_of
from minuit_shell.fortran.listing import is_include
from minuit_shell.fortran.routines import MAIN_PREFIX, Routine, is_later_intrinsic, routines_of
from minuit_shell.fortran.types import (
    is_function_in,
    library_type,
    result_type,
    type_of,
    typed_names,
)

Listing = Sequence[Place]

_HEADING = re.compile(r"(?![c*#])[^!']*\b(?:function|subroutine|entry)\s+(\w+)", re.IGNORECASE)
_IMPLICIT = re.compile(r"\s+implicit\s*(real|double)", re.IGNORECASE)
_AHEAD_OF_TYPES = re.compile(r"implicit|parameter\(|format\(")
_LATER_FORTRAN = re.compile(r"(contains|interface|module|use)[^=]*(=>.*)?")


def defined_in(lines: Listing) -> set[str]:
    """The names of the routines."""
    return {found[1].lower() for line in lines if (found := _HEADING.match(line.text))}


def with_declarations(files: Sequence[Listing], *, are_all: bool) -> list[Listing]:
    """Unless these files `are_all` of a program, it may have its own version of any function."""
    defined = {name for lines in files for name in defined_in(lines)}
    if not (any(map(is_later_intrinsic, defined)) or (are_all and any(map(_may_mistype, files)))):
        return list(files)
    parsed = list(map(_routines_in, files))
    defined |= {name for each in parsed for routine in each for name in routine.names}
    shadowed = {r.names[0]: r for each in parsed for r in each if is_later_intrinsic(r.names[0])}
    mended: list[Listing] = []
    for lines, routines in zip(files, parsed, strict=True):
        added: dict[Place, list[Place]] = {}
        for caller in routines:
            texts = [*_externals(caller, shadowed), *(_types(caller, defined) if are_all else ())]
            place = next(
                s for s in caller.statements[1:] if not _AHEAD_OF_TYPES.match(s.code)
            ).place
            added[place] = [place._replace(text=f"      {text}") for text in texts]
        mended.append([each for line in lines for each in (*added.get(line, ()), line)])
    return mended


def _may_mistype(lines: Listing) -> bool:
    if not any(_IMPLICIT.match(line.text) for line in lines):
        return False
    words = re.findall(r"(\w+) *\(", "\n".join(line.text for line in lines).lower())
    return any(library_type(word) and not is_later_intrinsic(word) for word in set(words))


def _externals(caller: Routine, shadowed: Mapping[str, Routine]) -> Iterator[str]:
    """A caller that takes the function for another type counts on the built-in one."""
    codes = [statement.code for statement in caller.statements]
    for name in _called(caller):
        is_declared = any(re.match(rf"(external|intrinsic)(.*\W)?{name}\b", c) for c in codes)
        if is_declared or name not in shadowed:
            continue
        if kind := result_type(shadowed[name], name):
            is_meant = kind == type_of(name, caller) and is_function_in(caller, name)
        else:
            is_meant = any(re.search(rf"\bcall{name}\b", code) for code in codes)
        if is_meant:
            yield f"external {name}"


def _types(caller: Routine, defined: set[str]) -> Iterator[str]:
    for name in _called(caller):
        is_mistyped = {library_type(name), type_of(name, caller)} == {"real", "real*8"}
        is_open = is_mistyped and name not in defined and name not in typed_names(caller)
        if is_open and not is_later_intrinsic(name) and is_function_in(caller, name):
            yield f"{library_type(name)} {name}"


def _called(caller: Routine) -> list[str]:
    return sorted(caller.callees - {*caller.names, *re.findall(r"\w+", caller.statements[0].code)})


def _routines_in(lines: Listing) -> list[Routine]:
    """Those that are plain Fortran 77. Anything later was written for compilers like gfortran."""
    if any(map(is_include, lines)):  # of a file that was not found, and may declare anything
        return []
    try:
        statements = statements_of([line for line in lines if line.text[:1] not in "#dD"])
        if any(_LATER_FORTRAN.fullmatch(statement.code) for statement in statements):
            return []
        routines = routines_of(statements)
    except InputError:  # the compiler will say what is wrong
        return []
    # A heading that is not understood makes a routine look like a main program.
    return [
        each
        for each in routines
        if not (each.names[0].startswith(MAIN_PREFIX) and defined_in([each.statements[1].place]))
    ]
