"""A record of what has been drawn. Nothing here needs matplotlib."""

import importlib.util
import os

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.files import check_writable
from minuit_shell.paw.pictures.pages import Page, Panel, Span

_FORMATS = ("pdf", "png", "svg", "ps", "eps")


class Canvas:
    """Pages of panels. Without a destination, only the page in hand is kept."""

    def __init__(self, destination: str | None) -> None:
        self.destination = destination
        self.title = ""
        self.options: set[str] = set()  # those of OPTION that are on, such as LOGY
        self.y_spans: dict[int, Span] = {}  # set by MINIMUM and MAXIMUM; 0 is for all
        self.function_points = 100  # bins of FUNCTION/PLOT
        self._pages: list[Page] = []
        self._rows = self._columns = self._next_zone = 1
        self._page_due = True

    def divide(self, columns: int, rows: int, first: int, *, same_page: bool) -> None:
        if min(columns, rows) < 1 or columns * rows > capacity.ZONES:
            raise InputError(f"a page has from 1 to {capacity.ZONES} zones")
        self._columns, self._rows = columns, rows
        self._next_zone = min(max(first, 1), columns * rows)
        self._page_due = not (same_page and self._pages)

    def turn_page(self) -> None:
        self._next_zone, self._page_due = 1, True

    def panel(self, title: str = "", *, same: bool = False) -> Panel:
        """The next zone, or with `same` the latest one, if there is any."""
        if same and self._pages:
            return self._pages[-1].panels[-1]
        if self._next_zone > self._rows * self._columns:
            self.turn_page()
        if self._page_due:
            if self.destination is None:
                self._pages.clear()
            self._pages.append(Page(self.title))
        logarithmic = "".join(letter for letter in "XYZ" if f"LOG{letter}" in self.options)
        zone = self._rows, self._columns, self._next_zone
        self._pages[-1].panels.append(Panel(zone, title, logarithmic, "GRID" in self.options))
        self._next_zone, self._page_due = self._next_zone + 1, False
        return self._pages[-1].panels[-1]

    @property
    def is_blank(self) -> bool:
        return not self._pages

    def print_page(self, path: str) -> None:
        if self.is_blank:
            raise InputError("nothing has been drawn yet")
        _save(self._pages[-1:], path)

    def close(self) -> None:
        if self.destination and self._pages:
            _save(self._pages, self.destination)


def check_destination(path: str) -> str:
    """The format for a picture file, once nothing known stands in the way of writing it."""
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in _FORMATS:
        raise InputError(f"cannot write {path}: a picture's name ends in .{', .'.join(_FORMATS)}")
    check_writable(path)
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("pictures need matplotlib: pip install 'minuit-shell[plot]'")
    return kind


def _save(pages: list[Page], path: str) -> None:
    kind = check_destination(path)
    from minuit_shell.paw.pictures.rendering import save

    save(pages, path, kind)
