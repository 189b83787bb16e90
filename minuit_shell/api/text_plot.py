"""Scans, contours and any other points as a line-printer plot."""

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell import capacity
from minuit_shell.engine.profile import Profile
from minuit_shell.engine.results import Contour, Scan
from minuit_shell.errors import InputError
from minuit_shell.printout.point_plot import ORIGIN, Mark, point_plot
from minuit_shell.session.messages import PrintSettings

_SYMBOLS = "*o+#x="


def text_plot(
    *curves: Scan | Profile | Contour | ArrayLike,
    centre: tuple[float, float] | None = None,
    width: int = 80,
    height: int = 24,
) -> str:
    """Draw scans, profiles, contours or lists of (x, y) points together, each with its symbol.

    X marks the `centre`: by default the first contour's minimum, or the first scan's start.
    `width` and `height` are approximate, since the axes are rounded.
    """
    if not (0 < width <= capacity.PAGE_SIZE and 0 < height <= capacity.PAGE_SIZE):
        raise InputError(f"the width and height of a plot run up to {capacity.PAGE_SIZE}")
    if centre is None:
        centre = next(filter(None, map(_centre_of, curves)), None)
    marks = [] if centre is None else _cross_at(*centre)
    for curve, symbol in zip(curves, itertools.cycle(_SYMBOLS)):
        marks += [Mark(x, y, symbol) for x, y in _points_of(curve)]
    lines = point_plot(marks, PrintSettings(page_width=width, page_length=height))
    if not lines:
        raise InputError("a plot needs at least two finite points")
    return "\n".join(line.rstrip() for line in lines)


def _cross_at(x: float, y: float) -> list[Mark]:
    """Marks are drawn from the top down, and the origin's blank must not overprint the X."""
    return [Mark(x, math.nextafter(y, math.inf), ORIGIN), Mark(x, y, "X")]


def _centre_of(curve: object) -> tuple[float, float] | None:
    if isinstance(curve, Scan | Profile):
        return curve.start
    return curve.centre if isinstance(curve, Contour) else None


def _points_of(curve: Scan | Profile | Contour | ArrayLike) -> list[tuple[float, float]]:
    if isinstance(curve, Contour):
        return curve.points
    if isinstance(curve, Scan | Profile):
        curve = np.column_stack([curve.values, curve.fvals])
    try:
        return [(float(x), float(y)) for x, y in np.asarray(curve, dtype=np.float64)]
    except (TypeError, ValueError):
        raise InputError("a curve is a scan, a profile, a contour or a list of (x, y)") from None
