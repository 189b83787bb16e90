"""Histograms and pictures from the rows of ntuples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import (
    Axis,
    Histogram,
    Histogram1D,
    Histogram2D,
    Ntuple,
    Profile,
    ProfileErrors,
)
from minuit_shell.hbook.ntuples import Array
from minuit_shell.language.numbers import LARGEST_INTEGER
from minuit_shell.paw.commands.histograms import fill_histogram
from minuit_shell.paw.formulas import is_text
from minuit_shell.paw.kuip.arguments import Quoted, command
from minuit_shell.paw.kuip.words import unquote_outside
from minuit_shell.paw.ntuples.arguments import by_name, read_source
from minuit_shell.paw.ntuples.binning import LINE_BINS, PLANE_BINS, Extent
from minuit_shell.paw.ntuples.query import Query
from minuit_shell.paw.pictures import scatter
from minuit_shell.paw.pictures.histograms import draw_histogram
from minuit_shell.paw.pictures.options import read_options

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


SCRATCH_HISTOGRAM = 1_000_000  # what NTUPLE/PLOT fills unless it is told otherwise

_MOST_EXPRESSIONS = 4  # three coordinates and a colour
_MOST_NAMES = 20  # along an axis
_PROFILES = {
    "PROFS": ProfileErrors.SPREAD,
    "PROFI": ProfileErrors.INTEGER,
    "PROF": ProfileErrors.MEAN,
}


@dataclass
class Plotting:
    """What one plot leaves for the next."""

    paw: Paw
    shows_selection: bool = False
    axes: tuple[Axis, ...] = ()  # of the latest automatic plot, for option S
    extents: Sequence[Extent] = ()
    frame: object = None  # in which they were drawn


@command("NTUPLE/PROJECT")
def project(
    paw: Paw,
    target: str,
    source: Quoted,
    selection: Quoted = "",
    count: int = LARGEST_INTEGER,
    first: int = 1,
) -> None:
    """Add id.x or id.y%x to a histogram, for the rows that a cut or weight selects."""
    query, _ = _query(paw, source, selection, count, first)
    selector, store = paw.store.selector(target), paw.store
    is_in_memory = selector.identifier in store.memory and not (selector.path or selector.part)
    in_memory = f"{store.memory_directory}/{selector.identifier}"
    histogram = store.to_change(in_memory if is_in_memory else target)
    _check_kind(histogram, query)
    _fill(histogram, query, _text_extents(query))


@command("NTUPLE/PLOT")
def plot(
    paw: Paw,
    source: Quoted,
    selection: Quoted = "",
    count: int = LARGEST_INTEGER,
    first: int = 1,
    updates: int = 0,
    options: str = "",
    target: int = SCRATCH_HISTOGRAM,
) -> None:
    """Draw id.x or id.y%x through histogram IDH, which is reset, or booked with round bins."""
    target = next((-number for number in (count, first, updates) if number < 0), target)
    count = LARGEST_INTEGER if count < 0 else count
    query, expressions = _query(paw, source, selection, count, max(first, 1))
    title, words = " VS. ".join(expressions), read_options(options.upper())
    if len(expressions) > _MOST_EXPRESSIONS:
        raise InputError(f"NTUPLE/PLOT draws at most {_MOST_EXPRESSIONS} expressions")
    plotting, histogram, letters = paw.part(Plotting), None, options.upper()
    is_automatic = target == SCRATCH_HISTOGRAM or target not in paw.store.memory
    if len(expressions) > 2:
        extents = _text_extents(query)
    else:
        histogram, extents = _plot_target(paw, query, target, title, words)
        if histogram is None:
            paw.note("no row is selected, so there is no histogram")
            return
    points = _fill(histogram, query, extents)
    if "N" in words:
        return
    with paw.canvas.naming_bins(_bin_names(paw, histogram, extents)):
        if histogram is None:
            scatter.draw_cloud(paw.canvas, title, letters, [*points[2::-1], *points[3:]])
        elif isinstance(histogram, Histogram2D):
            scatter.draw_scatter(paw.canvas, histogram, target, letters, points[1], points[0])
        else:
            draw_histogram(paw.canvas, histogram, target, letters)
    if is_automatic and histogram is not None and "S" not in words:
        plotting.frame = paw.canvas.frame
        plotting.axes, plotting.extents = _axes_of(histogram), extents
    if plotting.shows_selection and query.selection:
        scatter.draw_selection(paw.canvas, query.selection)


@command("NTUPLE/CSELECT")
def show_selection(paw: Paw, option: str = "") -> None:
    """Write the selection on later pictures. Option N ends that."""
    paw.part(Plotting).shows_selection = "N" not in option.upper()


def _query(
    paw: Paw, argument: str, selection: str, count: int, first: int
) -> tuple[Query, list[str]]:
    source, expressions = read_source(paw, argument)
    expressions = [by_name(source.first, expression) for expression in expressions]
    return Query(paw, source, expressions, unquote_outside(selection), count, first), expressions


def _plot_target(
    paw: Paw, query: Query, identifier: int, title: str, words: frozenset[str]
) -> tuple[Histogram | None, list[Extent]]:
    """An empty histogram, or None if there is nothing to choose its bins by."""
    known, plotting = paw.store.memory.get(identifier), paw.part(Plotting)
    if isinstance(known, Ntuple):
        raise InputError(f"{identifier} is an ntuple, and cannot be plotted into")
    if known is not None and identifier != SCRATCH_HISTOGRAM:
        _check_kind(known, query)
        known.reset()
        paw.store.mark_changed(identifier)
        return known, _text_extents(query)
    errors = next((mode for word, mode in _PROFILES.items() if word in words), None)
    paw.store.delete(identifier)
    beneath = plotting.axes if "S" in words and paw.canvas.frame is plotting.frame else ()
    if len(beneath) == len(query.types):
        extents, axes = list(plotting.extents), beneath
    else:
        extents = _extents(query)
        if extents[0].is_empty:
            return None, extents
        bins = PLANE_BINS if len(extents) == 2 and errors is None else LINE_BINS
        axes = tuple(extent.axis(bins) for extent in extents[::-1])
    histogram: Histogram
    if len(axes) == 1:
        histogram = Histogram1D(title, axes[0])
    elif errors is None:
        histogram = Histogram2D(title, axes[0], axes[1])
    else:
        histogram = Profile(title, axes[0], axes[1].low, axes[1].high, errors)
    paw.store.book(identifier, histogram, "NTUPLE/PLOT")
    return histogram, extents


def _bin_names(paw: Paw, histogram: Histogram | None, extents: list[Extent]) -> list[list[str]]:
    """For x and then y: the texts, if each has a bin of its own and they are few enough to read."""
    names = []
    for extent, axis in zip_longest(extents[::-1], histogram.axes if histogram else ()):
        is_named = 0 < len(extent.texts) <= _MOST_NAMES and axis == extent.axis(LINE_BINS)
        names.append(extent.texts if is_named else [])
        if extent.texts and not is_named:
            paw.note("the texts are drawn as their numbers in alphabetical order, from 1")
    return names


def _axes_of(histogram: Histogram) -> tuple[Axis, ...]:
    if isinstance(histogram, Profile):
        return histogram.axis, Axis(PLANE_BINS * LINE_BINS, histogram.y_low, histogram.y_high)
    return histogram.axes


def _check_kind(histogram: Histogram, query: Query) -> None:
    fill_histogram(histogram, [()] * len(query.types), ())


def _extents(query: Query) -> list[Extent]:
    """From a first pass over the rows."""
    extents = [Extent() for _ in query.types]
    for columns, _ in query.entries(is_last=False):
        for extent, column in zip(extents, columns, strict=True):
            extent.include(column)
    return extents


def _text_extents(query: Query) -> list[Extent]:
    """Where the bins are given, only texts need a first pass, which puts them in order."""
    has_text = any(is_text(values.data) for values in query.types)
    return _extents(query) if has_text else [Extent() for _ in query.types]


def _fill(histogram: Histogram | None, query: Query, extents: list[Extent]) -> list[Array]:
    """Returns the coordinates of the first entries, if a picture may show them as points."""
    points = [[np.zeros(0)] for _ in extents]
    room = 0 if isinstance(histogram, Histogram1D | Profile) else scatter.MOST_POINTS + 1
    for values, weights in query.entries():
        columns = [extent.coordinates(data) for extent, data in zip(extents, values, strict=True)]
        if histogram is not None:
            fill_histogram(histogram, columns, weights, prescaled=True)
        if room > 0:
            for kept, column in zip(points, columns, strict=True):
                kept.append(column[:room])
            room -= len(weights)
    return [np.concatenate(pieces) for pieces in points]
