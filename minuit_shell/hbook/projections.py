"""Projections, slices and bands of a 2-D histogram."""

from collections.abc import Callable

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook.histograms import Histogram1D, Histogram2D


class Projections:
    """Those that were booked for one histogram. Each is summed from its bins when it is used."""

    def __init__(self, plane: Histogram2D) -> None:
        self._plane = plane
        self._spans: dict[str, list[slice]] = {
            f"PRO{letter}": [slice(0, plane.shape[1 - kept])] for kept, letter in enumerate("XY")
        }
        self._made: dict[str, Histogram1D] = {}

    def book_slices(self, letter: str, count: int) -> None:
        bins = self._plane.shape[1 - "XY".index(letter)]
        if not 1 <= count <= bins:
            raise InputError(f"{bins} bins cannot be cut into {count} slices")
        ends = [bins * index // count for index in range(count + 1)]
        self._spans[f"SLI{letter}"] = list(map(slice, ends, ends[1:]))

    def book_band(self, letter: str, low: float, high: float) -> None:
        centres = self._plane.axes[1 - "XY".index(letter)].centres
        first, end = np.searchsorted(centres, [low, high]).tolist()
        if first >= end:
            raise InputError(f"no bin has its centre between {low:g} and {high:g}")
        self._spans.setdefault(f"BAN{letter}", []).append(slice(first, end))

    def get(self, part: str, note: Callable[[str], None]) -> Histogram1D:
        """The same object for as long as the contents stay the same, so that it keeps its fit."""
        kind, _, number = part.partition(".")
        spans, index = self._spans.get(kind, []), int(number or 1) - 1
        if not 0 <= index < len(spans):
            raise InputError(f"{part} has not been booked for this histogram")
        kept = "XY".index(kind[-1])
        if kind.startswith("PRO") and np.moveaxis(self._plane.cells, kept, 0)[1:-1, [0, -1]].any():
            note(f"{kind} sums the bins alone, without the other axis's underflow and overflow")
        fresh, known = self._sum(kept, spans[index]), self._made.get(part)
        if known is None or not np.array_equal(known.errors, fresh.errors):
            known = self._made[part] = fresh
        known.cells[...] = fresh.cells
        return known

    def _sum(self, kept: int, span: slice) -> Histogram1D:
        plane = self._plane
        line = Histogram1D(plane.title, plane.axes[kept])
        cells = np.moveaxis(plane.values(flow=True), kept, 0)[:, 1:-1][:, span].sum(axis=1)
        line.put_contents(cells[1:-1])
        line.cells[[0, -1]] = cells[[0, -1]]
        if plane.has_errors:
            line.put_errors(np.sqrt(np.moveaxis(plane.variances(), kept, 0)[:, span].sum(axis=1)))
        return line
