"""Histograms and their fits as marks on the canvas."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from minuit_shell.hbook import Axis, Histogram, OneDimensional, StoredFit
from minuit_shell.hbook.axis import Singles
from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.pictures.pages import Cells, Line, Outline, Panel, Points


@dataclass(frozen=True, eq=False)
class DrawableFit(StoredFit):
    """A fit made in this run, of which more is known than a file would keep."""

    legend: Sequence[str] = ()
    line: Line | None = None


def fit_legend(
    goodness: str, names: Sequence[str], values: Sequence[float], errors: Sequence[float]
) -> list[str]:
    width = max(map(len, names), default=0)
    rows = zip(names, values, errors, strict=True)
    return [goodness] + [
        f"{name:{width}} {value:10.5g} " + (f"± {error:.2g}" if error else "(fixed)")
        for name, value, error in rows
    ]


def axis_round(values: Singles, most_bins: int) -> Axis:
    """Bins of a round width that hold all the values."""
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    least = max(high - low, 1e-3 * abs(low), 1e-30 if high > low else 1.0) / (most_bins - 1)
    decade = 10.0 ** math.floor(math.log10(least))
    width = next(decade * step for step in (1, 2, 2.5, 5, 10, 20) if decade * step >= least)
    first, last = math.floor(low / width), math.floor(high / width) + 1
    return Axis(last - first, first * width, last * width)


def draw_histogram(
    canvas: Canvas,
    histogram: Histogram,
    identifier: int,
    options: str,
    bins: tuple[slice, ...] = (),
) -> Panel:
    """`options` are those of HISTO/PLOT, in capitals. Without `bins`, all are drawn."""
    bins = bins or tuple(slice(0, size) for size in histogram.shape)
    for word in ("SURF", "LEGO", "TEXT", "BOX", "COL", "CONT", "CHAR", "ARR", "FUNC"):
        options = options.replace(word, "")
    same = "S" in options.replace("HIST", "")
    panel = canvas.panel(histogram.title, same=same)
    edges = [axis.edges[b.start : b.stop + 1] for axis, b in zip(histogram.axes, bins, strict=True)]
    if not isinstance(histogram, OneDimensional):
        panel.marks.append(Cells(edges[0], edges[1], histogram.contents[bins]))
        return panel
    x, y, errors = histogram.axis.centres[bins], histogram.contents[bins], histogram.errors[bins]
    if "HIST" not in options and ("E" in options or histogram.has_errors):
        shown = (y != 0) | (errors != 0)
        panel.marks.append(Points(x[shown], y[shown], np.diff(edges[0])[shown] / 2, errors[shown]))
    elif {"L", "C"} & set(options):
        panel.marks.append(Line(x, y))
    else:
        panel.marks.append(Points(x, y) if {"P", "*"} & set(options) else Outline(edges[0], y))
    if not same:
        panel.x_span = float(edges[0][0]), float(edges[0][-1])
        low, high = canvas.y_spans.get(identifier) or canvas.y_spans.get(0) or (None, None)
        from_zero = low is None and y.min() >= 0 and "Y" not in panel.logarithmic
        panel.y_span = 0 if from_zero else low, high
        if "STAT" in canvas.options:
            facts = {"Entries": histogram.entries, "Mean": histogram.mean, "RMS": histogram.rms}
            panel.legend += [f"{name:8}{value:11.6g}" for name, value in facts.items()]
    if "HIST" not in options:
        draw_stored_fit(panel, histogram)
    return panel


def draw_stored_fit(panel: Panel, histogram: OneDimensional) -> None:
    fit = histogram.fit
    if fit is None:
        return
    centres = histogram.axis.centres[fit.first_bin - 1 :][: len(fit.curve)]
    line = fit.line if isinstance(fit, DrawableFit) else None
    panel.marks.append(line or Line(centres, fit.curve, is_fit=True))
    if isinstance(fit, DrawableFit):
        panel.legend += fit.legend
    elif fit.values:
        names = [f"P{number}" for number in range(1, len(fit.values) + 1)]
        panel.legend += fit_legend(f"χ²/ndf = {fit.chi2:.4g}", names, fit.values, fit.errors)
