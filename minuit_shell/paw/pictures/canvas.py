"""Pages, zones and windows, and a record of what is drawn in them. It needs no matplotlib."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Concatenate, ParamSpec

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.paw.pictures.axes import paint_frame, paint_page, paint_title
from minuit_shell.paw.pictures.output import Output
from minuit_shell.paw.pictures.pages import Frame, Page, Stroke
from minuit_shell.paw.pictures.style import Style
from minuit_shell.paw.pictures.windows import Box, Scale, View, Window

if TYPE_CHECKING:
    from minuit_shell.paw.pictures.sheet import Sheet

_Arguments = ParamSpec("_Arguments")

UNIT_SQUARE, CENTIMETRES = 0, 1  # the windows that are always there
_PAGE_SIDES = 1.0, 200.0  # cm: the least and the most
_LEAST_ZONE = 0.1  # cm


class Canvas:
    def __init__(self, destination: str | None, note: Callable[[str], None]) -> None:
        self.output = Output(destination, note)
        self.note = note
        self.style = Style()
        self.title = self.user_title = ""  # above each page, and below each plot under UTIT
        self.source = ""  # the file that OPTION FILE names
        self.function_points = 100  # bins of FUNCTION/PLOT
        self.function_box = Scale(-1, 1), Scale(-1, 1), Scale(-1, 1)  # of FUNCTION/DRAW
        self.angles = 30.0, 30.0  # theta and phi of ANGLE
        self.columns = self.rows = 1
        self.page: Page | None = None  # the one in hand
        self.pictures: dict[str, Page] = {}  # those that have been given names
        self.frame: Frame | None = None
        self.selected = CENTIMETRES
        self._frames: dict[int, Frame] = {}
        self._windows: dict[int, Window] = {}
        self._next_zone, self._page_due = 1, True

    def close(self) -> None:
        self.output.close()

    # Pages and zones

    @property
    def size(self) -> tuple[float, float]:
        if self.page:
            return self.page.width, self.page.height
        least, most = _PAGE_SIDES
        width, height = (min(max(self.style[side], least), most) for side in ("XSIZ", "YSIZ"))
        return width, height

    def divide(self, columns: int, rows: int, first: int, *, same_page: bool) -> None:
        if min(columns, rows) < 1 or columns * rows > capacity.ZONES:
            raise InputError(f"a page has from 1 to {capacity.ZONES} zones")
        self.columns, self.rows = columns, rows
        self._next_zone = min(max(first, 1), columns * rows)
        self._page_due = not same_page

    def turn_page(self) -> None:
        self.page = self.frame = None
        self._next_zone, self._page_due = 1, True

    def open_page(self) -> Page:
        """The page in hand, or else a new one, which the next plot will not replace."""
        if self.page is None:
            self.page, self._page_due = Page(*self.size), False
            self.output.add_page(self.page)
            date = time.strftime("%Y-%m-%d %H:%M") if "DATE" in self.style.options else ""
            self.draw(paint_page, self.title, date, self.source)
        return self.page

    def _zone(self, number: int) -> Box:
        style, (width, height) = self.style, self.size
        row, column = divmod(number - 1, self.columns)
        across = (width - style["XMGL"] - style["XMGR"] + style["XWIN"]) / self.columns
        down = (height - style["YMGL"] - style["YMGU"] + style["YWIN"]) / self.rows
        wide, high = across - style["XWIN"], down - style["YWIN"]
        if min(wide, high) < _LEAST_ZONE:
            if self.output.is_wanted:
                self.note("the margins and gaps leave no room for the plots, so they are narrowed")
            across, down = width / (self.columns + 0.5), height / (self.rows + 0.5)
            left, top = (column + 0.4) * across, height - (row + 0.4) * down
            return Box(left, left + 0.7 * across, top - 0.7 * down, top)
        left, top = style["XMGL"] + column * across, height - style["YMGU"] - row * down
        return Box(left, left + wide, top - high, top)

    # Frames

    def new_frame(
        self, x: Scale, y: Scale, title: str = "", hidden: str = "", view: View | None = None
    ) -> Frame:
        """Begin a plot in the next zone. `hidden` has A to leave out the axes, B the box."""
        if self._next_zone > self.rows * self.columns:
            self.turn_page()
        if self._page_due:
            self.page = None
        self.open_page()
        zone, self._next_zone = self._next_zone, self._next_zone + 1
        frame = self.lay_frame(10 * zone, Window(self._zone(zone), x, y), hidden, view)
        self.draw(paint_title, self.user_title if "UTIT" in self.style.options else title)
        return frame

    def lay_frame(
        self, number: int, window: Window, hidden: str = "", view: View | None = None
    ) -> Frame:
        frame = Frame(number, window, self.style, "A" not in hidden, "B" not in hidden, view)
        self._frames[number], self._windows[number] = frame, window
        self.select(number)
        self.draw(paint_frame, frame)
        return frame

    @contextlib.contextmanager
    def naming_bins(self, names: Sequence[Sequence[str]]) -> Iterator[None]:
        """A plot that is begun meanwhile has these along x and y, in place of numbers."""
        usual = self.style
        for number, letter, texts in zip((1, 2), "XY", names, strict=False):
            if texts:  # as after LABELS 1 ... and SET NDVX 0.1
                lists = {**self.style.labels, number: tuple(texts)}
                self.style = replace(self.style, labels=lists).setting(f"NDV{letter}", number / 10)
        try:
            yield
        finally:
            self.style = usual

    def frame_beneath(self) -> Frame | None:
        """The plot on which option S draws: the selected one, or else the latest."""
        if self.selected not in (UNIT_SQUARE, CENTIMETRES) and self.selected not in self._frames:
            return self.lay_frame(self.selected, self.window, "AB")
        if self.frame:
            self.selected = self.frame.number
        return self.frame

    def is_log(self, letter: str) -> bool:
        return f"LOG{letter}" in self.style.options

    # Windows

    @property
    def unit_square(self) -> Window:
        """The page lies in its middle, with its longer side 1."""
        width, height = self.size
        half = max(width, height) / 2
        box = Box(width / 2 - half, width / 2 + half, height / 2 - half, height / 2 + half)
        return Window(box, Scale(0, 1), Scale(0, 1))

    @property
    def window(self) -> Window:
        return self.window_of(self.selected)

    def window_of(self, number: int) -> Window:
        if number in self._windows:
            return self._windows[number]
        width, height = self.size
        page = Window(Box(0, width, 0, height), Scale(0, width), Scale(0, height))
        return page if number == CENTIMETRES else self.unit_square

    def define(self, number: int, window: Window) -> None:
        self._windows[number] = window
        self._frames.pop(number, None)

    def select(self, number: int) -> None:
        self.selected = number
        self.frame = self._frames.get(number, self.frame)

    # Drawing

    def draw(
        self,
        painter: Callable[Concatenate[Sheet, _Arguments], None],
        *arguments: _Arguments.args,
        **named: _Arguments.kwargs,
    ) -> None:
        """Record a call for the time when the page is written. Its arrays must not change."""
        self.add(Stroke(lambda sheet: painter(sheet, *arguments, **named), self.window, self.style))

    def add(self, stroke: Stroke) -> None:
        page = self.open_page()
        page.strokes.append(stroke)
        self.output.add_stroke(page, stroke)

    def repeat(self, page: Page) -> None:
        """Make a copy of a page the one in hand."""
        self.page = Page(page.width, page.height)
        self.output.add_page(self.page)
        for stroke in page.strokes:
            self.add(stroke)
