"""The status lines and the parameter table."""

import math
from enum import Enum

from minuit_shell.engine.results import Crossing, MinosSide, Quality
from minuit_shell.language.fortran_fields import exponential, fixed, general, integer, text
from minuit_shell.session.readout import Internals
from minuit_shell.session.session import FitSession
from minuit_shell.session.views import Parameter, State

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


def short_name(session: FitSession, number: int) -> str:
    return text(session.table.names[number], NAME_WIDTH)


def status_lines(session: FitSession, shown: float | None = None) -> list[str]:
    """`shown` takes the place of the FCN's value."""
    readout, quality, strategy = session.readout, session.covariance_status, session.strategy
    value, distance = readout.raw_fval_and_edm
    value = value if shown is None else shown
    if not session.table.names:
        return [_NO_PARAMETERS]
    fval = text(" unknown", 15) if math.isnan(value) else general(value, 15, 7)
    edm = text(" unknown", 10) if distance == math.inf else exponential(distance, 10, 2)
    if quality in (Quality.NONE, Quality.FORCED) or readout.drift == 0:
        matrix = f"    STRATEGY={strategy:2d}      {QUALITY_TEXT[quality]}"
    else:
        uncertainty = fixed(100 * min(readout.drift, 1), 5, 1)
        matrix = f"  STRATEGY={strategy}  ERROR MATRIX UNCERTAINTY={uncertainty}%"
    calls = f"{integer(readout.calls_since_origin, 6)} CALLS{integer(session.nfcn, 9)} TOTAL"
    return [
        "",
        f" FCN={fval} FROM {text(readout.origin, 8)}  STATUS={text(session.status, 10)}{calls}",
        f"{'':21}EDM={edm}{matrix}",
    ]


def parameter_table(
    session: FitSession, kind: Table | None = None, shown: float | None = None
) -> list[str]:
    """The status lines and a row for each parameter. The default kind suits the matrix."""
    quality, names = session.covariance_status, session.table.names
    if not names:
        return [_NO_PARAMETERS]
    kind = kind or (Table.LIMITS, Table.INTERNAL, Table.DERIVATIVES)[min(quality, 2)]
    lines = []
    if kind is Table.MINOS and session.title is not None:
        lines += ["", f" MINUIT TASK: {session.title[:50]}"]
    error_heading = "    PARABOLIC" if kind is Table.MINOS else _ERROR_HEADINGS[quality]
    lines += [
        *status_lines(session, shown),
        "",
        f"  EXT PARAMETER{'':14}{error_heading:14}{kind.value[0]}",
        f"  NO.   NAME        VALUE          ERROR    {kind.value[1]}",
    ]
    longest = max(1, *(len(name[:NAME_WIDTH].rstrip()) for name in names.values()))
    indent = " " * ((NAME_WIDTH - longest) // 2 + 1)
    point, internals = session.readout.point(), session.readout.internals()
    for parameter in session.parameters:
        number, name = parameter.number, parameter.name
        label = text(indent + name[:NAME_WIDTH], NAME_WIDTH + 1)
        columns, *warning = _columns(parameter, internals.get(number), kind)
        lines += [f"{number:4d} {label}{_number(point.item(number - 1))}{columns}", *warning]
    if session.errordef != 1:
        lines.append(f"{'':31}ERR DEF={general(session.errordef, 10, 3)}")
    return lines


def _columns(parameter: Parameter, internal: Internals | None, kind: Table) -> list[str]:
    """The rest of a parameter's row, and any line that goes under it."""
    if parameter.state is State.CONSTANT:
        return ["   constant"]
    if parameter.state is State.FIXED:
        return ["     fixed    " + (_limits(parameter) if kind is Table.LIMITS else "")]
    error = _number(parameter.error)
    if kind is Table.MINOS:
        rest = "".join(map(_minos_side, parameter.minos))
    elif internal is None:
        return [error + "  constrained"]
    elif kind is Table.DERIVATIVES:
        derivative = "** at limit **" if parameter.at_limit else _number(internal.gradient)
        return [error + _number(internal.step) + derivative]
    elif kind is Table.LIMITS:
        rest = _limits(parameter)
    else:
        rest = _number(internal.step) + _number(internal.value)
    warning = [f"{'':33}WARNING -   - ABOVE PARAMETER IS AT LIMIT."] if parameter.at_limit else []
    return [error + rest, *warning]


def _limits(parameter: Parameter) -> str:
    lower, upper = parameter.lower, parameter.upper
    if lower is upper is None:
        return ""
    return _number(-math.inf if lower is None else lower) + _number(
        math.inf if upper is None else upper
    )


def _minos_side(side: MinosSide) -> str:
    if side.outcome is Crossing.AT_LIMIT:
        return "   at limit   "
    return _number(side.offset) if side.offset else " " * 14


def _number(value: float) -> str:
    return general(value, 14, 5)
