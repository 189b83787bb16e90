"""Plots of histograms and vectors, their zones and axes, and the files for pictures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import Axis, Histogram, Histogram1D
from minuit_shell.paw.commands.histograms import book
from minuit_shell.paw.commands.vectors import existing
from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.kuip.macros import Action, Macro
from minuit_shell.paw.kuip.words import split_words, unquote
from minuit_shell.paw.pictures.canvas import check_destination
from minuit_shell.paw.pictures.histograms import axis_round, draw_histogram
from minuit_shell.paw.pictures.pages import Points
from minuit_shell.paw.selectors import Selector

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_OPPOSITES = {"LINX": "LOGX", "LINY": "LOGY", "LINZ": "LOGZ", "NGRI": "GRID", "NSTA": "STAT"}
_DEFAULT_PRINT = "paw.ps"
_SCRATCH_HISTOGRAM = 12345  # what VECTOR/DRAW and VECTOR/PLOT fill


@command("HISTOGRAM/PLOT")
def plot_histogram(paw: Paw, identifier: str = "0", options: str = "") -> None:
    """Draw a histogram with its fit; 0 draws all. Options: E error bars, S same plot, L line."""
    store = paw.store
    texts = [identifier]
    if identifier.strip() == "0":
        file = store.files.get(store.directory.top)
        numbers = file.identifiers(store.directory.inner) if file else list(store.memory)
        texts = [str(n) for n in numbers if isinstance(store.fetch(Selector(n)), Histogram)]
    for histogram, selector in map(store.histogram, texts):
        bins = selector.bins(histogram.axes, paw.note)
        draw_histogram(paw.canvas, histogram, selector.identifier, options.upper(), bins)


@command(*(f"HISTOGRAM/2D_PLOT/{name}" for name in ("LEGO", "SURFACE", "CONTOUR")))
def plot_plane(paw: Paw, identifier: str = "0") -> None:
    """Draw a 2-D histogram, as a map of colours."""
    plot_histogram(paw, identifier)


@command("VECTOR/DRAW")
def draw_vector(
    paw: Paw, vector: str, identifier: int = _SCRATCH_HISTOGRAM, options: str = ""
) -> None:
    """Draw the elements of a vector as the bins of a histogram."""
    values = existing(paw, vector, "VECTOR/DRAW").reals
    histogram = Histogram1D(vector, Axis(len(values), 1, len(values) + 1))
    histogram.put_contents(values)
    _show(paw, identifier, histogram, options)


@command("VECTOR/PLOT")
def plot_vector(
    paw: Paw, vectors: str, identifier: int = _SCRATCH_HISTOGRAM, options: str = ""
) -> None:
    """Draw the distribution of a vector's elements, or y%x as points."""
    y, *x = (existing(paw, name, "VECTOR/PLOT").reals for name in vectors.split("%"))
    if x:
        size = min(len(y), len(x[0]))
        panel = paw.canvas.panel(vectors, same="S" in options.upper())
        panel.marks.append(Points(x[0][:size], y[:size]))
    else:
        histogram = Histogram1D(vectors, axis_round(y[np.isfinite(y)], 100))
        histogram.fill(y)
        _show(paw, identifier, histogram, options)


def _show(paw: Paw, identifier: int, histogram: Histogram1D, options: str) -> None:
    if identifier != _SCRATCH_HISTOGRAM:
        book(paw, identifier, histogram, "HBOOK1")
    draw_histogram(paw.canvas, histogram, identifier, options.upper())


@command("GRAPHICS/VIEWING/ZONE")
def zone(paw: Paw, columns: int = 1, rows: int = 1, first: int = 1, options: str = "") -> None:
    """Divide the page into NX by NY plots. Option S stays on the same page."""
    paw.canvas.divide(columns, rows, first, same_page="S" in options.upper())


@command("GRAPHICS/MISC/NEXT", "GRAPHICS/MISC/CLR")
def next_page(paw: Paw) -> None:
    """Begin a new page."""
    paw.canvas.turn_page()


@command("GRAPHICS/OPTION")
def option(paw: Paw, names: str = "") -> None:
    """LOGX, LOGY, LOGZ, GRID, STAT and their opposites shape later plots; * resets them.

    HSTA makes histograms that are booked later take mean and RMS from their entries.
    """
    for name in (word[:4] for word in names.upper().split()):
        if name in ("HSTA", "NHST"):
            paw.store.keeps_statistics = name == "HSTA"
        elif name == "*":
            paw.canvas.options.clear()
        else:
            paw.canvas.options.add("STAT" if name == "STA" else name)
            paw.canvas.options.discard(_OPPOSITES.get(name, ""))


@command("HISTOGRAM/CREATE/TITLE_GLOBAL")
def global_title(paw: Paw, title: str = "", options: str = "") -> None:
    """Set the title above later pages."""
    if options.strip().upper() != "U":
        paw.canvas.title = f"{title} {options}"


@command("HISTOGRAM/SET/MINIMUM")
def minimum(paw: Paw, identifier: str, value: float | None = None) -> None:
    """Set the lower end of a histogram's vertical axis."""
    number, spans = paw.store.selector(identifier).identifier, paw.canvas.y_spans
    spans[number] = value, spans.get(number, (None, None))[1]


@command("HISTOGRAM/SET/MAXIMUM")
def maximum(paw: Paw, identifier: str, value: float | None = None) -> None:
    """Set the upper end of a histogram's vertical axis."""
    number, spans = paw.store.selector(identifier).identifier, paw.canvas.y_spans
    spans[number] = spans.get(number, (None, None))[0], value


@command("GRAPHICS/HPLOT/ATITLE")
def axis_titles(paw: Paw, x_title: str = "", y_title: str = "") -> None:
    """Name the axes of the latest plot."""
    if not paw.canvas.is_blank:
        panel = paw.canvas.panel(same=True)
        panel.x_title, panel.y_title = x_title or panel.x_title, y_title or panel.y_title


@command("GRAPHICS/HPLOT/NULL")
def frame(
    paw: Paw,
    left: float = 0,
    right: float = 1,
    bottom: float = 0,
    top: float = 1,
    options: str = "",
) -> None:
    """Draw an empty frame."""
    if "S" not in options.upper():
        panel = paw.canvas.panel()
        panel.x_span, panel.y_span = (left, right), (bottom, top)


@command("GRAPHICS/METAFILE")
def metafile(paw: Paw, unit: int = 0) -> None:
    """Accepted. No PostScript file is written: --plots takes its place."""
    paw.routines.disconnect(abs(unit) or -1)
    if unit and paw.canvas.destination is None:
        paw.note("no metafile is written; --plots FILE.pdf keeps the pictures")


@command("PICTURE/PRINT")
def print_picture(paw: Paw, file: str = _DEFAULT_PRINT) -> None:
    """Write the current page as PDF, PNG, SVG, PS or EPS, according to the file's name."""
    paw.canvas.print_page(paw.folders.destination(file))


def foresee_prints(paw: Paw, macros: list[Macro]) -> None:
    """Warn, before any fit, of a picture file that is named outright and cannot be written."""
    for step in (step for macro in macros for step in macro.steps):
        name, file, *_ = *step.text.split(None, 2), "", ""
        entry = tree.find(name) if step.action is Action.COMMAND and "." in file else None
        if entry and entry.path == "KUIP/SET_SHOW/LCDIR":
            return
        if entry and entry.path == "PICTURE/PRINT" and not set(step.text) & set("[$="):
            try:
                check_destination(paw.folders.destination(unquote(split_words(step.text)[1])))
            except InputError as error:
                paw.note(f"as things stand, this will fail: {error.cause}", step.place)
