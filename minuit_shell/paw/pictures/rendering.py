"""Pages as matplotlib figures. No text is ever taken for mathematics or markup."""

import io
import os
import warnings
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from minuit_shell.errors import InputError
from minuit_shell.files import write_atomically
from minuit_shell.paw.pictures.pages import Cells, Label, Line, Mark, Outline, Page, Panel, Points

_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_DATA_COLOURS = ("black", "tab:blue", "tab:green", "tab:orange", "tab:purple")
_FIT_COLOUR = "tab:red"
_ZONE_INCHES = 4.6, 3.5
_PAGE_INCHES = (7.0, 5.0), (14.0, 12.0)  # the least and the most
_MANY_POINTS = 5_000  # beyond which a vector format would swell, so they become an image
_LONGEST_TEXT = 200


def save(pages: list[Page], path: str, kind: str) -> None:
    """A PDF holds all pages. Other formats go on in name-2.png, name-3.png and so on."""
    stem, extension = os.path.splitext(path)
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # of missing glyphs, and of empty logarithmic axes
            files = list(_rendered(pages, kind))
    except (ValueError, OverflowError) as error:
        raise InputError(f"cannot draw {path}: {error}") from None
    for number, content in enumerate(files, start=1):
        write_atomically(path if number == 1 else f"{stem}-{number}{extension}", content)


def _rendered(pages: list[Page], kind: str) -> Iterator[bytes]:
    if kind == "pdf":
        with PdfPages(buffer := io.BytesIO()) as document:
            for page in pages:
                document.savefig(_figure(page))
        yield buffer.getvalue()
        return
    for page in pages:
        _figure(page).savefig(buffer := io.BytesIO(), format=kind)
        yield buffer.getvalue()


def _figure(page: Page) -> Figure:
    rows, columns = (max(panel.zone[at] for panel in page.panels) for at in (0, 1))
    width, height = np.clip(np.multiply(_ZONE_INCHES, (columns, rows)), *_PAGE_INCHES)
    figure = Figure(figsize=(width, height), dpi=130, layout="constrained")
    if page.title.strip():
        figure.suptitle(_shown(page.title), **_PLAIN)
    # One grid for all: the layout keeps plots apart only if they share it.
    down, across = (
        sorted({Fraction(k, p.zone[at]) for p in page.panels for k in range(p.zone[at] + 1)})
        for at in (0, 1)
    )
    heights, widths = (np.diff(np.array(ends, float)) for ends in (down, across))
    grid = figure.add_gridspec(
        len(heights), len(widths), height_ratios=heights, width_ratios=widths
    )
    for panel in page.panels:
        vertical, horizontal = _shares(panel)
        cells = grid[slice(*map(down.index, vertical)), slice(*map(across.index, horizontal))]
        _draw_panel(figure.add_subplot(cells), panel)
    return figure


def _shares(panel: Panel) -> list[tuple[Fraction, Fraction]]:
    """The part of the page's height that a panel takes, and the part of its width."""
    rows, columns, place = panel.zone
    cells = zip(divmod(place - 1, columns), (rows, columns), strict=True)
    return [(Fraction(at, count), Fraction(at + 1, count)) for at, count in cells]


def _draw_panel(axes: Axes, panel: Panel) -> None:
    if "X" in panel.logarithmic:
        axes.set_xscale("log")
    if "Y" in panel.logarithmic:
        axes.set_yscale("log")
    series = 0
    for mark in panel.marks:
        _draw_mark(axes, mark, _DATA_COLOURS[series % len(_DATA_COLOURS)], panel)
        series += isinstance(mark, Outline | Points)
    axes.set_title(_shown(panel.title), fontsize="medium", **_PLAIN)
    axes.set_xlabel(_shown(panel.x_title), loc="right", **_PLAIN)
    axes.set_ylabel(_shown(panel.y_title), loc="top", **_PLAIN)
    axes.tick_params(direction="in", which="both", top=True, right=True, labelsize="small")
    axes.grid(panel.has_grid)
    axes.set_xlim(*panel.x_span)
    axes.set_ylim(*panel.y_span)
    if panel.legend:
        _draw_legend(axes, panel.legend)


def _draw_mark(axes: Axes, mark: Mark, colour: str, panel: Panel) -> None:
    match mark:
        case Outline(edges, heights):
            axes.stairs(np.nan_to_num(heights), edges, color=colour, linewidth=1)
        case Points(x, y, x_errors, y_errors):
            dense = np.size(x) > _MANY_POINTS
            bare = x_errors is None and y_errors is None
            size = 1 if bare and np.size(x) > _MANY_POINTS / 10 else 3
            style = {"color": colour, "markersize": size, "linewidth": 0.8, "rasterized": dense}
            axes.errorbar(x, y, y_errors, x_errors, fmt="o", **style)  # type: ignore[arg-type]
        case Line(x, y, is_fit):
            # A fit that plunges, as a Gaussian does on a logarithmic axis, must not set the scale.
            held = is_fit and axes.has_data() and "Y" in panel.logarithmic
            if held:
                axes.set_ylim(axes.get_ylim())
            axes.plot(x, y, color=_FIT_COLOUR if is_fit else colour, linewidth=1.4, zorder=3)
        case Cells(x_edges, y_edges, contents):
            filled = np.ma.masked_equal(np.transpose(contents), 0)
            scale = "log" if "Z" in panel.logarithmic and np.max(contents) > 0 else "linear"
            mesh = axes.pcolormesh(x_edges, y_edges, filled, norm=scale, rasterized=True)
            axes.figure.colorbar(mesh, ax=axes)
        case Label(x, y, text):
            axes.text(x, y, _shown(text), fontsize="small", clip_on=True, **_PLAIN)


def _draw_legend(axes: Axes, lines: list[str]) -> None:
    """As a legend without symbols, so that it finds the corner that hides the least."""
    blank = Line2D([], [], visible=False)
    legend = axes.legend(
        [blank],
        [""],
        loc="best",
        handlelength=0,
        handletextpad=0,
        prop={"family": "monospace", "size": "x-small"},
    )
    legend.get_texts()[0].update({"text": "\n".join(map(_shown, lines)), **_PLAIN})
    legend.set_in_layout(False)


def _shown(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text[:_LONGEST_TEXT]).rstrip()
