"""Graphs of vectors, on the latest plot or on axes of their own."""

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.pictures.pages import Frame
from minuit_shell.paw.pictures.series import Errors, Looks, paint_bins, paint_errors, paint_graph
from minuit_shell.paw.pictures.style import Marker, Style
from minuit_shell.paw.pictures.windows import Array, scale_around


def frame_around(canvas: Canvas, x: ArrayLike, y: ArrayLike, letters: str = "") -> Frame:
    """GX and GY make an axis logarithmic, as OPTION does."""
    x_is_log, y_is_log = (canvas.is_log(n) or ("G" in letters and n in letters) for n in "XY")
    return canvas.new_frame(scale_around(x, x_is_log), scale_around(y, y_is_log))


def draw_graph(canvas: Canvas, x: Array, y: Array, letters: str) -> None:
    options = frozenset(letters.strip() or "ALW")
    x, y = (y, x) if "R" in options else (x, y)
    if options & set("AW") or canvas.page is None:
        frame_around(canvas, x, np.append(y, [0] * ("B" in options)), letters)
    options |= set() if options & set("LCFBP*") else {"L"}
    canvas.draw(paint_graph, x, y, options, _looks(canvas.style, bool(options & set("FB"))))


def draw_bins(canvas: Canvas, edges: Array, heights: Array, letters: str) -> None:
    options = frozenset(letters.strip() or "AHW")
    if options & set("AW") or canvas.page is None:
        frame_around(canvas, edges, np.append(heights, 0), letters)
    looks = _looks(canvas.style, bool(options & set("FB")))
    canvas.draw(paint_bins, edges, heights, None, options - {"F"}, looks)


def draw_errors(canvas: Canvas, errors: Errors, marker: Marker, letters: str) -> None:
    if "W" in letters or canvas.page is None:
        frame_around_errors(canvas, errors)
    looks = _looks(canvas.style, filled=True)._replace(marker=marker)
    canvas.draw(paint_errors, errors, set(letters), looks)


def frame_around_errors(canvas: Canvas, errors: Errors) -> Frame:
    x, y, left, right, below, above = errors
    with np.errstate(all="ignore"):
        return frame_around(canvas, [x - left, x, x + right], [y - below, y, y + above])


def _looks(style: Style, filled: bool) -> Looks:
    return Looks(style.pen, [style.fill] if style.fill and filled else [], style.marker())
