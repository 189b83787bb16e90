"""COMIS routines: where each begins and ends, and what it becomes for gfortran."""

from __future__ import annotations

import functools
import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from minuit_shell.errors import InputError, Place
from minuit_shell.fortran.dialect import Statement, statements_of

MAIN_PREFIX = "minuit_main_"  # of the routine that stands for a main program

TYPE = r"(?:real|integer|logical|complex|character|doubleprecision)(?:\*\d+|\*?\([^)]*\))?"
_HEADING = re.compile(
    rf"(?:{TYPE})?function([a-z]\w*)(?:\*\d+)?(?:\([^=]*\))?|subroutine([a-z]\w*)(?:\([^=]*\))?"
    r"|(blockdata\w*)"
)
_DECLARATION = re.compile(
    rf"{TYPE}|implicit|common|dimension|vector|parameter|external|intrinsic|equivalence|save"
    "|interface"
)
_END = re.compile(r"end((function|subroutine|blockdata|program)\w*)?")
_ROW = re.compile(r"""include\s*['"]?\?['"]?""", re.IGNORECASE)
_VECTOR = r"([a-z]\w*)(?:\(([^()=]*)\))?"
_VECTORS = re.compile(rf"vector((?:{_VECTOR},)*{_VECTOR})")
# gfortran lets no COMMON block share its name with a routine, so the user's blocks get a suffix.
BLOCK_SUFFIX = "_block"
_OWN_BLOCK = r"(?<!/)/\s*(?!(?:pawpar|hcfitd)\b)[a-z]\w*\s*/(?!/)"

_MINUIT_QUERY = r"\bcall\s*mn(?:stat|pout|errs|emat)\b"

# gfortran has these built in, and would call its own in place of a user's routine of that name.
_LATER_INTRINSICS = re.compile(
    "a?lgama|d?gamma|lgamma|log_gamma|d?erfc?|d?bes[jy][01n]|d?a(sin|cos|tan)h|a?(sin|cos|tan)d"
    "|cotan|hypot|norm2|[is]?rand?|time|second|signal|scale|range|shape|size|spread|sum|product"
    "|count|fraction|exponent|epsilon|merge|pack|parity|rank|scan|spacing|tiny|huge|floor|ceiling"
    "|nearest|precision|transfer|all|any|stat|link|free|flush|access|alarm|system|rename|loc"
    "|i?date|[cde]time|secnds|sleep|getenv|isnan|trim|repeat|reshape|matmul"
)


class Vector(NamedTuple):
    """One name of a VECTOR declaration."""

    name: str
    bounds: str  # as written between the brackets, or nothing
    place: Place


class Routine(NamedTuple):
    names: tuple[str, ...]  # its own, then those of its ENTRY statements
    statements: tuple[Statement, ...]

    @property
    @functools.lru_cache(256)  # noqa: B019  (it is asked at every call)
    def callees(self) -> set[str]:
        """Every word that is used as the name of a routine might be."""
        names: set[str] = set()
        for statement in self.statements[1:]:
            if statement.code.startswith("external"):
                names.update(statement.code.removeprefix("external").lstrip(":").split(","))
            names.update(re.findall(r"\bcall(\w+)", statement.code))
            names.update(re.findall(r"(\w+)\s*\(", statement.text.lower()))
        return names

    @property
    @functools.lru_cache(256)  # noqa: B019
    def vectors(self) -> list[Vector]:
        return [vector for statement in self.statements for vector in vectors_in(statement)]

    @property
    def needs_row(self) -> bool:
        return any(_ROW.fullmatch(statement.text) for statement in self.statements)

    def with_row(self, declarations: Sequence[str] | None) -> Routine:
        """With `INCLUDE ?` replaced by the declarations of an ntuple's row."""
        statements: list[Statement] = []
        for statement in self.statements:
            if not _ROW.fullmatch(statement.text):
                statements.append(statement)
            elif declarations is None:
                raise InputError("INCLUDE ? works only in a command on an ntuple", statement.place)
            else:
                statements += statements_of(
                    [statement.place._replace(text=t) for t in declarations]
                )
        return self._replace(statements=tuple(statements))


def routines_of(statements: Sequence[Statement]) -> list[Routine]:
    routines: list[Routine] = []
    start = 0
    for position, statement in enumerate(statements):
        if _END.fullmatch(statement.code):
            if position > start:  # a spare END does no harm
                routines.append(_routine(statements[start : position + 1], len(routines)))
            start = position + 1
    if start < len(statements):
        name = _name_in(statements[start])
        cause = f"{name.upper()} has no END" if name else "no END closes what begins here"
        raise InputError(cause, statements[start].place)
    return routines


def _routine(statements: Sequence[Statement], number: int) -> Routine:
    name = _name_in(statements[0])
    if name is None:
        return _main_program(statements, f"{MAIN_PREFIX}{number}")
    entries = (re.fullmatch(r"entry([a-z]\w*)(\([^=]*\))?", s.code) for s in statements)
    return Routine((name, *(entry[1] for entry in entries if entry)), tuple(statements))


def _name_in(statement: Statement) -> str | None:
    heading = _HEADING.fullmatch(statement.code)
    return heading and (heading[1] or heading[2] or heading[3])


def _main_program(statements: Sequence[Statement], name: str) -> Routine:
    """As a subroutine, from which STOP returns."""
    first, last = statements[0], statements[-1]
    body = statements[bool(re.fullmatch(r"program\w+", first.code)) : -1]
    returning = (statement.replacing(r"\bstop\s*\d*$", lambda _: "return") for statement in body)
    heading = Statement("", f"subroutine {name}", first.place)
    return Routine((name,), (heading, *returning, last._replace(text="end")))


def vectors_in(statement: Statement) -> list[Vector]:
    declaration = _VECTORS.fullmatch(statement.code)
    found = re.findall(_VECTOR, declaration[1]) if declaration else []
    return [Vector(name, bounds.strip("*"), statement.place) for name, bounds in found]


def is_later_intrinsic(name: str) -> bool:
    return bool(_LATER_INTRINSICS.fullmatch(name))


def compiled_name(name: str) -> str:
    """The name under which a routine is compiled. Its first letter, and so its type, is kept."""
    return f"{name}_own" if is_later_intrinsic(name) else name


def standard(routine: Routine, defined: Collection[str]) -> Iterator[Statement]:
    """The statements in the Fortran that gfortran knows, but for VECTOR declarations."""
    vectors = {vector.name for vector in routine.vectors}
    renamed = {name for name in defined if compiled_name(name) != name} - vectors
    heading, *body = routine.statements
    for statement in (heading, *sorted(body, key=_rank)):
        for name in renamed:
            statement = statement.replacing(rf"\b{name}\b", lambda n: compiled_name(n.lower()))
        if statement.code.startswith(("common", "save/")):
            statement = statement.replacing(
                _OWN_BLOCK, lambda slash: f"{slash[:-1].rstrip()}{BLOCK_SUFFIX}/"
            )
        statement = statement.replacing(_MINUIT_QUERY, lambda call: f"call minuit_{call[-6:]}")
        statement = statement.replacing(r"\bcall\s*hderiv\s*\(.*\)$", _with_precision)
        yield statement.replacing(r"^type(?=\s*\*|\s+\d)", lambda _: "print")


def _rank(statement: Statement) -> int:
    """A compiler wants IMPLICIT first and declarations next, wherever they were written."""
    return 0 if statement.code.startswith("implicit") else 1 if is_declaration(statement) else 2


def is_declaration(statement: Statement) -> bool:
    code = statement.code
    is_assignment = "::" not in code and "=" in re.sub(r"\((?:[^()]|\([^()]*\))*\)", "", code)
    return not is_assignment and bool(_DECLARATION.match(code))


def _with_precision(call: str) -> str:
    """Tell HDERIV whether its array is single or double."""
    return f"{call[:-1]}, kind{call[call.index('(') :]})"
