"""The store, as commands address it: by arguments such as //LUN1/10;2.PROX(3:8)."""

from collections.abc import Callable
from typing import NamedTuple

from minuit_shell.errors import InputError
from minuit_shell.hbook import Histogram, Histogram2D, Ntuple, OneDimensional, store
from minuit_shell.hbook.store import Directory, Stored
from minuit_shell.paw.kuip.arithmetic import Calculator
from minuit_shell.paw.selectors import Selector, read_selector

__all__ = ["Chosen", "Directory", "Store", "Stored", "as_line", "as_plane"]


class Chosen(NamedTuple):
    """A histogram, and the argument that named it."""

    histogram: Histogram
    selector: Selector


class Store(store.Store):
    def __init__(
        self,
        calculator: Calculator,
        note: Callable[[str], None],
        printout: Callable[[str], None],
    ) -> None:
        super().__init__(printout, note)
        self._calculator = calculator

    def selector(self, text: str) -> Selector:
        return read_selector(text, self._calculator)

    def fetch(self, selector: Selector, *, keep: bool = True) -> Stored:
        return self.find(selector.identifier, selector.path, selector.cycle, keep=keep)

    def histogram(self, text: str, *, keep: bool = True) -> Chosen:
        selector = self.selector(text)
        stored = self.fetch(selector, keep=keep)
        if isinstance(stored, Ntuple):
            raise InputError(f"{selector.identifier} is an ntuple, not a histogram")
        if selector.part:
            kind, _, number = selector.part.partition(".")
            plane = as_plane(stored)
            stored = plane.projection(kind, int(number or 1))
            if plane.entries and not stored.entries and kind.startswith("PRO"):
                self.note(f"{kind} is empty until HISTO/PROJECT, as it was booked after filling")
        return Chosen(stored, selector)

    def whole(self, text: str, *, keep: bool = True) -> Histogram:
        """For a command that cannot work on a range."""
        histogram, selector = self.histogram(text, keep=keep)
        if selector.has_range:
            raise InputError("this command takes whole histograms; HISTO/COPY cuts out a range")
        return histogram

    def to_change(self, text: str) -> Histogram:
        histogram, selector = self.whole(text), self.selector(text)
        self.mark_changed(selector.identifier, self.locate(selector.path))
        return histogram

    def each(self, text: str, *, to_change: bool = False) -> list[Histogram]:
        """One histogram, or for 0 and * all of memory."""
        if text.strip() in ("0", "*"):
            return self.one_or_all(0, to_change=to_change)
        return [self.to_change(text) if to_change else self.histogram(text).histogram]


def as_line(histogram: Histogram) -> OneDimensional:
    if not isinstance(histogram, OneDimensional):
        raise InputError("this command needs a 1-D histogram")
    return histogram


def as_plane(histogram: Histogram) -> Histogram2D:
    if not isinstance(histogram, Histogram2D):
        raise InputError("only a 2-D histogram has projections, slices and bands")
    return histogram
