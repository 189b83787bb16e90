"""A result for people to read: the same tables as plain text, or as HTML for a notebook."""

from __future__ import annotations

import html
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from minuit_shell.engine.results import Crossing, MinosSide, Quality
from minuit_shell.session.views import Parameter, State

if TYPE_CHECKING:
    from minuit_shell.session.result import Result

_MOST_MATRIX_ROWS = 12  # more would not fit across a terminal
_ERROR_DIGITS = 4
_IN_THE_VERDICT = ("not-minimised", "not-converged")  # findings that the first line covers
_MATRIX_WORDS = {
    Quality.NONE: "no covariance",
    Quality.APPROXIMATE: "covariance approximate",
    Quality.FORCED: "covariance forced positive-definite",
    Quality.ACCURATE: "covariance accurate",
}


class _Table(NamedTuple):
    """The first row is the heading, and the first cell of each row its label."""

    rows: list[tuple[str, ...]]

    @classmethod
    def without_empty_columns(cls, rows: list[tuple[str, ...]]) -> _Table:
        columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
        return cls(list(zip(*columns, strict=True)))


def as_text(result: Result) -> str:
    return "\n\n".join(["\n".join(_summary(result)), *map(_aligned, _tables(result))])


def as_html(result: Result) -> str:
    verdict, *details = map(html.escape, _summary(result))
    summary = "<br>".join([f"<b>{verdict}</b>", *details])
    tables = "".join(map(_marked_up, _tables(result)))
    # The classes keep MathJax from typesetting a name with dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{summary}</p>{tables}</div>'


def _summary(result: Result) -> Iterator[str]:
    yield f"{result.method}: {result.message}" if result.method else result.message
    edm = f"{result.edm:.2g}" if math.isfinite(result.edm) else "unknown"
    goal = f" (goal {result.edm_goal:.2g})" if result.edm_goal else ""
    fval = "unknown" if math.isnan(result.fval) else f"{result.fval:.10g}"
    yield (
        f"FCN {fval}, EDM {edm}{goal}, {result.nfcn} calls, errordef {result.errordef:g}, "
        f"{_MATRIX_WORDS[result.covariance_status]}"
    )
    yield from (f"constraint: {equation}" for equation in result.constraints)
    yield from (f"note: {f.message}" for f in result.findings if f.code not in _IN_THE_VERDICT)


def _tables(result: Result) -> Iterator[_Table]:
    if not result.parameters:
        return
    # Without a matrix, what MINUIT holds as errors is only the steps it would take.
    spread = "error" if result.covariance_status else "step"
    heading = ("name", "no.", "value", spread, "MINOS -", "MINOS +", "lower", "upper", "state")
    yield _Table.without_empty_columns([heading, *map(_parameter_row, result.parameters)])

    matrix, overall = result.correlations, result.global_correlations
    if matrix is None or overall is None or len(matrix) < 2:
        return
    shown = len(matrix) if len(matrix) <= _MOST_MATRIX_ROWS else 0
    rows = [
        (parameter.name, *(f"{c:z.3f}" for c in (overall[parameter.number], *row[:shown])))
        for parameter, row in zip(result.variables, matrix.tolist(), strict=True)
    ]
    yield _Table([("correlation", "global", *(p.name for p in result.variables[:shown])), *rows])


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


def _aligned(table: _Table) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*table.rows, strict=True))
    return "\n".join(
        "  ".join([label.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for label, *cells in table.rows
    )


def _marked_up(table: _Table) -> str:
    def cells(tag: str, texts: tuple[str, ...]) -> str:
        return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

    heading, *rows = table.rows
    body = "".join(f"<tr>{cells('th', row[:1])}{cells('td', row[1:])}</tr>" for row in rows)
    return f"<table><thead><tr>{cells('th', heading)}</tr></thead><tbody>{body}</tbody></table>"
