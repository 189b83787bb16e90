"""Points, lines and texts that are added to a plot."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.language.numbers import read_number
from minuit_shell.paw.commands.vectors import existing
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.pictures.pages import Label, Line, Mark, Points

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@command("GRAPHICS/HPLOT/ERRORS")
def errors(
    paw: Paw,
    x: str,
    y: str,
    ex: str = "0",
    ey: str = "0",
    count: int = 1,
    symbol: int = 0,
    size: float = 0,
    options: str = "",
) -> None:
    """Draw N points with error bars on the latest plot, or with option W on a new one."""
    at_x, at_y, *bars = _columns(paw, count, x, y, ex, ey)
    _add(paw, Points(at_x, at_y, *np.abs(bars)), same="W" not in options.upper())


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
) -> None:
    """Draw N points with asymmetric error bars."""
    at_x, at_y, *bars = _columns(paw, count, x, y, left, right, below, above)
    _add(paw, Points(at_x, at_y, np.abs(bars[:2]), np.abs(bars[2:])))


@command("GRAPHICS/HPLOT/SYMBOLS")
def symbols(paw: Paw, x: str, y: str, count: int = 1) -> None:
    """Draw N points."""
    markers(paw, count, x, y)


@command("GRAPHICS/PRIMITIVES/PMARKER")
def markers(paw: Paw, count: int, x: str, y: str) -> None:
    """Draw N points."""
    _add(paw, Points(*_columns(paw, count, x, y)))


@command("GRAPHICS/PRIMITIVES/GRAPH")
def graph(paw: Paw, count: int, x: str, y: str, options: str = "ALW") -> None:
    """Draw N points as a line (L, C) or as markers (P, *), on new axes with option A."""
    letters, (at_x, at_y) = set(options.upper().strip() or "ALW"), _columns(paw, count, x, y)
    panel = paw.canvas.panel(same="A" not in letters)
    if letters & set("P*"):
        panel.marks.append(Points(at_x, at_y))
    if letters & set("LC") or not letters & set("P*"):
        panel.marks.append(Line(at_x, at_y))


@command("GRAPHICS/PRIMITIVES/PLINE")
def polyline(paw: Paw, count: int, x: str, y: str) -> None:
    """Draw a line through N points."""
    graph(paw, count, x, y, "L")


@command("GRAPHICS/PRIMITIVES/LINE")
def line(paw: Paw, x1: float, y1: float, x2: float, y2: float) -> None:
    """Draw a straight line."""
    _add(paw, Line([x1, x2], [y1, y2]))


@command("GRAPHICS/PRIMITIVES/DLINE", "GRAPHICS/PRIMITIVES/ARROW")
def line_by_ranges(paw: Paw, x1: float, x2: float, y1: float, y2: float) -> None:
    """Draw a straight line."""
    line(paw, x1, y1, x2, y2)


@command("GRAPHICS/PRIMITIVES/BOX")
def box(paw: Paw, x1: float, x2: float, y1: float, y2: float) -> None:
    """Draw a rectangle."""
    _add(paw, Line([x1, x2, x2, x1, x1], [y1, y1, y2, y2, y1]))


@command("GRAPHICS/PRIMITIVES/ITX", "GRAPHICS/PRIMITIVES/TEXT")
def label(paw: Paw, x: float, y: float, text: str = "") -> None:
    """Write a text on the latest plot."""
    _add(paw, Label(x, y, text))


@command("GRAPHICS/HPLOT/KEY")
def key(paw: Paw, x: float, y: float, symbol: int = 0, text: str = "") -> None:
    """Write the text of a key on the latest plot."""
    label(paw, x, y, text)


def _add(paw: Paw, mark: Mark, *, same: bool = True) -> None:
    paw.canvas.panel(same=same).marks.append(mark)


def _columns(paw: Paw, count: int, *names: str) -> list[Singles]:
    """The first `count` elements of each vector. A number, or ?, stands for all alike."""
    numbers = [0.0 if name == "?" else read_number(name) for name in names]
    columns = [
        existing(paw, name, "HPLOT").reals if number is None else singles(number)
        for name, number in zip(names, numbers, strict=True)
    ]
    size = max(min(count, min((len(c) for c in columns if c.ndim), default=1)), 0)
    return [np.resize(column, size) for column in columns]
