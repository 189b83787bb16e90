"""What a page holds: panels, and the marks in them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from numpy.typing import ArrayLike

CURVE_POINTS = 400  # at which a function is drawn


class Outline(NamedTuple):
    """The bins of a 1-D histogram."""

    edges: ArrayLike
    heights: ArrayLike


class Points(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    x_errors: ArrayLike | None = None  # one row, or a row for below and one for above
    y_errors: ArrayLike | None = None


class Line(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    is_fit: bool = False


class Cells(NamedTuple):
    """The bins of a 2-D histogram, indexed [x, y]."""

    x_edges: ArrayLike
    y_edges: ArrayLike
    contents: ArrayLike


class Label(NamedTuple):
    x: float
    y: float
    text: str


Mark = Outline | Points | Line | Cells | Label
Span = tuple[float | None, float | None]


@dataclass
class Panel:
    zone: tuple[int, int, int]  # rows, columns, and its place among them from 1
    title: str
    logarithmic: str  # the letters of such axes
    has_grid: bool
    marks: list[Mark] = field(default_factory=list)
    legend: list[str] = field(default_factory=list)
    x_title: str = ""
    y_title: str = ""
    x_span: Span = (None, None)
    y_span: Span = (None, None)


@dataclass
class Page:
    title: str
    panels: list[Panel] = field(default_factory=list)
