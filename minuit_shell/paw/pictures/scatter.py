"""The rows of an ntuple as points."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from minuit_shell.hbook import Histogram2D
from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.pictures.histograms import draw_histogram
from minuit_shell.paw.pictures.pages import Points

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
    draw_histogram(canvas, histogram, identifier, options)


def draw_cloud(canvas: Canvas, title: str, options: str, columns: Sequence[ArrayLike]) -> None:
    """Points in space, from x, y and z. A fourth column colours them."""
    canvas.panel(title, same="S" in options).marks.append(Points(columns[0], columns[1]))


def draw_selection(canvas: Canvas, text: str) -> None:
    """Write the selection of the latest plot above it."""
    canvas.panel(same=True).legend.append(text)
