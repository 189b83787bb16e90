"""Booking histograms, and moving numbers between them and vectors."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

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
from minuit_shell.hbook.axis import Singles
from minuit_shell.paw.commands.vectors import existing
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.problems import hbook_error
from minuit_shell.paw.store import Stored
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
    book(paw, identifier, Histogram1D(title, Axis(bins, low, high), bits_for(largest)), "HBOOK1")


@command("HISTOGRAM/CREATE/BINS")
def book_unequal(
    paw: Paw, identifier: int, title: str = "", bins: int = 100, edges: str = "", largest: float = 0
) -> None:
    """Book a histogram of NCX unequal bins, from a vector of NCX+1 edges."""
    values = existing(paw, edges, "BINS").reals
    if not 0 < bins < len(values):
        raise InputError(f"{bins} bins need {bins + 1} edges, and {edges} has {len(values)}")
    axis = Axis.from_edges(values[: bins + 1])
    book(paw, identifier, Histogram1D(title, axis, bits_for(largest)), "HBOOKB")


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
    book(paw, identifier, Histogram2D(title, *axes, bits_for(largest)), "HBOOK2")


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
    book(paw, identifier, Profile(title, Axis(bins, low, high), y_low, y_high, mode), "HBPROF")


def book(paw: Paw, identifier: int, stored: Stored, routine: str) -> None:
    if paw.store.keeps_statistics and isinstance(stored, OneDimensional):
        stored.keep_statistics()
    warn_of_replacement(paw, identifier, routine)
    paw.store.put(identifier, stored)


def warn_of_replacement(paw: Paw, identifier: int, routine: str) -> None:
    if identifier in paw.store.memory:
        words = "Already existing histogram replaced"
        paw.paper.write(f" *** WARNING in {routine} : {words} : ID={identifier:8d}")


@command("HISTOGRAM/COPY")
def copy(paw: Paw, source: str, identifier: int, title: str = "") -> None:
    """Copy a histogram, or the bins within its range, or a projection."""
    histogram, selector = paw.store.histogram(source)
    if selector.has_range:
        twin = _cut_out(histogram, selector.bins(histogram.axes, paw.note))
    else:
        twin = histogram.copy()
    twin.title = title if title.strip() else twin.title
    warn_of_replacement(paw, identifier, "HCOPY")
    paw.store.put(identifier, twin)


@command("HISTOGRAM/DELETE")
def delete(paw: Paw, identifiers: str) -> None:
    """Remove a histogram from memory; 0 or * removes all."""
    for text in identifiers.replace(",", " ").split():
        identifier = 0 if text == "*" else paw.store.selector(text).identifier
        if identifier and identifier not in paw.store.memory:
            paw.note(f"there is no {identifier} in memory to delete")
        for doomed in [identifier] if identifier else list(paw.store.memory):
            paw.store.delete(doomed)


@command("HISTOGRAM/OPERATIONS/RESET")
def reset(paw: Paw, identifier: str, title: str = "") -> None:
    """Empty a histogram; 0 empties all."""
    for histogram in one_or_all(paw, identifier):
        histogram.reset()
        histogram.title = title if title.strip() else histogram.title


@command("HISTOGRAM/SET/IDOPT")
def set_option(paw: Paw, identifier: str, option: str) -> None:
    """STAT takes mean and RMS from later entries. The other options concern printing."""
    for histogram in one_or_all(paw, identifier):
        if option.upper() == "STAT" and isinstance(histogram, OneDimensional):
            histogram.keep_statistics()


@command("VECTOR/HFILL")
def fill(paw: Paw, vectors: str, identifier: str) -> None:
    """Fill a histogram with the elements of x, or a profile or 2-D histogram with y%x."""
    columns = [existing(paw, name, "VECTOR/HFILL").reals for name in vectors.split("%")]
    size = min(map(len, columns))
    fill_histogram(paw.store.to_change(identifier), [column[:size] for column in columns], 1.0)


def fill_histogram(histogram: Histogram, columns: Sequence[ArrayLike], weights: ArrayLike) -> None:
    """The columns come in the order of y%x."""
    if isinstance(histogram, Histogram1D) and len(columns) == 1:
        histogram.fill(columns[0], weights)
    elif isinstance(histogram, Histogram2D | Profile) and len(columns) == 2:
        histogram.fill(columns[1], columns[0], weights)
    else:
        wanted = "one variable" if isinstance(histogram, Histogram1D) else "two variables, y%x"
        raise InputError(f"this histogram is filled with {wanted}")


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
    _get(paw, identifier, vector, lambda histogram: histogram.errors)


@command("HISTOGRAM/GET_VECT/ABSCISSA")
def get_abscissa(paw: Paw, identifier: str, vector: str) -> None:
    """Copy the centres of the bins into an existing vector."""
    _get(paw, identifier, vector, lambda histogram: _line(histogram).axis.centres)


@command("HISTOGRAM/GET_VECT/FUNCTION")
def get_function(paw: Paw, identifier: str, vector: str) -> None:
    """Copy the stored fit, at the centres of the bins, into an existing vector."""
    _get(paw, identifier, vector, lambda histogram: _line(histogram).fitted_curve)


def _get(paw: Paw, identifier: str, vector: str, part: Callable[[Histogram], Singles]) -> None:
    histogram, selector = paw.store.histogram(identifier)
    values = part(histogram)[selector.bins(histogram.axes, paw.note)]
    _with_room(paw, identifier, vector, values.size).assign(values)


def _one_for_each_bin(paw: Paw, identifier: str, histogram: Histogram, vector: str) -> Singles:
    if paw.store.selector(identifier).has_range:
        raise InputError("a vector is put into all bins, so there can be no range")
    size = math.prod(histogram.shape)
    return _with_room(paw, identifier, vector, size).reals[:size]


def _with_room(paw: Paw, identifier: str, vector: str, size: int) -> Slice:
    chosen = existing(paw, vector, "PAHVEC")
    if chosen.size < size:
        cause = f"{vector} has {chosen.size} elements, too few for {size} bins"
        number = paw.store.selector(identifier).identifier
        raise hbook_error("PAHVEC", "Vector size too small", number, cause)
    return chosen


def _line(histogram: Histogram) -> OneDimensional:
    if not isinstance(histogram, OneDimensional):
        raise InputError("this command needs a 1-D histogram")
    return histogram


def one_or_all(paw: Paw, identifier: str) -> list[Histogram]:
    if identifier.strip() not in ("0", "*"):
        return [paw.store.to_change(identifier)]
    return [stored for stored in paw.store.memory.values() if isinstance(stored, Histogram)]


def _cut_out(histogram: Histogram, bins: tuple[slice, ...]) -> Histogram:
    axes = []
    for axis, span in zip(histogram.axes, bins, strict=True):
        edges = axis.edges[span.start : span.stop + 1]
        equal = Axis(len(edges) - 1, edges[0], edges[-1])
        axes.append(Axis.from_edges(edges) if axis.is_unequal else equal)
    title = histogram.title
    part = Histogram1D(title, axes[0]) if len(axes) == 1 else Histogram2D(title, axes[0], axes[1])
    part.put_contents(histogram.contents[bins])
    if histogram.has_errors:
        part.put_errors(histogram.errors[bins])
    return part
