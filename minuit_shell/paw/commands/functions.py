"""Calling the user's routines, and drawing or tabulating functions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.hbook import Axis, Histogram1D, Histogram2D
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.paw.commands.histograms import book
from minuit_shell.paw.formulas import Formulas
from minuit_shell.paw.kuip.arguments import Rest, command
from minuit_shell.paw.pictures.canvas import CURVE_POINTS, Line
from minuit_shell.paw.pictures.histograms import draw_histogram

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@command("FORTRAN/CALL")
def call(paw: Paw, routine: Rest) -> None:
    """Call a routine: name, name.f or name.py, with numbers, 'texts' and vectors in brackets."""
    paw.routines.call(routine, paw.calculator)


@command("FUNCTION/PLOT")
def plot(paw: Paw, function: str, low: float, high: float, options: str = "") -> None:
    """Draw a formula in x, or a user function."""
    x = singles(np.linspace(low, high, CURVE_POINTS))
    line = Line(x, _values(paw, function, x))
    paw.canvas.panel(function, same="S" in options.upper()).marks.append(line)


@command("FUNCTION/FUN1")
def tabulate_1d(
    paw: Paw,
    identifier: int,
    function: str,
    bins: int = 100,
    low: float = 0,
    high: float = 1,
    options: str = "C",
) -> None:
    """Book a histogram that holds a function of x at the centres of its bins, and draw it."""
    histogram = Histogram1D(function, Axis(bins, low, high))
    histogram.put_contents(_values(paw, function, histogram.axis.centres))
    _keep(paw, identifier, histogram, options)


@command("FUNCTION/FUN2")
def tabulate_2d(
    paw: Paw,
    identifier: int,
    function: str,
    x_bins: int = 40,
    x_low: float = 0,
    x_high: float = 1,
    y_bins: int = 40,
    y_low: float = 0,
    y_high: float = 1,
    options: str = "COL",
) -> None:
    """Book a 2-D histogram that holds a function of x and y, and draw it."""
    histogram = Histogram2D(function, Axis(x_bins, x_low, x_high), Axis(y_bins, y_low, y_high))
    grid = np.meshgrid(*(axis.centres for axis in histogram.axes))
    histogram.put_contents(_values(paw, function, np.column_stack([g.ravel() for g in grid])))
    _keep(paw, identifier, histogram, options)


def _keep(paw: Paw, identifier: int, histogram: Histogram1D | Histogram2D, options: str) -> None:
    book(paw, identifier, histogram, "HBFUN")
    if options.strip():
        bins = tuple(slice(0, size) for size in histogram.shape)
        draw_histogram(paw.canvas, histogram, identifier, bins, options.upper())


def _values(paw: Paw, function: str, points: Singles) -> Array:
    if paw.routines.names_routine(function):
        return paw.routines.function(function).values(points, np.zeros(0))
    named = dict(zip("XY", points.reshape(len(points), -1).T, strict=False))
    values = Formulas(paw.vectors, named).evaluate(function)
    return np.where(np.isfinite(values), values, np.zeros(len(points)))
