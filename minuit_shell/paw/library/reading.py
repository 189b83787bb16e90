"""HBOOK: reading bins, sums and the way in which a histogram was booked."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.fortran.cernlib.arguments import Effect, Integers, Reals, Texts
from minuit_shell.hbook import Axis, Histogram, Ntuple, OneDimensional, Profile
from minuit_shell.hbook.operations import rebin
from minuit_shell.paw.library.registry import declare
from minuit_shell.paw.store import as_plane

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

reads = declare(effect=Effect.READS)
asks = declare(effect=Effect.INDEPENDENT)


def histogram_of(paw: Paw, identifier: int, part: str = "", number: int = 0) -> Histogram:
    """One of memory, or its projection, slice or band, such as SLIX with a number."""
    stored = paw.store.in_memory(identifier, "HFIND")
    if not isinstance(stored, Histogram):
        raise InputError(f"{identifier} is an ntuple, not a histogram")
    kind = part.strip().upper()[:4]
    return stored if kind in ("", "HIST") else as_plane(stored).projection(kind, max(number, 1))


def line_of(paw: Paw, identifier: int, part: str = "", number: int = 0) -> OneDimensional:
    histogram = histogram_of(paw, identifier, part, number)
    if not isinstance(histogram, OneDimensional):
        raise InputError(f"{identifier} is no 1-D histogram")
    return histogram


def _content(histogram: Histogram, *cell: int) -> float:
    """0 and n+1 are under- and overflow."""
    if len(cell) != len(histogram.axes):
        raise InputError(f"this routine is for {len(cell)}-D histograms")
    for index, bins in zip(cell, histogram.shape, strict=True):
        if not 0 <= index <= bins + 1:
            raise InputError(f"there is no bin {index}; with the flows, they are 0 to {bins + 1}")
    cells = histogram.values(flow=True) if isinstance(histogram, Profile) else histogram.cells
    return float(cells[cell])


def _error(histogram: Histogram, *cell: int) -> float:
    square, inner = _content(histogram, *cell), tuple(index - 1 for index in cell)
    is_bin = all(0 <= index < bins for index, bins in zip(inner, histogram.shape, strict=True))
    if is_bin and isinstance(histogram, Profile):
        return float(histogram.errors[inner])
    if is_bin and histogram.squares is not None:
        square = histogram.squares[inner]
    return float(abs(square) ** 0.5)


def _cell(histogram: Histogram, *point: float) -> list[int]:
    if len(point) > len(histogram.axes):
        raise InputError("this routine is for 2-D histograms")
    return [int(axis.cell_of(x)) for axis, x in zip(histogram.axes, point, strict=False)]


def _low_edge(axis: Axis, index: int) -> float:
    if axis.is_unequal:
        return float(axis.edges[min(max(index - 1, 0), axis.bins)])
    return float(np.float32(index - 1) * axis.width + np.float32(axis.low))


@reads
def hi(paw: Paw, identifier: int, i: int) -> float:
    return _content(histogram_of(paw, identifier), i)


@reads
def hie(paw: Paw, identifier: int, i: int) -> float:
    return _error(histogram_of(paw, identifier), i)


@reads
def hif(paw: Paw, identifier: int, i: int) -> float:
    curve = line_of(paw, identifier).fitted_curve
    return float(curve[i - 1]) if 1 <= i <= len(curve) else 0


@reads
def hij(paw: Paw, identifier: int, i: int, j: int) -> float:
    return _content(histogram_of(paw, identifier), i, j)


@reads
def hije(paw: Paw, identifier: int, i: int, j: int) -> float:
    return _error(histogram_of(paw, identifier), i, j)


@reads
def hx(paw: Paw, identifier: int, x: float) -> float:
    return hi(paw, identifier, *_cell(histogram_of(paw, identifier), x))


@reads
def hxe(paw: Paw, identifier: int, x: float) -> float:
    return hie(paw, identifier, *_cell(histogram_of(paw, identifier), x))


@reads
def hxy(paw: Paw, identifier: int, x: float, y: float) -> float:
    return hij(paw, identifier, *_cell(histogram_of(paw, identifier), x, y))


@reads
def hxye(paw: Paw, identifier: int, x: float, y: float) -> float:
    return hije(paw, identifier, *_cell(histogram_of(paw, identifier), x, y))


@asks
def hxi(paw: Paw, identifier: int, x: float, i: Integers) -> None:
    i.put(_cell(histogram_of(paw, identifier), x))


@asks
def hxyij(paw: Paw, identifier: int, x: float, y: float, i: Integers, j: Integers) -> None:
    for result, index in zip((i, j), _cell(histogram_of(paw, identifier), x, y), strict=True):
        result.put(index)


@asks
def hix(paw: Paw, identifier: int, i: int, x: Reals) -> None:
    x.put(_low_edge(histogram_of(paw, identifier).axes[0], i))


@asks
def hijxy(paw: Paw, identifier: int, i: int, j: int, x: Reals, y: Reals) -> None:
    x_axis, y_axis = as_plane(histogram_of(paw, identifier)).axes
    x.put(_low_edge(x_axis, i))
    y.put(_low_edge(y_axis, j))


@reads
def hunpak(paw: Paw, identifier: int, contents: Reals, part: str = "", number: int = 0) -> None:
    if part.strip().upper().startswith("FUNC"):
        contents.put(line_of(paw, identifier).fitted_curve)
    else:
        contents.put(histogram_of(paw, identifier, part, number).contents)


@reads
def hunpke(paw: Paw, identifier: int, errors: Reals, part: str = "", number: int = 0) -> None:
    errors.put(histogram_of(paw, identifier, part, number).errors)


@reads
def hnoent(paw: Paw, identifier: int, entries: Integers) -> None:
    entries.put(0)
    stored = paw.store.in_memory(identifier, "HNOENT")
    entries.put(stored.rows if isinstance(stored, Ntuple) else stored.entries)


@reads
def hsum(paw: Paw, identifier: int) -> float:
    return histogram_of(paw, identifier).total


@reads
def hmax(paw: Paw, identifier: int) -> float:
    return float(histogram_of(paw, identifier).contents.max())


@reads
def hmin(paw: Paw, identifier: int) -> float:
    return float(histogram_of(paw, identifier).contents.min())


@reads
def hstati(paw: Paw, identifier: int, which: int, part: str = "", number: int = 0) -> float:
    line = line_of(paw, identifier, part, number)
    if which not in (1, 2, 3):
        raise InputError(f"1 is the mean, 2 the RMS and 3 the events, and there is no {which}")
    return (line.mean, line.rms, line.equivalent_events)[which - 1]


@reads
def hrebin(
    paw: Paw,
    identifier: int,
    x: Reals,
    y: Reals,
    ex: Reals,
    ey: Reals,
    count: int,
    first: int,
    last: int,
) -> None:
    groups = rebin(line_of(paw, identifier), count, abs(first), last, sums=first < 0)
    for result, values in zip((x, y, ex, ey), groups, strict=True):
        result.put(values)


@asks
def hgfit(
    paw: Paw,
    identifier: int,
    count: Integers,
    points: Integers,
    chi2: Reals,
    values: Reals,
    errors: Reals,
    names: Texts,
) -> None:
    histogram = line_of(paw, identifier)
    fit = histogram.fit
    count.put(len(fit.values) if fit else 0)
    if fit:
        points.put(fit.points)
        chi2.put(fit.chi2)
        values.put(fit.values)
        errors.put(fit.errors)
        names.put(fit.names or [f"P{k + 1}" for k in range(len(fit.values))])


@asks
def hexist(paw: Paw, identifier: int) -> bool:
    return identifier in paw.store


@asks
def hgive(
    paw: Paw,
    identifier: int,
    title: Texts,
    x_bins: Integers,
    x_low: Reals,
    x_high: Reals,
    y_bins: Integers,
    y_low: Reals,
    y_high: Reals,
    title_words: Integers,
    address: Integers,
) -> None:
    """The address is only something other than 0, for programs that test it."""
    for result in (x_bins, y_bins, address):
        result.put(0)
    stored = paw.store.in_memory(identifier, "HGIVE")
    title.put([stored.title])
    title_words.put(-(-len(stored.title) // 4))
    address.put(1)
    if isinstance(stored, Ntuple):
        x_bins.put(len(stored.columns))
        return
    results = (x_bins, x_low, x_high), (y_bins, y_low, y_high)
    for axis, (bins, low, high) in zip(stored.axes, results, strict=False):
        bins.put(axis.bins)
        low.put(axis.low)
        high.put(axis.high)


@asks
def hkind(paw: Paw, identifier: int, kind: Integers, options: str = "") -> None:
    if options.strip():
        raise InputError(f"minuit-shell has no option {options} here")
    stored = paw.store.memory.get(identifier)
    if isinstance(stored, Histogram):
        kind.put(8 if isinstance(stored, Profile) else len(stored.axes))
    else:
        kind.put(0 if stored is None else 4)


def _declare_listing(name: str, rank: int | None) -> None:
    @declare(name)
    def listing(paw: Paw, identifiers: Integers, count: Integers) -> None:
        found = [
            number
            for number, stored in sorted(paw.store.memory.items())
            if rank is None or (isinstance(stored, Histogram) and len(stored.axes) == rank)
        ]
        identifiers.put(found)
        count.put(len(found))


_declare_listing("hidall", None)
_declare_listing("hid1", 1)
_declare_listing("hid2", 2)
