"""The bins that PAW chooses for a plot."""

import math

import numpy as np

from minuit_shell.hbook import Axis
from minuit_shell.hbook.axis import singles
from minuit_shell.hbook.ntuples import Array

LINE_BINS = 10  # in each round step, for a 1-D histogram or a profile
PLANE_BINS = 4  # and on an axis of a 2-D one

_MARGIN = 0.001  # of the span, on each side
_UNIT_BINS_STEP = 10  # the largest round step at which whole numbers get a bin each


def automatic_axis(low: float, high: float, bins: int = LINE_BINS, *, whole: bool = False) -> Axis:
    """For values from `low` to `high`, with so many bins in each round step."""
    low, high = singles([low, high + whole]).tolist()
    if low == high:
        low, high = sorted((0, 2 * high)) if high else (-1, 1)
    span = high - low
    if not whole:
        low, high = singles([low - _MARGIN * span, high + _MARGIN * span]).tolist()
    if not math.isfinite(high - low):
        return Axis(bins, low, high)  # which refuses
    decade = 10.0 ** math.floor(math.log10(span))
    share = 1 if span / decade >= 5 else 0.5 if span / decade >= 2 else 0.2
    first, last = math.floor(low / decade / share), math.ceil(high / decade / share)
    low, high = first * decade * share, last * decade * share
    has_unit_bins = whole and decade * share <= _UNIT_BINS_STEP
    return Axis(max(round(high - low), 1) if has_unit_bins else (last - first) * bins, low, high)


class Extent:
    """What one expression has been seen to give: its least and greatest value, or its texts."""

    def __init__(self) -> None:
        self.texts: list[str] = []  # in alphabetical order
        self._low, self._high, self._is_whole = math.inf, -math.inf, False

    def include(self, values: Array) -> None:
        if values.dtype.kind == "U":
            self.texts = sorted({*self.texts, *np.unique(values).tolist()})
        elif len(values):
            self._low = min(self._low, float(values.min()))
            self._high = max(self._high, float(values.max()))
            self._is_whole = values.dtype.kind != "f"

    @property
    def is_empty(self) -> bool:
        return not self.texts and self._low > self._high

    def axis(self, bins: int) -> Axis:
        if self.texts:
            return Axis(len(self.texts), 1, len(self.texts) + 1)
        return automatic_axis(self._low, self._high, bins, whole=self._is_whole)

    def coordinates(self, values: Array) -> Array:
        """A text stands in the middle of its bin. One that was not seen overflows."""
        if values.dtype.kind == "U":
            texts = np.array(self.texts, str)
            return np.where(np.isin(values, texts), np.searchsorted(texts, values), np.inf) + 1.5
        return values
