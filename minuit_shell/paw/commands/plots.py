"""Plots of histograms, vectors and functions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import Axis, Histogram, Histogram1D, Histogram2D
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.paw.commands.functions import function_values
from minuit_shell.paw.commands.vectors import existing
from minuit_shell.paw.kuip.arguments import Rest, command
from minuit_shell.paw.kuip.words import unquote
from minuit_shell.paw.ntuples.binning import LINE_BINS, PLANE_BINS, automatic_axis
from minuit_shell.paw.pictures.histograms import draw_histogram, draw_together
from minuit_shell.paw.pictures.options import read_options
from minuit_shell.paw.pictures.planes import Contours, draw_plane
from minuit_shell.paw.pictures.scatter import draw_scatter
from minuit_shell.paw.pictures.solids import paint_level_surface, space_beneath
from minuit_shell.paw.pictures.windows import View, scale
from minuit_shell.paw.selectors import Selector

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

MOST_CONTOURS = 50
VECTOR_HISTOGRAM = 12345  # what VECTOR/DRAW and VECTOR/PLOT fill
GUESSED_BINS = "VECTOR/PLOT may choose other bins than PAW; book them and use VECTOR/HFILL"
_SERIES = ("SLIX", "SLIY", "BANX", "BANY")  # without a number, these stand for all
_SURFACE_POINTS = 32  # along each axis of FUNCTION/DRAW


@command("HISTOGRAM/PLOT")
def plot_histogram(paw: Paw, identifier: str = "0", options: str = "") -> None:
    """Draw a histogram with its fit; 0 draws all.

    Options: S on the latest plot, E and E1 to E4 errors, L line, C curve, P markers, B bars,
    + stacked, HIST without the fit, FUNC the fit alone. In two dimensions: BOX, COL, Z, CONT,
    TEXT, ARR, LEGO, LEGO1, LEGO2, SURF and SURF1 to SURF4.
    """
    store, texts = paw.store, [identifier]
    if identifier.strip() == "0":
        numbers = store.identifiers(store.directory)
        texts = [str(n) for n in numbers if isinstance(store.fetch(Selector(n)), Histogram)]
    for histogram, selector in map(store.histogram, texts):
        shown: Sequence[Histogram] = [histogram]
        if selector.part in _SERIES and isinstance(plane := store.fetch(selector), Histogram2D):
            shown = plane.projections[selector.part]
        for each in shown:
            bins = selector.bins(each.axes, paw.note)
            draw_histogram(paw.canvas, each, selector.identifier, options, bins)


@command("HISTOGRAM/ZOOM")
def zoom(paw: Paw, identifier: str = "0", options: str = "", first: int = 1, last: int = 0) -> None:
    """Draw the bins from ICMIN to ICMAX."""
    ends = f"({max(first, 1)}:{last if last > 0 else ''})"
    plot_histogram(paw, identifier + ends * (identifier.strip() != "0"), options)


@command("HISTOGRAM/MANY_PLOTS")
def many_plots(paw: Paw, identifiers: Rest) -> None:
    """Draw 1-D histograms in one plot that has room for all."""
    chosen = [paw.store.histogram(text) for text in unquote(identifiers).replace(",", " ").split()]
    parts = [(h, selector.identifier, selector.bins(h.axes, paw.note)) for h, selector in chosen]
    draw_together(paw.canvas, parts)


@command("HISTOGRAM/2D_PLOT/LEGO")
def lego(
    paw: Paw, identifier: str = "0", theta: float = 30, phi: float = 30, options: str = ""
) -> None:
    """Draw a 2-D histogram as columns. Options: 1 lit, 2 coloured by height."""
    _plot_plane(paw, identifier, _kind("LEGO", options), (theta, phi))


@command("HISTOGRAM/2D_PLOT/SURFACE")
def surface(
    paw: Paw, identifier: str = "0", theta: float = 30, phi: float = 30, options: str = ""
) -> None:
    """Draw a 2-D histogram as a mesh. Options: 1 coloured, 2 colour alone, 4 lit."""
    _plot_plane(paw, identifier, _kind("SURF", options), (theta, phi))


@command("HISTOGRAM/2D_PLOT/CONTOUR")
def contour(
    paw: Paw, identifier: str = "0", count: int = 10, options: str = "1", levels: str = ""
) -> None:
    """Draw NLEVEL contours, at the heights in PARAM if given.

    Options: 0 in colours, 1 in line types, 2 all alike, 3 filled, S on the latest plot.
    """
    if count > MOST_CONTOURS:
        paw.note(f"only {MOST_CONTOURS} contours are drawn")
    count = min(count, MOST_CONTOURS) if count > 0 else 10
    heights = existing(paw, levels, "CONTOUR").reals[:count].tolist() if levels.strip() else count
    kind = next((int(letter) for letter in options if letter in "0123"), 1)
    letters = "".join(filter(str.isalpha, options))
    _plot_plane(paw, identifier, f"CONT {letters}", contours=Contours(heights, kind))


def _kind(word: str, options: str) -> str:
    digit = next((letter for letter in options if letter.isdigit()), "")
    return f"{word}{digit} {options}"


def _plot_plane(
    paw: Paw,
    identifier: str,
    options: str,
    angles: tuple[float, float] | None = None,
    contours: Contours | None = None,
) -> None:
    histogram, selector = paw.store.histogram(identifier)
    bins, number = selector.bins(histogram.axes, paw.note), selector.identifier
    if isinstance(histogram, Histogram2D):
        words = read_options(options)
        draw_plane(paw.canvas, histogram, number, words, bins, angles=angles, contours=contours)
    else:
        draw_histogram(paw.canvas, histogram, number, options, bins)


@command("VECTOR/DRAW")
def draw_vector(
    paw: Paw, vector: str, identifier: int = VECTOR_HISTOGRAM, options: str = ""
) -> None:
    """Draw the elements of a vector as the bins of a histogram, with HISTO/PLOT's options."""
    values = existing(paw, vector, "VECTOR/DRAW").reals
    histogram = Histogram1D(vector, Axis(len(values), 1, len(values) + 1))
    histogram.put_contents(values)
    _keep(paw, identifier, histogram)
    draw_histogram(paw.canvas, histogram, identifier, options)


@command("VECTOR/PLOT")
def plot_vector(
    paw: Paw, vectors: str, identifier: int = VECTOR_HISTOGRAM, options: str = ""
) -> None:
    """Draw the distribution of a vector's elements, or y%x as points."""
    y, *others = (existing(paw, name, "VECTOR/PLOT").reals for name in vectors.split("%"))
    if identifier != VECTOR_HISTOGRAM:
        paw.note(GUESSED_BINS)
    if others:
        x, y = others[0][: len(y)], y[: len(others[0])]
        x_axis, y_axis = _axis_for(x, PLANE_BINS), _axis_for(y, PLANE_BINS)
        plane = Histogram2D(vectors, x_axis, y_axis)
        plane.fill(x, y)
        _keep(paw, identifier, plane)
        draw_scatter(paw.canvas, plane, identifier, options, x, y)
    else:
        histogram = Histogram1D(vectors, _axis_for(y, LINE_BINS))
        histogram.fill(y)
        _keep(paw, identifier, histogram)
        draw_histogram(paw.canvas, histogram, identifier, options)


def _axis_for(values: Singles, bins: int) -> Axis:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0, 1)
    return automatic_axis(low, high, bins)


def _keep(paw: Paw, identifier: int, histogram: Histogram) -> None:
    if identifier == VECTOR_HISTOGRAM:
        paw.store.put(identifier, histogram)
    elif identifier:
        paw.store.book(identifier, histogram, f"HBOOK{len(histogram.axes)}")


@command("FUNCTION/DRAW")
def draw_level_surface(paw: Paw, function: str, options: str = "") -> None:
    """Draw the surface on which a function of x, y and z is 0, or an equation holds."""
    canvas, (left, equals, right) = paw.canvas, function.partition("=")
    x, y, z = canvas.function_box
    steps = np.linspace(0, 1, _SURFACE_POINTS)
    grid = np.stack(np.meshgrid(x.value(steps), y.value(steps), z.value(steps), indexing="ij"), -1)
    formula = f"({left})-({right})" if equals else function
    values = function_values(paw, formula, singles(grid.reshape(-1, 3)))
    view = View(x, y, z, *canvas.angles)
    frame = space_beneath(canvas) if "S" in read_options(options) else None
    frame = frame or canvas.new_frame(x, y, function, view=view)
    canvas.draw(paint_level_surface, frame.view or view, values.reshape(grid.shape[:3]))


@command("FUNCTION/RANGE")
def set_range(
    paw: Paw,
    x1: float = -1,
    x2: float = 1,
    y1: float = -1,
    y2: float = 1,
    z1: float = -1,
    z2: float = 1,
) -> None:
    """Set the box in which FUNCTION/DRAW draws."""
    paw.canvas.function_box = scale(x1, x2), scale(y1, y2), scale(z1, z2)


@command("FUNCTION/POINTS")
def set_points(paw: Paw, count: int = 100) -> None:
    """Set the number of points at which FUNCTION/PLOT takes a function."""
    if count < 1:
        raise InputError(f"a function is drawn at 1 or more points, not {count}")
    paw.canvas.function_points = count


@command("FUNCTION/ANGLE")
def set_angles(paw: Paw, theta: float = 30, phi: float = 30) -> None:
    """Set the height of the eye and the turn, in degrees, for plots in three dimensions."""
    paw.canvas.angles = theta, phi
