"""Calling the user's routines, and drawing or tabulating functions."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.hbook import Axis, Histogram1D, Histogram2D, StoredFit
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.paw.formulas import Formulas
from minuit_shell.paw.kuip.arguments import Rest, command
from minuit_shell.paw.pictures.histograms import draw_histogram
from minuit_shell.paw.store import as_line

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_PLOTTED_FUNCTION = 12345
_COORDINATES = re.compile(r"\(x(,y(,z)?)?\)$", re.IGNORECASE)


@command("FORTRAN/CALL")
def call(paw: Paw, routine: Rest) -> None:
    """Call a routine: name, name.f or name.py, with numbers, 'texts' and vectors in brackets."""
    paw.routines.call(routine, paw.calculator)


@command("FUNCTION/PLOT")
def plot(paw: Paw, function: str, low: float, high: float, options: str = "C") -> None:
    """Draw a formula in x, or a user function. It stays in memory as histogram 12345."""
    letters = options.strip().upper()
    paw.store.delete(_PLOTTED_FUNCTION)
    style = letters + "C" * (letters in ("", "S"))
    tabulate_1d(paw, _PLOTTED_FUNCTION, function, paw.canvas.function_points, low, high, style)


@command("HISTOGRAM/OPERATIONS/FUNCTION")
def attach(paw: Paw, identifier: str, function: str) -> None:
    """Store a formula in x, or a user function, with a 1-D histogram, in place of a fit."""
    histogram = as_line(paw.store.to_change(identifier))
    histogram.fit = StoredFit(1, singles(_defined(paw, function, histogram.axis.centres)))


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
    histogram.put_contents(_defined(paw, function, histogram.axis.centres))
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
    options: str = "SURF",
) -> None:
    """Book a 2-D histogram that holds a function of x and y, and draw it."""
    histogram = Histogram2D(function, Axis(x_bins, x_low, x_high), Axis(y_bins, y_low, y_high))
    grid = np.meshgrid(*(axis.centres for axis in histogram.axes))
    points = np.column_stack([coordinates.ravel() for coordinates in grid])
    histogram.put_contents(_defined(paw, function, points))
    _keep(paw, identifier, histogram, options)


def _keep(paw: Paw, identifier: int, histogram: Histogram1D | Histogram2D, options: str) -> None:
    histogram.entries = histogram.contents.size
    paw.store.book(identifier, histogram, "HBFUN")
    if options.strip():
        draw_histogram(paw.canvas, histogram, identifier, options.upper())


def function_values(paw: Paw, function: str, points: Singles) -> Array:
    """Of a formula or a routine, at points that are values of x, or rows of x, y and z."""
    name = _COORDINATES.sub("", function)
    if paw.routines.names_routine(name):
        return paw.routines.function(name).values(points, np.zeros(0))
    named = dict(zip("XYZ", points.reshape(len(points), -1).T, strict=False))
    return np.zeros(len(points)) + Formulas(paw.vectors, named).evaluate(function)


def _defined(paw: Paw, function: str, points: Singles) -> Array:
    values = function_values(paw, function, points)
    return np.where(np.isfinite(values), values, 0)
