"""The rows of an ntuple as points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.hbook import Histogram2D
from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.pictures.escapes import literal
from minuit_shell.paw.pictures.options import read_options
from minuit_shell.paw.pictures.planes import draw_plane
from minuit_shell.paw.pictures.solids import paint_in_space, space_beneath
from minuit_shell.paw.pictures.windows import View, scale_around

if TYPE_CHECKING:
    from minuit_shell.paw.pictures.sheet import Sheet

MOST_POINTS = 200_000  # of one scatter plot


def draw_scatter(
    canvas: Canvas,
    histogram: Histogram2D,
    identifier: int,
    options: str,
    x: ArrayLike,
    y: ArrayLike,
) -> None:
    """The points that filled a histogram, or the histogram if an option such as BOX asks for it."""
    points = (np.array(x, float), np.array(y, float)) if np.size(x) <= MOST_POINTS else None
    bins = tuple(slice(0, size) for size in histogram.shape)
    draw_plane(canvas, histogram, identifier, read_options(options), bins, points=points)


def draw_cloud(canvas: Canvas, title: str, options: str, columns: Sequence[ArrayLike]) -> None:
    """Points in space, from x, y and z. A fourth column colours them."""
    if np.size(columns[0]) > MOST_POINTS:
        canvas.note(f"only the first {MOST_POINTS:,} points are drawn")
    kept = [np.asarray(column)[:MOST_POINTS].astype(float) for column in columns[:4]]
    x, y, z = (scale_around(kept[at], canvas.is_log(letter)) for at, letter in enumerate("XYZ"))
    view, words = View(x, y, z, *canvas.angles), read_options(options)
    frame = space_beneath(canvas) if "S" in words else None
    frame = frame or canvas.new_frame(x, y, title, view=view)
    canvas.draw(paint_in_space, frame.view or view, kept, joined="L" in words)


def draw_selection(canvas: Canvas, text: str) -> None:
    """Write the selection of the latest plot above it."""
    canvas.draw(_paint_selection, text)


def _paint_selection(sheet: Sheet, text: str) -> None:
    _, right, _, top = sheet.window.box
    sheet.text((right, top + 0.2), literal(text), sheet.style.type("CSIZ", "CFON"), (1, 0))
