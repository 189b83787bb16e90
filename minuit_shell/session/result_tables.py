"""A result for people to read: the same tables as plain text, or as HTML for a notebook."""

import html
import math
from collections.abc import Iterable, Sequence

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.results import Crossing, MinosSide
from minuit_shell.session.views import ByParameter, Parameter, State

_MOST_MATRIX_ROWS = 12  # more would not fit across a terminal
_ERROR_DIGITS = 4


Table = list[tuple[str, ...]]  # the first row is the heading, and each row's first cell its label


def of_parameters(parameters: Sequence[Parameter], has_matrix: bool) -> Table:
    # Without a matrix, what MINUIT holds as errors is only the steps it would take.
    spread = "error" if has_matrix else "step"
    heading = ("name", "no.", "value", spread, "MINOS -", "MINOS +", "lower", "upper", "state")
    columns = zip(heading, *map(_parameter_row, parameters), strict=True)
    return list(zip(*(column for column in columns if any(column[1:])), strict=True))


def of_correlations(variables: Sequence[Parameter], overall: ByParameter, matrix: Array) -> Table:
    shown = len(matrix) if len(matrix) <= _MOST_MATRIX_ROWS else 0
    rows = [
        (parameter.name, *(f"{c:z.3f}" for c in (overall[parameter.number], *row[:shown])))
        for parameter, row in zip(variables, matrix.tolist(), strict=True)
    ]
    return [("correlation", "global", *(p.name for p in variables[:shown])), *rows]


def as_text(summary: Iterable[str], tables: Iterable[Table]) -> str:
    return "\n\n".join(["\n".join(summary), *map(_aligned, tables)])


def as_html(summary: Iterable[str], tables: Iterable[Table]) -> str:
    verdict, *details = map(html.escape, summary)
    lines = "<br>".join([f"<b>{verdict}</b>", *details])
    marked_up = "".join(map(_marked_up, tables))
    # The classes keep MathJax from typesetting a name with dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{lines}</p>{marked_up}</div>'


def _parameter_row(parameter: Parameter) -> tuple[str, ...]:
    varies = parameter.state is State.VARIABLE
    return (
        parameter.name,
        str(parameter.number),
        _value(parameter.value, parameter.error),
        f"{parameter.error:.{_ERROR_DIGITS}g}" if varies else "",
        *map(_side, parameter.minos),
        *("" if limit is None else f"{limit:.8g}" for limit in (parameter.lower, parameter.upper)),
        "at limit" if parameter.at_limit else "" if varies else parameter.state.value,
    )


def _value(value: float, error: float) -> str:
    """Down to the last digit that is shown of the error, however large the value."""
    if not (0 < error < math.inf and 0 < abs(value) < math.inf):
        return f"{value:.10g}"
    lead = math.floor(math.log10(abs(value))) - math.floor(math.log10(error))
    return f"{value:.{min(max(lead, 0) + _ERROR_DIGITS, 17)}g}"


def _side(side: MinosSide) -> str:
    if side.offset is not None:
        return f"{side.offset:+.{_ERROR_DIGITS}g}"
    tried = side.outcome is not Crossing.NOT_TRIED
    return side.outcome.name.lower().replace("_", " ") if tried else ""


def _aligned(table: Table) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    return "\n".join(
        "  ".join([label.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for label, *cells in table
    )


def _marked_up(table: Table) -> str:
    def cells(tag: str, texts: tuple[str, ...]) -> str:
        return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

    heading, *rows = table
    body = "".join(f"<tr>{cells('th', row[:1])}{cells('td', row[1:])}</tr>" for row in rows)
    return f"<table><thead><tr>{cells('th', heading)}</tr></thead><tbody>{body}</tbody></table>"
