"""Histograms as banks."""

import numpy as np

from minuit_shell.hbook.axis import Axis, Singles
from minuit_shell.hbook.histograms import UNPACKED, Histogram, OneDimensional
from minuit_shell.hbook.planes import PROJECTION_KINDS, Histogram2D
from minuit_shell.hbook.profiles import Profile
from minuit_shell.hbook.stored_histograms import CENTRED_BIT, RESULTS_BIT, SCALE_WORDS, Flag
from minuit_shell.hbook.summaries import Moments, StoredFit
from minuit_shell.hbook.words import Unsigned
from minuit_shell.hbook.writing.banks import (
    REALS,
    NewBank,
    chained,
    doubles,
    integers,
    joined,
    pack,
    reals,
    text,
)

_HEAD_1D = 0x2D15, 0x00600801
_HEAD_2D = 0x2D1D, 0x400C0401, 0x0008005A
_CONTENTS_1D = {False: (0x31A3, 0x00400802), True: (0x31A1, 0x00400802)}  # by whether packed
_CONTENTS_2D = {False: (0x0123,), True: (0x0121,)}
_FUNCTION = (0x0123,)
_RESULTS = 0x21A4, 0x00050005
_MOST_ENTRIES = 2**31 - 1


def histogram_bank(histogram: Histogram) -> NewBank:
    if isinstance(histogram, Histogram2D):
        head = _plane(histogram)
    else:
        assert isinstance(histogram, OneDimensional)
        head = _line(histogram)
    head.data[1] = head.tree_size()
    return head


def _line(line: OneDimensional) -> NewBank:
    flags = Flag.LINE | Flag.UNEQUAL * line.axis.is_unequal | Flag.X_ERRORS * line.has_errors
    flags |= Flag.STATISTICS * bool(line.statistics) | Flag.FUNCTION * bool(line.fit)
    if isinstance(line, Profile):
        flags, y_words = flags | Flag.PROFILE, [line.y_low, line.y_high, 0]
    else:
        given = {flag: getattr(line, name) for name, (flag, _) in SCALE_WORDS.items()}
        flags |= sum(flag for flag, value in given.items() if value is not None)
        y_words = [value or 0 for value in given.values()]
    data = joined(integers(flags, 0), _axis(line.axis), reals(y_words), _title(line))
    edges = [NewBank("HBIN", REALS, reals(line.axis.edges))] if line.axis.is_unequal else []
    return NewBank("HID1", _HEAD_1D, data, [_contents("HCO1", line), *edges])


def _contents(name: str, line: OneDimensional) -> NewBank:
    sums = line.statistics or Moments()
    data = joined(
        integers(line.bits, min(line.entries, _MOST_ENTRIES)),
        reals([sums.weight, sums.squared_weight]),
        doubles([sums.first, sums.second]),
        _cells(line, line.cells),
    )
    function = _function(line.fit) if line.fit else None
    contents = NewBank(name, _CONTENTS_1D[line.bits != UNPACKED], data, [function, None])
    if line.squares is not None:
        contents.next = errors = NewBank("HI1E", REALS, reals(line.squares))
        if isinstance(line, Profile):
            errors.status = line.error_mode.value | line.is_centred << CENTRED_BIT
            errors.next = NewBank("HI1N", REALS, reals(line.weights))
    return contents


def _function(fit: StoredFit) -> NewBank:
    results = None
    if fit.values:
        data = joined(
            integers(fit.kind, len(fit.values), fit.points, 0, 0),
            reals([fit.chi2, 0, 0, 0, 0]),
            doubles([*fit.values, *fit.errors]),
        )
        results = NewBank("HFIT", _RESULTS, data, status=1 << RESULTS_BIT)
    bins = integers(fit.first_bin, fit.first_bin + len(fit.curve) - 1)
    return NewBank("HFUN", _FUNCTION, joined(bins, reals(fit.curve)), [results])


def _plane(plane: Histogram2D) -> NewBank:
    # The contents are stored from the top row down, but the errors from the bottom up.
    cells = _cells(plane, plane.cells.T[::-1].ravel())
    data = joined(integers(plane.bits, min(plane.entries, _MOST_ENTRIES)), cells)
    contents = NewBank("HCO2", _CONTENTS_2D[plane.bits != UNPACKED], data, [None, None])
    if plane.squares is not None:
        contents.next = NewBank("HI2E", REALS, reals(plane.squares.T))
    flags = Flag.PLANE | Flag.PROFILE * bool(plane.all_projections)
    flags |= sum(Flag[f"{letter}_ERRORS"] for letter in plane.axes_with_errors)
    data = joined(integers(flags, 0), *map(_axis, plane.axes), integers(0), _title(plane))
    projections = [_projections(plane, kind) for kind in PROJECTION_KINDS]
    return NewBank("HID2", _HEAD_2D, data, [contents, *projections])


def _projections(plane: Histogram2D, kind: str) -> NewBank | None:
    lines = [_contents(kind, line) for line in plane.projections[kind]]
    if kind.startswith("BAN"):
        bands = zip(plane.bands[kind[-1]], lines, strict=True)
        return chained([NewBank(kind, REALS, reals(band), [line]) for band, line in bands])
    if kind.startswith("SLI") and lines:
        return NewBank(kind, (0,), integers(), lines)
    return chained(lines)


def _axis(axis: Axis) -> Unsigned:
    with np.errstate(all="ignore"):
        bins_per_unit = np.float32(axis.bins) / np.float32(axis.high - axis.low)
    return joined(integers(axis.bins), reals([axis.low, axis.high, float(bins_per_unit)]))


def _cells(histogram: Histogram, cells: Singles) -> Unsigned:
    if histogram.bits == UNPACKED:
        return reals(cells)
    fields = np.nan_to_num(histogram.storable(cells)).astype(np.uint32)
    return pack(fields, histogram.bits, highest_first=len(histogram.axes) == 2)


def _title(histogram: Histogram) -> Unsigned:
    return text(histogram.title.rstrip())
