"""Where pictures go: the file of --plots, a macro's metafiles, and those of PICTURE/PRINT."""

import importlib.util
import os
from collections.abc import Callable
from dataclasses import dataclass, field

from minuit_shell.errors import InputError
from minuit_shell.files import check_writable
from minuit_shell.paw.pictures.pages import Page, Stroke

FORMATS = ("pdf", "png", "svg", "ps", "eps", "gif")
_INSTALL = "pip install 'minuit-shell[plot]'"


@dataclass
class Metafile:
    path: str
    kind: str
    pages: list[Page] = field(default_factory=list)
    source: Page | None = None  # the canvas's page, of which the last of those is a part


class Output:
    """Pages that no file is waiting for are not kept."""

    def __init__(self, destination: str | None, note: Callable[[str], None]) -> None:
        self.metafiles: dict[int, Metafile] = {}  # by unit
        self.active: Metafile | None = None
        self._destination, self._note = destination, note
        self._pages: list[Page] = []

    @property
    def is_wanted(self) -> bool:
        return bool(self._destination or self.active)

    def add_page(self, page: Page) -> None:
        if self._destination:
            self._pages.append(page)

    def add_stroke(self, page: Page, stroke: Stroke) -> None:
        if metafile := self.active:
            if metafile.source is not page:
                metafile.source = page
                metafile.pages.append(Page(page.width, page.height))
            metafile.pages[-1].strokes.append(stroke)

    def can_write(self, path: str) -> bool:
        """Whether matplotlib is there. If not, a note says so."""
        if not (found := _has_matplotlib()):
            self._note(f"{path} is not written, since pictures need matplotlib: {_INSTALL}")
        return found

    def print_page(self, page: Page, path: str, pixels: int = 0) -> None:
        kind = check_name(path)
        if self.can_write(path):
            _save([page], path, kind, pixels)

    def close_metafile(self, unit: int) -> None:
        """Write the file of a unit, or with 0 those of all."""
        for number in [known for known in self.metafiles if unit in (0, known)]:
            metafile = self.metafiles.pop(number)
            self.active = None if self.active is metafile else self.active
            if metafile.pages:
                _save(metafile.pages, metafile.path, metafile.kind, joined=True)
            else:
                self._note(f"{metafile.path} is not written, since nothing was drawn for it")

    def close(self) -> None:
        try:
            self.close_metafile(0)
        finally:
            if self._destination and self._pages:
                _save(self._pages, self._destination, format_of(self._destination))


def format_of(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def check_name(path: str) -> str:
    """The format of a picture file, once its name is known to be one that can be written."""
    if format_of(path) not in FORMATS:
        raise InputError(f"cannot write {path}: a picture's name ends in .{', .'.join(FORMATS)}")
    check_writable(path)
    return format_of(path)


def check_destination(path: str) -> None:
    """Raise InputError now if the file of --plots is bound to fail."""
    check_name(path)
    if not _has_matplotlib():
        raise InputError(f"pictures need matplotlib: {_INSTALL}")


def _has_matplotlib() -> bool:
    return importlib.util.find_spec("matplotlib") is not None


def _save(
    pages: list[Page], path: str, kind: str, pixels: int = 0, *, joined: bool = False
) -> None:
    from minuit_shell.plots.files import load_matplotlib

    load_matplotlib()
    from minuit_shell.paw.pictures.rendering import save

    save(pages, path, kind, pixels, joined)
