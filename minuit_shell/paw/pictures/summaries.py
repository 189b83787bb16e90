"""The boxes of OPTION STAT and OPTION FIT."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.hbook import Histogram, OneDimensional, StoredFit
from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.pictures.divisions import Label, number, power_of_ten
from minuit_shell.paw.pictures.escapes import Run, literal
from minuit_shell.paw.pictures.pages import Frame, Rows
from minuit_shell.paw.pictures.style import WHITE, Fill, Pen
from minuit_shell.paw.pictures.windows import Array, Box

if TYPE_CHECKING:
    from minuit_shell.paw.pictures.sheet import Sheet

_WIDEST, _TALLEST = 0.55, 0.6  # of the frame; the type shrinks to keep to these
_SMALLEST = 0.6  # of CSIZ, to which it shrinks to clear the data
_LINE, _PADDING, _GUTTER = 1.7, 0.6, 1.0  # in heights of the type


@dataclass(frozen=True, eq=False, kw_only=True)
class DrawableFit(StoredFit):
    """A fit made in this run, of which more is known than a file would keep."""

    freedom: int
    trace: Callable[[], tuple[Array, Array]]

    @cached_property
    def line(self) -> tuple[Array, Array]:
        """The points of a smooth curve."""
        return self.trace()


def add_statistics(canvas: Canvas, frame: Frame, histogram: Histogram, identifier: int) -> None:
    if "STAT" not in canvas.style.options:
        return
    facts: list[tuple[str, float] | None] = [("ID", identifier), ("Entries", histogram.entries)]
    total = float(histogram.contents.sum(dtype=float))
    if isinstance(histogram, OneDimensional):
        facts += [("Mean", histogram.mean), ("RMS", histogram.rms)]
        facts += [("UDFLW", histogram.underflow), ("OVFLW", histogram.overflow)]
    else:
        facts += [None] * 4
    chosen = zip([*facts, ("ALLCHAN", total)], _digits(canvas.style.whole("STAT"), 7), strict=True)
    _add(canvas, frame, partial(_statistics_rows, [fact for fact, on in chosen if fact and on]))


def add_fit(canvas: Canvas, frame: Frame, fit: StoredFit) -> None:
    if "FIT" in canvas.style.options and fit.values:
        _add(canvas, frame, partial(_fit_rows, fit, canvas.style.whole("FIT")))


def _add(canvas: Canvas, frame: Frame, rows: partial[Rows]) -> None:
    if not frame.summaries:
        canvas.draw(_paint, frame)
    frame.summaries.append(rows)


def _digits(code: int, count: int) -> list[bool]:
    return [bool(abs(code) // 10**place % 10) for place in range(count)]


def _statistics_rows(facts: list[tuple[str, float]]) -> Rows:
    rows = []
    for name, value in facts:
        is_count = name not in ("Mean", "RMS") and value % 1 == 0 and abs(value) < 1e10
        rows.append((literal(name), number(value, ".0f" if is_count else "#.4g")))
    return rows


def _fit_rows(fit: StoredFit, code: int) -> Rows:
    with_values, with_errors, with_chi2 = _digits(code, 3)
    names = fit.names or [f"P{place}" for place in range(1, len(fit.values) + 1)]
    free = sum(error != 0 for error in fit.errors)
    freedom = fit.freedom if isinstance(fit, DrawableFit) else fit.points - free
    rows: Rows = []
    if with_chi2:
        total = number(fit.chi2 * freedom, "#.4g") if freedom > 0 else literal("–")
        rows.append(([Run("χ"), Run("2", 1), Run("/ndf")], [*total, Run(f" / {max(freedom, 0)}")]))
    if with_values or with_errors:
        for name, value, error in zip(names, fit.values, fit.errors, strict=False):
            rows.append(
                (literal(name), _measured(value, error) if with_errors else number(value, "#.4g"))
            )
    return rows


def _measured(value: float, error: float) -> Label:
    """The error to two digits, and the value to the same place."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return [*number(value), Run(" (fixed)") if error == 0 else Run(f" ± {error:g}")]
    place = math.floor(math.log10(float(f"{error:.1e}"))) - 1
    power = math.floor(math.log10(max(abs(value), error)))
    power = 0 if -4 < power < 6 else power
    layout = f".{min(max(power - place, 0), 7)}f"
    shown = [*number(value / 10.0**power, layout), Run(" ± "), *number(error / 10.0**power, layout)]
    return [Run("("), *shown, Run(")×"), *power_of_ten(power)] if power else shown


def _paint(sheet: Sheet, frame: Frame) -> None:
    """In the top right corner, less the percentages SMGR and SMGU."""
    style, box = sheet.style, frame.window.box
    blocks = [rows for summary in frame.summaries if (rows := summary())]
    type_ = style.type("CSIZ", "CFON")
    if not blocks or not type_.height:
        return
    widths = [sheet.width_of([*name, *value], type_) for rows in blocks for name, value in rows]
    width = max(widths) / type_.height + _GUTTER + 2 * _PADDING
    height = len(widths) * _LINE + len(blocks) * _PADDING
    inset = 0.15 + style["XTIC"] * ("TIC" in frame.style.options)
    right = box.right - max(_share(style["SMGR"]) * box.width, inset)
    top = box.top - max(_share(style["SMGU"]) * box.height, inset)
    data = np.vstack([box.corners[:1], *(frame.window.place(x, y) for x, y in frame.tops)])
    largest = min(type_.height, _WIDEST * box.width / width, _TALLEST * box.height / height)
    for unit in np.linspace(largest, min(largest, _SMALLEST * type_.height), 8).tolist():
        whole = Box(right - width * unit, right, top - height * unit, top)
        overlaps = bool(np.any((data[:, 0] > whole.left) & (data[:, 1] > whole.bottom)))
        if not overlaps:
            break
    type_ = type_._replace(height=unit)
    sheet.areas([whole.corners], Fill(WHITE), None)
    with sheet.on_top():
        for rows in blocks:
            bottom = top - (len(rows) * _LINE + _PADDING) * unit
            sheet.areas([Box(whole.left, right, bottom, top).corners], None, Pen(width=0))
            for line, (name, value) in enumerate(rows):
                y = top - (_PADDING / 2 + (line + 0.5) * _LINE) * unit
                sheet.text((whole.left + _PADDING * unit, y), name, type_, (0, 0.5), halo=overlaps)
                sheet.text((right - _PADDING * unit, y), value, type_, (1, 0.5), halo=overlaps)
            top = bottom


def _share(margin: float) -> float:
    """Macros give it both ways: 5 and 0.05."""
    return margin / 100 if margin >= 1 else margin
