"""2-D histograms: as scattered points, boxes, colours, contours, numbers, arrows or solids."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from minuit_shell.hbook import Histogram
from minuit_shell.paw.pictures.axes import RIGHT, paint_border, ruler
from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.pictures.divisions import number
from minuit_shell.paw.pictures.options import Options
from minuit_shell.paw.pictures.pages import Frame
from minuit_shell.paw.pictures.ranges import edge_scale, height_scale, normalising_factor
from minuit_shell.paw.pictures.shapes import paint_arrows
from minuit_shell.paw.pictures.solids import paint_lego, paint_surface, space_beneath
from minuit_shell.paw.pictures.summaries import add_statistics
from minuit_shell.paw.pictures.windows import Array, Box, Scale, View, rectangles

if TYPE_CHECKING:
    from minuit_shell.paw.pictures.sheet import Sheet

SOLIDS = frozenset({"LEGO", "SURF"})
KINDS = SOLIDS | {"BOX", "COL", "CONT", "TEXT", "CHAR", "ARR"}  # without one, points are scattered
MOST_SOLID_CELLS = 250_000
MOST_WRITTEN_CELLS = 10_000
_MOST_DOTS, _MOST_IN_A_CELL = 200_000, 50
_COORDINATES = frozenset({"POL", "CYL", "SPH", "PSD"})


class Cells(NamedTuple):
    x_edges: Array
    y_edges: Array
    contents: Array  # indexed [x, y]
    z: Scale

    @property
    def centres(self) -> list[Array]:
        x, y = ((edges[1:] + edges[:-1]) / 2 for edges in self[:2])
        return list(np.meshgrid(x, y, indexing="ij"))

    @property
    def shown(self) -> Array:
        """How high each cell is, from 0 to 1. NaN if it is empty or below the minimum."""
        heights = self.z.fraction(self.contents)
        return np.where((self.contents != 0) & (heights >= -1e-9), heights.clip(0, 1), np.nan)


class Contours(NamedTuple):
    levels: int | Sequence[float] = 10
    kind: int = 1  # 0 tells them apart by colour, 1 by line type, 2 not at all, 3 fills between


def draw_plane(
    canvas: Canvas,
    histogram: Histogram,
    identifier: int,
    options: Options,
    bins: tuple[slice, ...],
    *,
    angles: tuple[float, float] | None = None,
    contours: Contours | None = None,
    points: tuple[Array, Array] | None = None,
) -> Frame:
    """`points` are the entries themselves, if they are known."""
    pairs = zip(histogram.axes, bins, strict=True)
    x_edges, y_edges = (axis.edges[b.start : b.stop + 1].astype(float) for axis, b in pairs)
    contents = np.nan_to_num(histogram.contents[bins]).astype(float) * normalising_factor(histogram)
    z = height_scale(histogram, contents, contents, canvas.style, canvas.is_log("Z"), room=False)
    x, y = edge_scale(x_edges, canvas.is_log("X")), edge_scale(y_edges, canvas.is_log("Y"))
    cells, options = Cells(x_edges, y_edges, contents, z), _drawable(canvas, options, contents.size)
    view = View(x, y, z, *angles or canvas.angles) if options & SOLIDS else None
    frame = space_beneath(canvas, view is not None) if "S" in options else None
    is_new = frame is None
    hidden = "A" * ("A" in options) + "B" * ("BB" in options)
    frame = frame or canvas.new_frame(x, y, histogram.title, hidden, view)
    if frame.view and "LEGO" in options:
        canvas.draw(paint_lego, frame.view, x_edges, y_edges, contents, options)
    elif frame.view:
        canvas.draw(paint_surface, frame.view, cells.centres, contents, options)
    else:
        for word, painter in _PAINTERS.items():
            if word in options:
                canvas.draw(painter, cells)
        if "CONT" in options:
            kind = next((digit for digit in range(4) if f"CONT{digit}" in options), 0)
            canvas.draw(_paint_contours, cells, contours or Contours(kind=kind))
        if not options & KINDS:
            canvas.draw(_paint_scatter, cells, points)
    if "Z" in options:
        canvas.draw(_paint_palette, z)
    canvas.draw(paint_border, frame)
    if is_new:
        add_statistics(canvas, frame, histogram, identifier)
    return frame


def _drawable(canvas: Canvas, options: Options, size: int) -> Options:
    for word in options & _COORDINATES:
        canvas.note(f"option {word} is not drawn; the plot has Cartesian coordinates")
    for words, most in ((SOLIDS, MOST_SOLID_CELLS), ({"TEXT", "CHAR", "ARR"}, MOST_WRITTEN_CELLS)):
        if size > most and options & words:
            canvas.note(f"{min(options & words)} draws up to {most:,} cells, so these are colours")
            options = (options - words) | {"COL"}
    return options


def _paint_scatter(sheet: Sheet, cells: Cells, points: tuple[Array, Array] | None) -> None:
    """Without the entries, each cell gets points at random: one for each, or in proportion."""
    if points is None:
        weights = np.where(np.isnan(cells.shown), 0, cells.contents.clip(0))
        if weights.max() > _MOST_IN_A_CELL or 0 < weights.max() < 1:
            weights *= _MOST_IN_A_CELL / weights.max()
        weights *= min(1, _MOST_DOTS / max(weights.sum(), 1))
        random = np.random.default_rng(0)
        counts = np.floor(weights + random.random(weights.shape)).astype(int).ravel()
        where = np.unravel_index(np.repeat(np.arange(counts.size), counts), weights.shape)
        x, y = (random.uniform(e[at], e[at + 1]) for e, at in zip(cells[:2], where, strict=True))
        points = x, y
    sheet.markers(sheet.window.place(*points), sheet.style.marker(), clipped=True)


def _paint_boxes(sheet: Sheet, cells: Cells) -> None:
    """The area of each is in proportion to the content."""
    (x, y), shown = cells.centres, np.isfinite(cells.shown)
    half = np.sqrt(cells.shown) / 2
    across, up = half * np.diff(cells.x_edges)[:, None], half * np.diff(cells.y_edges)
    boxes = sheet.window.place(*rectangles(x - across, x + across, y - up, y + up)[:, shown])
    for fill in sheet.style.interior("H"):
        sheet.areas(boxes, fill, None, clipped=True)
    sheet.areas(boxes, None, sheet.style.outline("H"), clipped=True)


def _paint_colours(sheet: Sheet, cells: Cells) -> None:
    x, y = sheet.window.place(cells.x_edges, 1)[:, 0], sheet.window.place(1, cells.y_edges)[:, 1]
    sheet.cells(x, y, cells.shown)


def _paint_numbers(sheet: Sheet, cells: Cells) -> None:
    shown = np.isfinite(cells.shown)
    labels = [number(value, ".6g" if value % 1 == 0 else ".3g") for value in cells.contents[shown]]
    box, type_ = sheet.window.box, sheet.style.type("2SIZ", "CFON")
    widest = max((sheet.width_of(label, type_) for label in labels), default=0) or 1
    across, up = np.divide((box.width, box.height), cells.contents.shape)
    type_ = type_._replace(height=min(type_.height * min(1, 0.85 * across / widest), 0.6 * up))
    for at, label in zip(sheet.window.place(*cells.centres)[shown], labels, strict=True):
        sheet.text(at, label, type_, (0.5, 0.5))


def _paint_gradient(sheet: Sheet, cells: Cells) -> None:
    if min(cells.contents.shape) > 1:
        box, slopes = sheet.window.box, np.moveaxis(np.gradient(cells.contents), 0, -1)
        cell = np.divide((box.width, box.height), cells.contents.shape)
        halves = (0.5 * cell * slopes / (np.abs(slopes).max() or 1)).reshape(-1, 2)
        centres = sheet.window.place(*cells.centres).reshape(-1, 2)
        paint_arrows(sheet, centres - halves, centres + halves, 0.3 * cell.min())


def _paint_contours(sheet: Sheet, cells: Cells, contours: Contours) -> None:
    if min(cells.contents.shape) < 2:
        return
    if isinstance(contours.levels, int):
        levels = np.linspace(0, 1, contours.levels + 2)[1:-1]
    else:
        levels = np.unique(cells.z.fraction(contours.levels))
    heights, pen = cells.z.fraction(cells.contents).clip(-1), sheet.style.outline("H")
    places = sheet.window.place(*cells.centres)
    if contours.kind == 3:
        sheet.bands(places, heights, levels)
        return
    for order, level in enumerate(levels):
        red, green, blue = sheet.shades(0.9 * level)
        dashes = order % 4 + 1 if contours.kind == 1 else sheet.style.whole("DMOD")
        colour = pen.colour if contours.kind else (red, green, blue)
        sheet.contour(places, heights, level, pen._replace(colour=colour, dashes=dashes))


def _paint_palette(sheet: Sheet, z: Scale) -> None:
    """In the margin to the right of the plot."""
    _, right, bottom, top = sheet.window.box
    bar, steps = Box(right + 0.15, right + 0.45, bottom, top), np.linspace(0, 1, 129)
    middles = (steps[None, 1:] + steps[None, :-1]) / 2
    sheet.cells(np.array(bar[:2]), bottom + steps * bar.height, middles, clipped=False)
    sheet.areas([bar.corners], None, sheet.style.outline("B"))
    axis = ruler(sheet.style, "Z", bar.corners[1], bar.corners[2], RIGHT, z)
    axis = axis._replace(tick=0.12, gap=0.08)
    axis.paint_ticks(sheet)
    axis.paint_labels(sheet)


_PAINTERS = {"COL": _paint_colours, "BOX": _paint_boxes, "ARR": _paint_gradient}
_PAINTERS |= {"TEXT": _paint_numbers, "CHAR": _paint_numbers}
