"""The record of a page: which painters to call, each with its window and its style."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from minuit_shell.paw.pictures.divisions import Label
from minuit_shell.paw.pictures.style import Style
from minuit_shell.paw.pictures.windows import Array, View, Window

if TYPE_CHECKING:
    from minuit_shell.paw.pictures.sheet import Sheet

Rows = list[tuple[Label, Label]]  # names and values


class Stroke(NamedTuple):
    paint: Callable[[Sheet], None]
    window: Window
    style: Style


@dataclass
class Page:
    width: float
    height: float
    strokes: list[Stroke] = field(default_factory=list)


@dataclass
class Frame:
    """A plot, as later commands need to know it."""

    number: int  # of its window, for SELNT
    window: Window
    style: Style  # in which its axes are drawn
    has_axes: bool = True
    has_box: bool = True
    view: View | None = None  # of a plot in three dimensions
    histograms: int = 0  # drawn in it so far
    heights: Array | None = None  # of the latest of them, on which option + builds
    tops: list[tuple[Array, Array]] = field(default_factory=list)  # x and y of its data
    summaries: list[Callable[[], Rows]] = field(default_factory=list)  # statistics and fits
