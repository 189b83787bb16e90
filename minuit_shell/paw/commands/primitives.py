"""Points, lines, areas and texts that are added to a plot or a page."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.language.numbers import read_number
from minuit_shell.paw.commands.vectors import existing
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.pictures import graphs, shapes, solids
from minuit_shell.paw.pictures.axes import paint_free_axis
from minuit_shell.paw.pictures.series import Errors
from minuit_shell.paw.pictures.style import Type
from minuit_shell.paw.pictures.windows import Array, rectangles, scale

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_OPEN_CIRCLE, _SYMBOL_SIZE = 24, 0.28


def column(paw: Paw, name: str) -> Array:
    """A vector's elements, or a number, which has no dimension. ? stands for 0."""
    number = 0.0 if name.strip() in ("?", "") else read_number(name)
    return np.array(existing(paw, name, "HPLOT").reals if number is None else number, float)


def _columns(paw: Paw, count: int, *names: str) -> list[Array]:
    """The first `count` elements of each vector. A number stands for all alike."""
    columns = [column(paw, name) for name in names]
    shortest = min((len(c) for c in columns if c.ndim), default=1)
    if shortest < count:
        paw.note(f"{count} points are asked for, but there are only {shortest} to draw")
    return [np.resize(c, max(min(count, shortest), 0)) for c in columns]


@command("GRAPHICS/HPLOT/ERRORS")
def errors(
    paw: Paw,
    x: str,
    y: str,
    ex: str = "0",
    ey: str = "0",
    count: int = 1,
    symbol: int = _OPEN_CIRCLE,
    size: float = _SYMBOL_SIZE,
    options: str = "",
) -> None:
    """Draw N points with errors. Options: W new axes, 1 marks at the ends, 2 boxes, 3, 4 a band."""
    asymmetric_errors(paw, x, y, ex, ex, ey, ey, count, symbol, size, options)


@command("GRAPHICS/HPLOT/AERRORS")
def asymmetric_errors(
    paw: Paw,
    x: str,
    y: str,
    left: str = "0",
    right: str = "0",
    below: str = "0",
    above: str = "0",
    count: int = 1,
    symbol: int = _OPEN_CIRCLE,
    size: float = _SYMBOL_SIZE,
    options: str = "",
) -> None:
    """Draw N points with asymmetric errors. The options are those of ERRORS."""
    at_x, at_y, *bars = _columns(paw, count, x, y, left, right, below, above)
    marker = paw.canvas.style.marker(symbol, size)
    graphs.draw_errors(paw.canvas, Errors(at_x, at_y, *np.abs(bars)), marker, options.upper())


@command("GRAPHICS/HPLOT/SYMBOLS")
def symbols(
    paw: Paw, x: str, y: str, count: int = 1, symbol: int = _OPEN_CIRCLE, size: float = _SYMBOL_SIZE
) -> None:
    """Draw N markers of type ISYMB, SSIZE centimetres wide."""
    at_x, at_y = _columns(paw, count, x, y)
    paw.canvas.draw(shapes.paint_markers, at_x, at_y, paw.canvas.style.marker(symbol, size))


@command("GRAPHICS/PRIMITIVES/PMARKER")
def markers(paw: Paw, count: int, x: str, y: str) -> None:
    """Draw N markers."""
    at_x, at_y = _columns(paw, count, x, y)
    paw.canvas.draw(shapes.paint_markers, at_x, at_y, paw.canvas.style.marker())


@command("GRAPHICS/PRIMITIVES/GRAPH")
def graph(paw: Paw, count: int, x: str, y: str, options: str = "ALW") -> None:
    """Draw N points: L line, C curve, F area, B bars, P or * markers; A or W on new axes."""
    at_x, at_y = _columns(paw, count, x, y)
    graphs.draw_graph(paw.canvas, at_x, at_y, options.upper())


@command("GRAPHICS/PRIMITIVES/HIST")
def bins(paw: Paw, count: int, x: str, y: str, options: str = "AHW") -> None:
    """Draw N bins from X(1) to X(2), or with option N between N+1 edges. The rest is as GRAPH."""
    (heights,), is_unequal = _columns(paw, count, y), "N" in options.upper()
    edges, needed = column(paw, x).ravel(), len(heights) + 1 if is_unequal else 2
    if len(edges) < needed or not len(heights):
        raise InputError(f"HIST needs one or more bins, and {needed} elements in {x}")
    edges = edges[:needed] if is_unequal else np.linspace(edges[0], edges[1], len(heights) + 1)
    graphs.draw_bins(paw.canvas, edges, heights, options.upper())


@command("GRAPHICS/PRIMITIVES/PLINE")
def polyline(paw: Paw, count: int, x: str, y: str) -> None:
    """Draw a line through N points."""
    paw.canvas.draw(shapes.paint_line, *_columns(paw, count, x, y))


@command("GRAPHICS/PRIMITIVES/FAREA")
def area(paw: Paw, count: int, x: str, y: str) -> None:
    """Fill a polygon, as FAIS, FASI and FACI say."""
    paw.canvas.draw(shapes.paint_area, *_columns(paw, count, x, y))


@command("GRAPHICS/PRIMITIVES/3DPLINE")
def line_in_space(paw: Paw, count: int, x: str, y: str, z: str) -> None:
    """Draw a line through N points, on a plot in three dimensions."""
    _in_space(paw, _columns(paw, count, x, y, z), joined=True)


@command("GRAPHICS/PRIMITIVES/3DPMARKER")
def markers_in_space(paw: Paw, count: int, x: str, y: str, z: str) -> None:
    """Draw N markers on a plot in three dimensions."""
    _in_space(paw, _columns(paw, count, x, y, z), joined=False)


def _in_space(paw: Paw, columns: list[Array], *, joined: bool) -> None:
    frame = paw.canvas.frame_beneath()
    if not (frame and frame.view):
        raise InputError("there is no plot in three dimensions to draw on; 3DNULL makes one")
    paw.canvas.draw(solids.paint_in_space, frame.view, columns, joined=joined)


@command("GRAPHICS/PRIMITIVES/LINE")
def line(paw: Paw, x1: float, y1: float, x2: float, y2: float) -> None:
    """Draw a straight line."""
    paw.canvas.draw(shapes.paint_line, (x1, x2), (y1, y2))


@command("GRAPHICS/PRIMITIVES/DLINE")
def line_by_ranges(paw: Paw, x1: float, x2: float, y1: float, y2: float) -> None:
    """Draw a straight line."""
    line(paw, x1, y1, x2, y2)


@command("GRAPHICS/PRIMITIVES/ARROW")
def arrow(paw: Paw, x1: float, x2: float, y1: float, y2: float, size: float = 0.4) -> None:
    """Draw an arrow with a head of SIZE centimetres; if that is negative, with two."""
    paw.canvas.draw(shapes.paint_arrow, (x1, x2), (y1, y2), size)


@command("GRAPHICS/PRIMITIVES/BOX", "GRAPHICS/PRIMITIVES/DBOX")
def box(paw: Paw, x1: float, x2: float, y1: float, y2: float) -> None:
    """Draw a rectangle, filled as FAIS, FASI and FACI say."""
    paw.canvas.draw(shapes.paint_area, *rectangles(x1, x2, y1, y2))


@command("GRAPHICS/PRIMITIVES/FBOX")
def framed_box(
    paw: Paw, x1: float, x2: float, y1: float, y2: float, x3: float, x4: float, y3: float, y4: float
) -> None:
    """Fill the frame between two rectangles."""
    paw.canvas.draw(shapes.paint_framed_box, (x1, x2, x3, x4), (y1, y2, y3, y4))


@command("GRAPHICS/PRIMITIVES/PAVE")
def pave(
    paw: Paw,
    x1: float,
    x2: float,
    y1: float,
    y2: float,
    depth: float = 0.4,
    face: int = 0,
    rim: int = 5,
    options: str = "TR",
) -> None:
    """Draw a box that hides what is beneath, with a rim (T, B, L, R) or a shadow (S)."""
    paw.canvas.draw(shapes.paint_pave, (x1, x2), (y1, y2), depth, (face, rim), options.upper())


@command("GRAPHICS/PRIMITIVES/ARC")
def arc(
    paw: Paw, x: float, y: float, r1: float, r2: float = -1, first: float = 0, last: float = 360
) -> None:
    """Draw a circle or an arc, or the area between two radii."""
    paw.canvas.draw(shapes.paint_arc, x, y, (r1, r1 if r2 < 0 else r2), first, last)


@command("GRAPHICS/PRIMITIVES/ELLIPSE")
def ellipse(
    paw: Paw,
    x: float,
    y: float,
    rx: float,
    ry: float = 0,
    first: float = 0,
    last: float = 360,
    turn: float = 0,
) -> None:
    """Draw an ellipse, or part of one, turned by THETA degrees."""
    paw.canvas.draw(shapes.paint_ellipse, (x, y), (rx, ry or rx), first, last, turn)


@command("GRAPHICS/PRIMITIVES/PIE")
def pie(
    paw: Paw,
    x: float,
    y: float,
    radius: float,
    count: int,
    values: str,
    options: str = "",
    offsets: str = "",
    patterns: str = "",
    colours: str = "",
) -> None:
    """Draw a pie chart, with the names of LABELS 1, the values (N) or the percentages (P)."""
    slices = _columns(paw, count, values, offsets, patterns, colours)
    paw.canvas.draw(shapes.paint_pie, x, y, radius, slices, options.upper())


@command("GRAPHICS/PRIMITIVES/HELIX", "GRAPHICS/PRIMITIVES/ARCHELIX")
def helix(
    paw: Paw,
    x1: float = 0,
    y1: float = 0,
    x2: float = 10,
    y2: float = 10,
    radius: float = 0.3,
    turns: float = 1,
    slant: float = 15,
    bow: float = 0,
) -> None:
    """Draw a photon (PHI 0) or a gluon; ARCHELIX bends it to the radius RL."""
    paw.canvas.draw(shapes.paint_helix, (x1, x2), (y1, y2), radius, turns, slant, bow)


@command("GRAPHICS/PRIMITIVES/ARLINE")
def fermion_line(
    paw: Paw, x1: float = 0, y1: float = 0, x2: float = 10, y2: float = 10, size: float = 0.5
) -> None:
    """Draw a line with an arrow at its middle."""
    paw.canvas.draw(shapes.paint_fermion_line, (x1, x2), (y1, y2), size)


@command("GRAPHICS/PRIMITIVES/FPOINT")
def vertex(paw: Paw, x: float = 0, y: float = 0, radius: float = 0.1) -> None:
    """Draw a filled dot."""
    marker = paw.canvas.style.marker(20, 2 * paw.canvas.window.length(radius))
    paw.canvas.draw(shapes.paint_markers, x, y, marker)


@command("GRAPHICS/PRIMITIVES/AXIS")
def axis(
    paw: Paw,
    x1: float,
    x2: float,
    y1: float,
    y2: float,
    low: float,
    high: float,
    divisions: float = 510,
    options: str = "",
) -> None:
    """Draw an axis. G logarithmic, + or - the side of the ticks, = labels there too, U none."""
    letters = options.upper()
    code = -abs(divisions) if "N" in letters else divisions
    ends = scale(low, high, "G" in letters)
    paw.canvas.draw(paint_free_axis, (x1, x2), (y1, y2), ends, code, letters)


@command("GRAPHICS/PRIMITIVES/ITX")
def write(paw: Paw, x: float, y: float, text: str = "") -> None:
    """Write a text, as CHHE, TXAL, TANG, TXFP and TXCI say."""
    style = paw.canvas.style
    type_ = style.type("CHHE", "TXFP", style.colour(style["TXCI"]))
    paw.canvas.draw(shapes.paint_text, x, y, text, type_, style.whole("TXAL"), style["TANG"])


@command("GRAPHICS/PRIMITIVES/TEXT")
def write_sized(
    paw: Paw, x: float, y: float, text: str, size: float = 0.3, angle: float = 0, options: str = ""
) -> None:
    """Write a text SIZE centimetres high. It starts at the point, or is centred (C) or ends (R)."""
    style, alignment = paw.canvas.style, {"C": 20, "R": 30}.get(options.strip().upper()[:1], 0)
    colour = style.colour(style["TXCI" if "TXCI" in style.given else "PLCI"])
    paw.canvas.draw(shapes.paint_text, x, y, text, Type(abs(size), 0, colour), alignment, angle)


@command("GRAPHICS/HPLOT/KEY")
def key(
    paw: Paw,
    x: float,
    y: float,
    attribute: int = _OPEN_CIRCLE,
    text: str = "",
    width: float = 0,
    options: str = "",
) -> None:
    """Explain a marker, or a colour (F), hatching (H), line type (L) or line width (W)."""
    paw.canvas.draw(shapes.paint_key, x, y, attribute, text, width, options.upper())
