"""Histograms from their banks."""

import contextlib
import math
from collections.abc import Iterator
from enum import IntEnum

from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Axis, Singles, singles
from minuit_shell.hbook.banks import Bank
from minuit_shell.hbook.histograms import UNPACKED, WIDEST_PACKED, Histogram1D, OneDimensional
from minuit_shell.hbook.planes import PROJECTION_KINDS, Band, Histogram2D
from minuit_shell.hbook.profiles import Profile, ProfileErrors
from minuit_shell.hbook.summaries import Moments, StoredFit
from minuit_shell.hbook.words import WORD_BITS, Words, bit_field, damaged, unpack

# Positions in the head bank. An axis is three words: bins, low, high.
_X_AXIS = 3
_Y_AXIS = 7
TITLE_1D = 10
TITLE_2D = 12

# Positions in the contents bank.
_BITS = 1
_ENTRIES = 2
_CELLS_1D = 9
_CELLS_2D = 3

_SMOOTHING = 4  # a kind of stored function that has no parameters

# Bits of a status word.
CENTRED_BIT = 2  # of a profile's squares
RESULTS_BIT = 4  # of a fit's results: they have the present layout


class Flag(IntEnum):
    """The bits of a head bank's first word."""

    LINE = 1 << 0
    PLANE = 1 << 1
    TABLE = 1 << 2
    NTUPLE = 1 << 3
    UNEQUAL = 1 << 5
    STATISTICS = 1 << 6
    PROFILE = 1 << 7  # in 2-D: it has projections
    X_ERRORS = 1 << 8
    Y_ERRORS = 1 << 9
    FUNCTION = 1 << 11


# What a 1-D histogram keeps for its pictures: the flag, and the position in the head bank.
SCALE_WORDS = {"minimum": (1 << 20, 7), "maximum": (1 << 19, 8), "normalisation": (1 << 17, 9)}


def read_1d(head: Bank) -> Histogram1D:
    line = _line(head, head.needed(1, "contents"), head.data.part(TITLE_1D).text(), _x_axis(head))
    for name, (flag, position) in SCALE_WORDS.items():
        if head.data[1] & flag and math.isfinite(value := head.data.real(position)):
            setattr(line, name, value)
    return line


def _line(head: Bank, contents: Bank, title: str, axis: Axis) -> Histogram1D:
    cells = _cells(contents.data, _CELLS_1D, axis.bins + 2)
    with _as_damage(head):
        histogram = Histogram1D(title, axis, contents.data[_BITS])
    histogram.cells = cells
    if errors := contents.next():
        histogram.squares = _reals(errors, axis.bins)
    _add_summaries(histogram, head, contents)
    return histogram


def read_profile(head: Bank) -> Profile:
    contents, axis = head.needed(1, "contents"), _x_axis(head)
    cells = _cells(contents.data, _CELLS_1D, axis.bins + 2)
    squares = contents.needed(0, "sums of squares")
    mode = bit_field(squares.status, 0, 2)
    head.data.require(mode < len(ProfileErrors), "its kind of errors is unknown")
    y_low, y_high = head.data.part(_Y_AXIS, 2).reals()
    with _as_damage(head):
        title = head.data.part(TITLE_1D).text()
        profile = Profile(title, axis, y_low, y_high, ProfileErrors(mode))
    profile.cells = cells
    profile.squares = _reals(squares, axis.bins)
    profile.weights = _reals(squares.needed(0, "sums of weights"), axis.bins)
    profile.is_centred = bool(bit_field(squares.status, CENTRED_BIT))
    _add_summaries(profile, head, contents)
    return profile


def read_2d(head: Bank) -> Histogram2D:
    contents, x, y = head.needed(1, "contents"), _axis(head, _X_AXIS), _axis(head, _Y_AXIS)
    cells = _cells(contents.data, _CELLS_2D, (x.bins + 2) * (y.bins + 2), highest_first=True)
    with _as_damage(head):
        histogram = Histogram2D(head.data.part(TITLE_2D).text(), x, y, contents.data[_BITS])
    # The contents are stored from the top row down, but the errors from the bottom up.
    histogram.cells[...] = cells.reshape(y.bins + 2, x.bins + 2)[::-1].T
    if errors := contents.next():
        histogram.squares = _reals(errors, x.bins * y.bins).reshape(y.bins, x.bins).T
    histogram.entries = contents.data[_ENTRIES]
    histogram.axes_with_errors = {c for c in "XY" if head.data[1] & Flag[f"{c}_ERRORS"]}
    for link, kind in enumerate(PROJECTION_KINDS, start=2):
        if first := head.link(link):
            _add_projections(histogram, kind, head, first)
    return histogram


def _add_projections(plane: Histogram2D, kind: str, head: Bank, first: Bank) -> None:
    """A projection is a bank of contents. Slices share one bank above them; a band has its own."""
    banks = [first]
    if kind.startswith("SLI"):
        banks = [first.needed(link + 1, "slices") for link in range(first.owning_links)]
    elif kind.startswith("BAN"):
        banks = [band.needed(1, "band") for band in first.chain()]
        plane.bands[kind[-1]] = [Band(*_reals(band, 2).tolist()) for band in first.chain()]
    plane.projections[kind] = [_line(head, b, plane.title, plane.along(kind[-1])) for b in banks]


@contextlib.contextmanager
def _as_damage(head: Bank) -> Iterator[None]:
    """What cannot be booked was never written: add the place to the refusal."""
    try:
        yield
    except InputError as error:
        raise damaged(head.data.place, error.cause) from None


def _axis(head: Bank, first: int) -> Axis:
    bins, low, high = head.data[first], head.data.real(first + 1), head.data.real(first + 2)
    with _as_damage(head):
        return Axis(bins, low, high)


def _x_axis(head: Bank) -> Axis:
    if not head.data[1] & Flag.UNEQUAL:
        return _axis(head, _X_AXIS)
    edges = _reals(head.needed(2, "bin edges"), head.data[_X_AXIS] + 1)
    with _as_damage(head):
        return Axis.from_edges(edges)


def _cells(contents: Words, first: int, count: int, *, highest_first: bool = False) -> Singles:
    bits, stored = contents[_BITS], contents.part(first)
    contents.require(bits == UNPACKED or 1 <= bits <= WIDEST_PACKED, f"its bins have {bits} bits")
    needed = -(-count // (WORD_BITS // bits))
    contents.require(len(stored) == needed, f"it has {len(stored)} words for {count} cells")
    if bits == UNPACKED:
        return stored.reals()
    return singles(unpack(stored.unsigned(), bits, highest_first=highest_first)[:count])


def _reals(bank: Bank, count: int) -> Singles:
    return bank.data.part(1, count).reals()


def _add_summaries(histogram: OneDimensional, head: Bank, contents: Bank) -> None:
    histogram.entries = contents.data[_ENTRIES]
    if head.data[1] & Flag.STATISTICS:
        weight, squared_weight = contents.data.part(3, 2).reals().tolist()
        first, second = contents.data.part(5, 4).doubles()
        histogram.statistics = Moments(weight, first, second, squared_weight)
    if function := contents.link(1):
        histogram.fit = _stored_fit(function, histogram.axis.bins)


def _stored_fit(function: Bank, bins: int) -> StoredFit:
    first, last = function.data[1], function.data[2]
    function.data.require(1 <= first <= last <= bins, f"its fit covers bins {first} to {last}")
    curve = function.data.part(3, last - first + 1).reals()
    results = function.link(1)
    if not results or not bit_field(results.status, RESULTS_BIT) or results.data[1] == _SMOOTHING:
        return StoredFit(first, curve)
    count, points, chi2 = results.data[2], results.data[3], results.data.real(6)
    numbers = tuple(results.data.part(11, 4 * count).doubles())
    return StoredFit(
        first, curve, numbers[:count], numbers[count:], points, chi2, kind=results.data[1]
    )
