"""COMIS converted between types where a compiler refuses to. The compiler's errors show where."""

import functools
import itertools
import re
from collections.abc import Callable, Iterator, Mapping

from minuit_shell.fortran.dialect import Statement, items_of

_BAD_ARGUMENT = re.compile(r"(?:arguments? of|In call to) '(\w+)'(?: intrinsic must|, type)")
_BAD_CONDITION = re.compile(r"requires a scalar LOGICAL expression|must be a scalar LOGICAL")
_COMPARED = re.compile(r"Logicals must be compared with")
_GENERIC = ("max", "min", "mod", "modulo", "sign", "dim")
_TO_INTEGER = re.compile(r"iabs|isign|idim|a?m(ax|in)0")
_TO_SINGLE = re.compile(r"alog(10)?|amod|a?m(ax|in)1|ifix")
_TO_DOUBLE = re.compile(r"d(?!ble|im)\w+|idn?int|sngl")


def _comparison(operator: str, name: str) -> str:
    function = f"logical function {name}(a,b); logical, intent(in) :: a,b; end function"
    return f"interface operator({operator}); {function}; end interface"


# .EQV. would bind more loosely than .AND., so .EQ. itself is extended. comis.f90 has the functions.
_COMPARISONS = f"{_comparison('.eq.', 'minuit_same')}; {_comparison('.ne.', 'minuit_differ')}"


def with_conversions(
    units: list[list[Statement]], causes: Mapping[int, list[str]]
) -> list[list[Statement]]:
    """`causes` has the errors by the statement's number, counted from 1 through all the units."""
    numbers, mended = itertools.count(1), []
    for unit in units:
        errors = [causes.get(next(numbers), []) for _ in unit]
        statements = list(map(_coerced, unit, errors))
        if any(_COMPARED.search(cause) for each in errors for cause in each):
            at = next(k for k, s in enumerate(unit) if k and not s.code.startswith("implicit"))
            statements.insert(at, Statement("", _COMPARISONS, unit[0].place))
        mended.append(statements)
    return mended


def _coerced(statement: Statement, causes: list[str]) -> Statement:
    for name in sorted({name for cause in causes for name in _BAD_ARGUMENT.findall(cause)}):
        if name in ("float", "dfloat"):
            statement = statement.replacing(
                rf"\b{name}\b", lambda f: "real" if len(f) == 5 else "dble"
            )
        statement = _with_arguments(statement, name, functools.partial(_converted, name))
    if any(map(_BAD_CONDITION.search, causes)):
        statement = _with_arguments(statement, r"(else\s*)?if|while", lambda c: [f"({c[0]}).ne.0"])
    return statement


def _converted(name: str, arguments: list[str]) -> list[str]:
    for pattern, conversion in ((_TO_INTEGER, "int"), (_TO_SINGLE, "real"), (_TO_DOUBLE, "dble")):
        if pattern.fullmatch(name):
            return [f"{conversion}({argument})" for argument in arguments]
    # A zero of the widest type among them, for which nothing is evaluated.
    widest = "+".join([*(f"({each})" for each in arguments), "0" if name in _GENERIC else "0."])
    return [f"({argument})+0*huge({widest})" for argument in arguments]


def _with_arguments(
    statement: Statement, name: str, change: Callable[[list[str]], list[str]]
) -> Statement:
    """From the last call to the first, so that the positions hold."""
    for start in reversed(
        [call.end() for call in re.finditer(rf"\b({name})\s*\(", statement.masked)]
    ):
        end, text = next(_closings(statement.masked, start)), statement.text
        inside = ",".join(change(items_of(text[start:end])))
        statement = statement._replace(text=text[:start] + inside + text[end:])
    return statement


def _closings(text: str, start: int) -> Iterator[int]:
    depth = 1
    for position in range(start, len(text)):
        depth += (text[position] == "(") - (text[position] == ")")
        if not depth:
            yield position
    yield len(text)
