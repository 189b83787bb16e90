"""The status lines and the parameter table."""

from __future__ import annotations

import math
from enum import Enum

from minuit_shell.engine.results import Crossing, MinosSide, Quality
from minuit_shell.engine.variable import Variable
from minuit_shell.printout.fortran import exponential, fixed, general, integer, text
from minuit_shell.session.state import SessionState

NAME_WIDTH = 10
QUALITY_TEXT = {
    Quality.NONE: "NO ERROR MATRIX",
    Quality.APPROXIMATE: "ERR MATRIX APPROXIMATE",
    Quality.FORCED: "ERR MATRIX NOT POS-DEF",
    Quality.ACCURATE: "ERROR MATRIX ACCURATE",
}
_ERROR_HEADINGS = {
    Quality.NONE: " CURRENT GUESS",
    Quality.APPROXIMATE: "  APPROXIMATE",
    Quality.FORCED: "  APPROXIMATE",
    Quality.ACCURATE: "",
}
_NO_PARAMETERS = " THERE ARE CURRENTLY NO PARAMETERS DEFINED"


class Table(Enum):
    """The kinds of table, by the headings of their last two columns."""

    LIMITS = "      PHYSICAL LIMITS", "   NEGATIVE      POSITIVE"
    INTERNAL = "    INTERNAL      INTERNAL", "   STEP SIZE       VALUE"
    DERIVATIVES = "       STEP         FIRST", "      SIZE      DERIVATIVE"
    MINOS = "        MINOS ERRORS", "  NEGATIVE      POSITIVE"


def short_name(session: SessionState, number: int) -> str:
    return text(session.table.names[number], NAME_WIDTH)


def status_lines(session: SessionState) -> list[str]:
    fit = session.fit
    if not session.table.names:
        return [_NO_PARAMETERS]
    fval = text(" unknown", 15) if math.isnan(fit.fval) else general(fit.fval, 15, 7)
    edm = text(" unknown", 10) if fit.edm == math.inf else exponential(fit.edm, 10, 2)
    if fit.quality in (Quality.NONE, Quality.FORCED) or fit.drift == 0:
        matrix = f"    STRATEGY={fit.strategy:2d}      {QUALITY_TEXT[fit.quality]}"
    else:
        uncertainty = fixed(100 * min(fit.drift, 1), 5, 1)
        matrix = f"  STRATEGY={fit.strategy}  ERROR MATRIX UNCERTAINTY={uncertainty}%"
    calls = f"{integer(fit.calls - fit.calls_at_origin, 6)} CALLS{integer(fit.calls, 9)} TOTAL"
    return [
        "",
        f" FCN={fval} FROM {text(fit.origin, 8)}  STATUS={text(fit.status, 10)}{calls}",
        f"{'':21}EDM={edm}{matrix}",
    ]


def parameter_table(session: SessionState, kind: Table | None = None) -> list[str]:
    """The status lines and a row for each parameter. The default kind suits the matrix."""
    fit, names = session.fit, session.table.names
    if not names:
        return [_NO_PARAMETERS]
    kind = kind or (Table.LIMITS, Table.INTERNAL, Table.DERIVATIVES)[min(fit.quality, 2)]
    lines = []
    if kind is Table.MINOS and session.title is not None:
        lines += ["", f" MINUIT TASK: {session.title[:50]}"]
    error_heading = "    PARABOLIC" if kind is Table.MINOS else _ERROR_HEADINGS[fit.quality]
    lines += [
        *status_lines(session),
        "",
        f"  EXT PARAMETER{'':14}{error_heading:14}{kind.value[0]}",
        f"  NO.   NAME        VALUE          ERROR    {kind.value[1]}",
    ]
    longest = max(1, *(len(name[:NAME_WIDTH].rstrip()) for name in names.values()))
    indent = " " * ((NAME_WIDTH - longest) // 2 + 1)
    for number, name in sorted(names.items()):
        label = text(indent + name[:NAME_WIDTH], NAME_WIDTH + 1)
        columns, *warning = _columns(session, number, kind)
        lines += [f"{number:4d} {label}{_number(fit.values.item(number - 1))}{columns}", *warning]
    if fit.errordef != 1:
        lines.append(f"{'':31}ERR DEF={general(fit.errordef, 10, 3)}")
    return lines


def _columns(session: SessionState, number: int, kind: Table) -> list[str]:
    """The rest of a parameter's row, and any line that goes under it."""
    variable = session.fit.find(number)
    if variable is None:
        return ["   constant"]
    if variable in session.fit.fixed:
        return ["     fixed    " + (_limits(variable) if kind is Table.LIMITS else "")]
    error = _number(variable.error)
    if variable in session.fit.dependent and kind is not Table.MINOS:
        return [error + "  constrained"]
    if kind is Table.DERIVATIVES:
        derivative = "** at limit **" if variable.at_limit else _number(variable.gradient)
        return [error + _number(variable.step) + derivative]
    if kind is Table.LIMITS:
        rest = _limits(variable)
    elif kind is Table.INTERNAL:
        rest = _number(variable.step) + _number(variable.internal)
    else:
        rest = "".join(map(_minos_side, variable.minos))
    warning = [f"{'':33}WARNING -   - ABOVE PARAMETER IS AT LIMIT."] if variable.at_limit else []
    return [error + rest, *warning]


def _limits(variable: Variable) -> str:
    bounds = variable.bounds
    return _number(bounds.lower) + _number(bounds.upper) if bounds.limited else ""


def _minos_side(side: MinosSide) -> str:
    if side.outcome is Crossing.AT_LIMIT:
        return "   at limit   "
    return _number(side.offset) if side.offset else " " * 14


def _number(value: float) -> str:
    return general(value, 14, 5)
