"""Histograms and their fits, as HISTO/PLOT draws them."""

from __future__ import annotations

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import Histogram, OneDimensional, Profile
from minuit_shell.paw.pictures.axes import paint_border
from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.pictures.options import Options, read_options
from minuit_shell.paw.pictures.pages import Frame
from minuit_shell.paw.pictures.planes import KINDS, draw_plane
from minuit_shell.paw.pictures.ranges import edge_scale, height_scale, normalising_factor
from minuit_shell.paw.pictures.series import Errors, Looks, paint_bins, paint_errors, paint_graph
from minuit_shell.paw.pictures.style import DEFAULTS, MARKER_SIZE, Style
from minuit_shell.paw.pictures.summaries import DrawableFit, add_fit, add_statistics
from minuit_shell.paw.pictures.windows import Array, Scale

_LINE_TYPES = 4


def draw_histogram(
    canvas: Canvas,
    histogram: Histogram,
    identifier: int,
    options: str,
    bins: tuple[slice, ...] = (),
) -> Frame:
    """`options` are those of HISTO/PLOT. Without `bins`, all are drawn."""
    bins = bins or tuple(slice(0, size) for size in histogram.shape)
    if isinstance(histogram, OneDimensional):
        return _draw_line(canvas, histogram, identifier, read_options(options), bins[0])
    return draw_plane(canvas, histogram, identifier, read_options(options), bins)


def draw_together(canvas: Canvas, parts: list[tuple[Histogram, int, tuple[slice, ...]]]) -> None:
    """Histograms, each with its identifier and bins, in a plot that has room for all."""
    scales = [_scales(canvas, h, bins[0]) for h, _, bins in parts if isinstance(h, OneDimensional)]
    if not parts or len(scales) < len(parts):
        raise InputError("MANY_PLOTS draws one or more 1-D histograms")
    x, y = (
        Scale(min(s.low for s in each), max(s.high for s in each), each[0].is_log)
        for each in zip(*scales, strict=True)
    )
    canvas.new_frame(x, y, parts[0][0].title)
    for histogram, identifier, bins in parts:
        draw_histogram(canvas, histogram, identifier, "S", bins)


def _bins(histogram: OneDimensional, bins: slice) -> tuple[Array, Array, Array]:
    """Their edges, heights and errors, as they are drawn."""
    factor, edges = normalising_factor(histogram), histogram.axis.edges[bins.start : bins.stop + 1]
    heights, errors = histogram.contents[bins].astype(float), histogram.errors[bins].astype(float)
    return edges.astype(float), heights * factor, errors * abs(factor)


def _scales(canvas: Canvas, histogram: OneDimensional, bins: slice) -> tuple[Scale, Scale]:
    edges, heights, errors = _bins(histogram, bins)
    with np.errstate(all="ignore"):
        tops = heights + errors if histogram.has_errors else heights
        if histogram.fit:
            fitted = histogram.fitted_curve[bins]
            tops = np.append(tops, fitted[fitted != 0] * normalising_factor(histogram))
    is_log = canvas.is_log("Y") or "LOGY" in histogram.drawing_options
    y = height_scale(histogram, heights, tops, canvas.style, is_log)
    return edge_scale(edges, canvas.is_log("X")), y


def _draw_line(
    canvas: Canvas, histogram: OneDimensional, identifier: int, options: Options, bins: slice
) -> Frame:
    edges, heights, errors = _bins(histogram, bins)
    if options & KINDS:
        canvas.note(f"{min(options & KINDS)} is for 2-D histograms, so this one is drawn flat")
    frame = canvas.frame_beneath() if options & set("SU+-") else None
    if frame is None:
        x, y = _scales(canvas, histogram, bins)
        frame = canvas.new_frame(x, y, histogram.title, "A" * ("A" in options))
        add_statistics(canvas, frame, histogram, identifier)
    fit = histogram.fit if "HIST" not in options or "FUNC" in options else None
    if fit and not frame.histograms:
        add_fit(canvas, frame, fit)
    if "FUNC" not in options or options & {"HIST", "E"}:
        has_errors = histogram.has_errors or "ERRO" in histogram.drawing_options
        if "E" in options or (has_errors and not options & {"HIST", *"LCB*+-"}):
            _draw_errors(
                canvas, frame, edges, heights, errors, options, isinstance(histogram, Profile)
            )
        else:
            _draw_bins(canvas, frame, edges, heights, options)
    if fit:
        draw_fitted_curve(canvas, histogram)
    frame.tops.append((edges[1:], heights + errors / 2))
    frame.histograms += 1
    return frame


def _draw_bins(
    canvas: Canvas, frame: Frame, edges: Array, heights: Array, options: Options
) -> None:
    base = frame.heights if options & set("+-") else None
    if base is not None and base.shape != heights.shape:
        canvas.note(
            "options + and - need as many bins as the plot beneath has; this is drawn alone"
        )
        base = None
    if base is not None:
        heights = base - heights if "-" in options else base + heights
    frame.heights, looks = heights, _looks(canvas.style, frame)
    canvas.draw(paint_bins, edges, heights, base, options - {"F", "H"}, looks)
    if looks.fills:
        canvas.draw(paint_border, frame)


def _draw_errors(
    canvas: Canvas,
    frame: Frame,
    edges: Array,
    heights: Array,
    errors: Array,
    options: Options,
    is_profile: bool,
) -> None:
    style = canvas.style
    if "HIST" in options:
        _draw_bins(canvas, frame, edges, heights, options)
    kinds = {word[1] for word in options if word[0] == "E" and word[1:]}
    shown = (heights != 0) | (errors != 0) | bool(kinds & set("034") and not is_profile)
    x, across = (edges[1:] + edges[:-1]) / 2, np.diff(edges) * style["ERRX"]
    points = Errors(*(column[shown] for column in (x, heights, across, across, errors, errors)))
    looks = _looks(style, frame)
    pen = looks.pen._replace(dashes=style.whole("DMOD"))
    pen = pen if "HCOL" in style.given else pen._replace(colour=style.pen.colour)
    marker = style.marker(size=MARKER_SIZE * style["MSCF"] * style["KSIZ"] / DEFAULTS["KSIZ"])
    fills = looks.fills or ([style.fill] if style.fill else [])
    canvas.draw(paint_errors, points, kinds - {"0"}, Looks(pen, fills, marker))
    frame.heights = heights


def _looks(style: Style, frame: Frame) -> Looks:
    """Until DMOD or a colour is set, each further histogram of a plot takes the next line type."""
    is_plain = not style.given.keys() & {"DMOD", "HCOL", "HTYP"}
    dashes = frame.histograms % _LINE_TYPES + 1 if is_plain else style.whole("DMOD")
    return Looks(style.outline("H")._replace(dashes=dashes), style.interior("H"), style.marker())


def draw_fitted_curve(canvas: Canvas, histogram: OneDimensional) -> None:
    """Of a fit that comes from a file, only the values at the centres of the bins are known."""
    fit = histogram.fit
    factor = normalising_factor(histogram)
    if isinstance(fit, DrawableFit):
        draw_curve(canvas, fit.line[0], fit.line[1] * factor)
    elif fit:
        centres = histogram.axis.centres[fit.first_bin - 1 :][: len(fit.curve)]
        draw_curve(canvas, centres.astype(float), fit.curve.astype(float) * factor)


def draw_curve(canvas: Canvas, x: Array, y: Array) -> None:
    style = canvas.style
    pen = style.outline("F")._replace(dashes=style.whole("DMOD"))
    canvas.draw(paint_graph, x, y, frozenset("C"), Looks(pen, style.interior("F"), style.marker()))
