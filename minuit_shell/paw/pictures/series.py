"""Painters of data along x: outlines, bars, curves, markers and errors."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from minuit_shell.paw.pictures.options import Options
from minuit_shell.paw.pictures.style import Fill, Marker, Pen
from minuit_shell.paw.pictures.windows import Array, Window, rectangles

if TYPE_CHECKING:
    from minuit_shell.paw.pictures.sheet import Sheet

_CURVE_POINTS = 600  # to which a smooth curve is filled up
_STAR = 3
_END_MARK = 0.08  # cm, to each side of an error bar


class Looks(NamedTuple):
    pen: Pen
    fills: list[Fill]
    marker: Marker


class Errors(NamedTuple):
    x: Array
    y: Array
    left: Array
    right: Array
    below: Array
    above: Array


def paint_bins(
    sheet: Sheet, edges: Array, heights: Array, base: Array | None, options: Options, looks: Looks
) -> None:
    """As steps, bars (B), or as `paint_graph` does. Filling reaches down to `base`, or to 0."""
    window, style = sheet.window, sheet.style
    if options & set("LCP*"):
        paint_graph(sheet, (edges[1:] + edges[:-1]) / 2, heights, options - {"B"}, looks)
        if not options & {"HIST", "H"}:
            return
    heights = np.nan_to_num(heights)
    floor = np.zeros_like(heights) if base is None else base
    if "B" in options or "BAR" in style.options:
        left = edges[:-1] + style["BARO"] * np.diff(edges)
        bars = rectangles(left, left + style["BARW"] * np.diff(edges), floor, heights)
        _paint_filled(
            sheet, _near(window, window.place(*bars[:, heights != floor])), looks, looks.pen
        )
        return
    x = np.repeat(edges, 2)[1:-1]
    top, bottom = (_near(window, window.place(x, np.repeat(y, 2))) for y in (heights, floor))
    _paint_filled(sheet, np.array([[*top, *bottom[::-1]]]), looks, None)
    sheet.lines([np.vstack([bottom[0], top, bottom[-1]])], looks.pen, clipped=True)


def paint_graph(sheet: Sheet, x: Array, y: Array, options: Options, looks: Looks) -> None:
    """A line (L), a smooth curve (C), bars (B), markers (P) or stars (*). F fills the polygon."""
    window = sheet.window
    points = window.place(x, y)
    if "B" in options:
        half = sheet.style["BARW"] / 2 * (np.ptp(x) / (len(x) - 1) if len(x) > 1 else 1)
        bars = _near(window, window.place(*rectangles(x - half, x + half, 0, y)))
        _paint_filled(sheet, bars, looks, looks.pen)
    if options & set("LCF"):
        path = smooth(_near(window, points)) if "C" in options else points
        area = path[np.isfinite(path).all(axis=1)]
        if "F" not in options and len(area):
            area = np.vstack(
                [area, np.column_stack([area[[-1, 0], 0], window.place([1, 1], 0)[:, 1]])]
            )
        _paint_filled(sheet, _near(window, area[None]), looks, None)
        if options & set("LC") or not looks.fills:
            sheet.lines([path], looks.pen, clipped=True)
    if options & set("P*"):
        marker = looks.marker._replace(kind=_STAR) if "*" in options else looks.marker
        sheet.markers(points, marker, clipped=True)


def paint_errors(sheet: Sheet, errors: Errors, kinds: set[str], looks: Looks) -> None:
    """Bars, or by `kinds`: 1 with marks at their ends, 2 boxes, 3 a band, 4 a smooth band."""
    (x, y, left, right, below, above), window = errors, sheet.window
    centres = window.place(x, y)
    lows, highs = (_near(window, window.place(x, end)) for end in (y - below, y + above))
    if kinds & set("34"):
        sides = [smooth(side) if "4" in kinds else side for side in (highs, lows[::-1])]
        _paint_filled(sheet, np.vstack(sides)[None], looks, None if looks.fills else looks.pen)
    elif "2" in kinds:
        boxes = window.place(*rectangles(x - left, x + right, y - below, y + above))
        _paint_filled(sheet, _near(window, boxes), looks, None if looks.fills else looks.pen)
    if kinds & set("01") or not kinds & set("234"):
        ends = np.array([lows, highs, window.place(x - left, y), window.place(x + right, y)])
        sheet.lines(_bars(centres, ends, looks.marker, "1" in kinds), looks.pen, clipped=True)
    if kinds & set("01") or not kinds & set("34"):
        sheet.markers(centres, looks.marker, clipped=True)


def _bars(centres: Array, ends: Array, marker: Marker, with_marks: bool) -> Array:
    """They start at the marker's rim, so that an open one stays open."""
    rim = 0.4 * marker.size if marker.kind == 4 or marker.kind >= 24 else 0
    lengths = np.linalg.norm(ends - centres, axis=-1, keepdims=True)
    ways, seen = (ends - centres) / lengths, lengths[..., 0] > rim
    bars = np.stack([centres + rim * ways, ends], axis=-2)[seen]
    across = _END_MARK * ways[..., ::-1]
    marks = np.stack([ends - across, ends + across], axis=-2)[seen]
    return np.concatenate([bars, marks]) if with_marks else bars


def _paint_filled(sheet: Sheet, polygons: Array, looks: Looks, pen: Pen | None) -> None:
    for fill in looks.fills:
        sheet.areas(polygons, fill, None, clipped=True)
    sheet.areas(polygons, None, pen, clipped=True)


def _near(window: Window, points: Array) -> Array:
    """Heights far outside the frame, such as that of 0 on a logarithmic axis, are drawn in."""
    _, _, bottom, top = window.box
    return np.asarray(np.clip(points, (-np.inf, 2 * bottom - top), (np.inf, 2 * top - bottom)))


def smooth(points: Array) -> Array:
    """A cubic through the points, which does not swing past a level stretch or an extreme."""
    count = len(points)
    if not 2 < count < _CURVE_POINTS / 2:
        return points
    steps = np.diff(points, axis=0)
    before, after = np.vstack([steps[:1], steps]), np.vstack([steps, steps[-1:]])
    # Fritsch and Carlson: a slope of at most three times either step keeps the curve monotone.
    size = np.minimum(np.abs(before + after) / 2, 3 * np.minimum(np.abs(before), np.abs(after)))
    slopes = np.where(before * after > 0, np.sign(after) * size, 0)
    t = np.linspace(0, 1, _CURVE_POINTS // count, endpoint=False)[:, None, None]
    bends = (1 - t) * (slopes[:-1] - steps) - t * (slopes[1:] - steps)
    curve = points[:-1] + t * steps + t * (1 - t) * bends
    return np.vstack([curve.swapaxes(0, 1).reshape(-1, 2), points[-1]])
