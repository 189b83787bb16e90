"""Booking histograms, and moving numbers between them and vectors."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.errors import InputError
from minuit_shell.hbook import (
    Axis,
    Histogram,
    Histogram1D,
    Histogram2D,
    OneDimensional,
    Profile,
    ProfileErrors,
    bits_for,
)
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.hbook.booked_ntuples import BookedNtuple
from minuit_shell.hbook.listings import bin_listing, summary
from minuit_shell.hbook.operations import cut_out, rebin
from minuit_shell.paw.commands.vectors import existing
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.store import as_line
from minuit_shell.paw.vectors import Slice

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@command("HISTOGRAM/CREATE/1DHISTO")
def book_1d(
    paw: Paw,
    identifier: int,
    title: str = "",
    bins: int = 100,
    low: float = 0,
    high: float = 100,
    largest: float = 0,
) -> None:
    """Book a histogram of equal bins. A VALMAX of 1 or more packs them as whole numbers."""
    paw.store.book(
        identifier, Histogram1D(title, Axis(bins, low, high), bits_for(largest)), "HBOOK1"
    )


@command("HISTOGRAM/CREATE/BINS")
def book_unequal(
    paw: Paw, identifier: int, title: str = "", bins: int = 100, edges: str = "", largest: float = 0
) -> None:
    """Book a histogram of NCX unequal bins, from a vector of NCX+1 edges."""
    values = existing(paw, edges, "BINS").reals
    if not 0 < bins < len(values):
        raise InputError(f"{bins} bins need {bins + 1} edges, and {edges} has {len(values)}")
    axis = Axis.from_edges(values[: bins + 1])
    paw.store.book(identifier, Histogram1D(title, axis, bits_for(largest)), "HBOOKB")


@command("HISTOGRAM/CREATE/2DHISTO")
def book_2d(
    paw: Paw,
    identifier: int,
    title: str = "",
    x_bins: int = 40,
    x_low: float = 0,
    x_high: float = 40,
    y_bins: int = 40,
    y_low: float = 0,
    y_high: float = 40,
    largest: float = 0,
) -> None:
    """Book a 2-D histogram."""
    axes = Axis(x_bins, x_low, x_high), Axis(y_bins, y_low, y_high)
    paw.store.book(identifier, Histogram2D(title, *axes, bits_for(largest)), "HBOOK2")


@command("HISTOGRAM/CREATE/PROFILE")
def book_profile(
    paw: Paw,
    identifier: int,
    title: str = "",
    bins: int = 100,
    low: float = 0,
    high: float = 100,
    y_low: float = -1e30,
    y_high: float = 1e30,
    options: str = "",
) -> None:
    """Book a profile. Its errors are those of the mean, or with option S the spread."""
    modes = {"S": ProfileErrors.SPREAD, "I": ProfileErrors.INTEGER}
    mode = modes.get(options.strip().upper()[:1], ProfileErrors.MEAN)
    paw.store.book(identifier, Profile(title, Axis(bins, low, high), y_low, y_high, mode), "HBPROF")


@command("HISTOGRAM/COPY")
def copy(paw: Paw, source: str, target: str, title: str = "") -> None:
    """Copy a histogram, the bins within its range, or a projection. The copy lands beside it."""
    histogram, selector = paw.store.histogram(source, keep=False)
    if selector.has_range:
        twin: Histogram = cut_out(histogram, selector.bins(histogram.axes, paw.note))
    else:
        twin = histogram.copy()
    if selector.part:
        twin.title, twin.squares = source.upper(), None
    if histogram.has_errors and not twin.has_errors:
        paw.note("as in PAW, the copy of a range or a projection loses the stored errors")
    twin.title = title if title.strip() else twin.title
    place = paw.store.selector(target)
    directory = paw.store.locate(place.path or selector.path)
    paw.store.book_copy(place.identifier, twin, "HCOPY", directory)


@command("HISTOGRAM/DELETE")
def delete(paw: Paw, identifiers: str) -> None:
    """Remove a histogram from memory; 0 or * removes all of the directory."""
    for text in identifiers.replace(",", " ").split():
        chosen = paw.store.selector("0" if text == "*" else text)
        if chosen.identifier and not chosen.path and chosen.identifier not in paw.store:
            paw.note(f"there is no {chosen.identifier} in memory to delete")
        paw.store.delete(chosen.identifier, paw.store.locate(chosen.path))


@command("HISTOGRAM/OPERATIONS/RESET")
def reset(paw: Paw, identifier: str, title: str = "") -> None:
    """Empty a histogram with its projections, or an ntuple of memory; 0 empties all histograms."""
    known = paw.store.memory.get(paw.store.selector(identifier.replace("*", "0")).identifier)
    if isinstance(known, BookedNtuple):
        known.clear()
        return
    for histogram in paw.store.each(identifier, to_change=True):
        histogram.reset()
        histogram.title = title if title.strip() else histogram.title


@command("HISTOGRAM/SET/IDOPT")
def set_option(paw: Paw, identifier: str, option: str) -> None:
    """STAT takes mean and RMS from later entries alone. AUTO undoes MINIMUM and MAXIMUM."""
    starts_statistics = option.upper().startswith("STAT")
    for histogram in paw.store.each(identifier, to_change=starts_statistics):
        is_from_bins = isinstance(histogram, OneDimensional) and not histogram.statistics
        if starts_statistics and is_from_bins and histogram.entries:
            paw.note("as in PAW, mean and RMS now leave out the entries made before IDOPT STAT")
        histogram.set_option(option)


@command("HISTOGRAM/SET/MINIMUM")
def minimum(paw: Paw, identifier: str, value: float | None = None) -> None:
    """Set the lower end of the vertical axis, for one histogram or with 0 all."""
    for histogram in paw.store.each(identifier):
        histogram.minimum = value


@command("HISTOGRAM/SET/MAXIMUM")
def maximum(paw: Paw, identifier: str, value: float | None = None) -> None:
    """Set the upper end of the vertical axis, for one histogram or with 0 all."""
    for histogram in paw.store.each(identifier):
        histogram.maximum = value


@command("HISTOGRAM/SET/NORMALIZE_FACTOR")
def normalise(paw: Paw, identifier: str, total: float = 1) -> None:
    """Scale a histogram's pictures to this sum, or with 0 no longer. Its numbers stay."""
    for histogram in paw.store.each(identifier):
        histogram.normalisation = total or None


@command("HISTOGRAM/HIO/PRINT")
def print_(paw: Paw, identifier: str, options: str = "") -> None:
    """Print the statistics of a histogram, or with 0 of all, and without option S the bins."""
    texts = [identifier]
    if identifier.strip() in ("0", "*"):
        known = paw.store.memory.items()
        texts = [f"{paw.store.memory_directory}/{n}" for n, h in known if isinstance(h, Histogram)]
    for histogram, selector in map(paw.store.histogram, texts):
        paw.printer.write_all(summary(selector.identifier, histogram))
        if "S" not in options.upper():
            paw.printer.write_all(bin_listing(histogram))


@command("VECTOR/HFILL")
def fill(paw: Paw, vectors: str, identifier: str) -> None:
    """Fill a histogram with the elements of x, or a profile or 2-D histogram with y%x."""
    columns = [existing(paw, name, "VECTOR/HFILL").reals for name in vectors.split("%")]
    size = min(map(len, columns))
    fill_histogram(paw.store.to_change(identifier), [column[:size] for column in columns], 1.0)


def fill_histogram(
    histogram: Histogram,
    columns: Sequence[ArrayLike],
    weights: ArrayLike,
    *,
    prescaled: bool = False,
) -> None:
    """The columns come in the order of y%x. For `prescaled`, see `Axis.cell_of`."""
    if len(columns) != (1 if isinstance(histogram, Histogram1D) else 2):
        wanted = "one variable" if isinstance(histogram, Histogram1D) else "two variables, y%x"
        raise InputError(f"this histogram is filled with {wanted}")
    if isinstance(histogram, Histogram1D):
        histogram.fill(columns[0], weights, prescaled=prescaled)
    else:
        histogram.enter(columns[1], columns[0], weights)


@command("HISTOGRAM/PUT_VECT/CONTENTS")
def put_contents(paw: Paw, identifier: str, vector: str) -> None:
    """Replace the contents by the elements of a vector."""
    histogram = paw.store.to_change(identifier)
    histogram.put_contents(_one_for_each_bin(paw, identifier, histogram, vector))


@command("HISTOGRAM/PUT_VECT/ERRORS")
def put_errors(paw: Paw, identifier: str, vector: str) -> None:
    """Store the elements of a vector as the errors."""
    histogram = paw.store.to_change(identifier)
    histogram.put_errors(_one_for_each_bin(paw, identifier, histogram, vector))


@command("HISTOGRAM/GET_VECT/CONTENTS")
def get_contents(paw: Paw, identifier: str, vector: str) -> None:
    """Copy the contents into an existing vector."""
    _get(paw, identifier, vector, lambda histogram: histogram.contents)


@command("HISTOGRAM/GET_VECT/ERRORS")
def get_errors(paw: Paw, identifier: str, vector: str) -> None:
    """Copy the errors into an existing vector."""
    chosen = paw.store.selector(identifier)
    whole = paw.store.fetch(chosen)
    if chosen.part and isinstance(whole, Histogram2D) and whole.axes_with_errors == {"Y"}:
        paw.note("as in PAW, GET/ERRORS shows the errors of HBARY only if HBARX was called too")
        _get(paw, identifier, vector, lambda line: singles(np.sqrt(np.abs(line.contents))))
    else:
        _get(paw, identifier, vector, lambda histogram: histogram.errors)


@command("HISTOGRAM/GET_VECT/ABSCISSA")
def get_abscissa(paw: Paw, identifier: str, vector: str) -> None:
    """Copy the centres of the bins into an existing vector."""
    _get(paw, identifier, vector, lambda histogram: as_line(histogram).axis.centres)


@command("HISTOGRAM/GET_VECT/FUNCTION")
def get_function(paw: Paw, identifier: str, vector: str) -> None:
    """Copy the stored fit, at the centres of the bins, into an existing vector."""
    _get(paw, identifier, vector, lambda histogram: as_line(histogram).fitted_curve)


@command("HISTOGRAM/GET_VECT/REBIN")
def get_groups(
    paw: Paw,
    identifier: str,
    x: str,
    y: str,
    ex: str,
    ey: str,
    count: int = 100,
    first: int = 1,
    last: int = 100,
    options: str = "",
) -> None:
    """Put N equal groups of bins into existing vectors: their means, or with option N sums."""
    histogram = as_line(paw.store.whole(identifier))
    groups = rebin(histogram, count, first, last, sums="N" in options.upper())
    vectors = [_with_room(paw, identifier, name, len(groups.x)) for name in (x, y, ex, ey)]
    if dropped := (min(last, histogram.axis.bins) - max(first, 1) + 1) % len(groups.x):
        paw.note(f"as in PAW, REBIN drops the bins that make no whole group: {dropped} here")
    for vector, values in zip(vectors, groups, strict=True):
        vector.assign(values)


def _get(paw: Paw, identifier: str, vector: str, part: Callable[[Histogram], Singles]) -> None:
    histogram, selector = paw.store.histogram(identifier)
    values = part(histogram)[selector.bins(histogram.axes, paw.note)]
    _with_room(paw, identifier, vector, values.size).assign(values)


def _one_for_each_bin(paw: Paw, identifier: str, histogram: Histogram, vector: str) -> Singles:
    size = math.prod(histogram.shape)
    return _with_room(paw, identifier, vector, size).reals[:size]


def _with_room(paw: Paw, identifier: str, vector: str, size: int) -> Slice:
    chosen = existing(paw, vector, "PAHVEC")
    if chosen.size < size:
        cause = f"{vector} has {chosen.size} elements, too few for {size} bins"
        number = paw.store.selector(identifier).identifier
        raise paw.store.error("PAHVEC", "Vector size too small", number, cause)
    return chosen
