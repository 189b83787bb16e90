"""2-D histograms, with their projections, slices and bands."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Axis, Singles, singles
from minuit_shell.hbook.histograms import UNPACKED, Histogram, Histogram1D, flat_entries

MOST_SLICES = 10_000  # along one axis

PROJECTION_KINDS = ("PROX", "PROY", "SLIX", "SLIY", "BANX", "BANY")


class Band(NamedTuple):
    low: float
    high: float


class Histogram2D(Histogram):
    """Sums of weights in a plane.

    A projection, slice or band is a 1-D histogram along the axis that ends its kind's name.
    It starts empty, and gets the entries that come after its booking.
    """

    def __init__(self, title: str, x_axis: Axis, y_axis: Axis, bits: int = UNPACKED) -> None:
        super().__init__(title, (x_axis, y_axis), bits)
        self.projections: dict[str, list[Histogram1D]] = {kind: [] for kind in PROJECTION_KINDS}
        self.bands: dict[str, list[Band]] = {"X": [], "Y": []}
        self.axes_with_errors: set[str] = set()  # whose projections sum squared weights

    @property
    def all_projections(self) -> list[Histogram1D]:
        return [line for lines in self.projections.values() for line in lines]

    def fill(
        self, x: ArrayLike, y: ArrayLike, weights: ArrayLike = 1.0, *, projections: bool = True
    ) -> None:
        at_x, at_y, weight = flat_entries(x, y, weights)
        self._add((self.axes[0].cell_of(at_x), self.axes[1].cell_of(at_y)), weight)
        if projections:
            self._fill_projections(at_x, at_y, weight)

    def enter(self, x: ArrayLike, y: ArrayLike, weights: ArrayLike) -> None:
        self.fill(x, y, weights)

    def reset(self) -> None:
        super().reset()
        for line in self.all_projections:
            line.reset()

    def book_projection(self, letter: str) -> None:
        """Along X or Y. A second booking does nothing."""
        if not self.projections[f"PRO{letter}"]:
            self._book(f"PRO{letter}")

    def book_slices(self, letter: str, count: int) -> None:
        """Along X or Y, sharing the other axis equally. A second booking does nothing."""
        most = min(MOST_SLICES, capacity.CELLS // self.along(letter).bins)
        if not 1 <= count <= most:
            raise InputError(f"this histogram can have from 1 to {most:,} slices, not {count}")
        if not self.projections[f"SLI{letter}"]:
            for _ in range(count):
                self._book(f"SLI{letter}")

    def book_band(self, letter: str, low: float, high: float) -> None:
        """One more band along X or Y, for entries whose other coordinate is from low to high."""
        self.bands[letter].append(Band(*singles([low, high]).tolist()))
        self._book(f"BAN{letter}")

    def keep_projection_errors(self, letter: str) -> None:
        """From now on everything along X or Y sums its squared weights."""
        self.axes_with_errors.add(letter)
        for kind in ("PRO", "SLI", "BAN"):
            for line in self.projections[kind + letter]:
                line.keep_errors()

    def projection(self, kind: str, number: int = 1) -> Histogram1D:
        """One of a kind such as PROX or SLIY, counted from 1."""
        lines = self.projections.get(kind, [])
        if not 1 <= number <= len(lines):
            name = kind if number == 1 else f"{kind}.{number}"
            raise InputError(f"{name} has not been booked for this histogram")
        return lines[number - 1]

    def project(self) -> None:
        """Add one entry for each bin to the projections, at its centre, weighted by its content."""
        x, y = np.meshgrid(*(axis.centres for axis in self.axes))
        self._fill_projections(x.ravel(), y.ravel(), self.contents.T.ravel())

    def along(self, letter: str) -> Axis:
        return self.axes["XY".index(letter)]

    def _book(self, kind: str) -> None:
        line = Histogram1D(self.title, self.along(kind[-1]))
        if kind[-1] in self.axes_with_errors:
            line.keep_errors()
        self.projections[kind].append(line)

    def _fill_projections(self, x: Singles, y: Singles, weights: Singles) -> None:
        for letter, at, across, other in (("X", x, y, self.axes[1]), ("Y", y, x, self.axes[0])):
            for line in self.projections[f"PRO{letter}"]:
                line.fill(at, weights)
            if slices := self.projections[f"SLI{letter}"]:
                numbers = _slice_numbers(across, other, len(slices))
                for number in np.unique(numbers[numbers > 0]).tolist():
                    slices[number - 1].fill(at[numbers == number], weights[numbers == number])
            for line, band in zip(
                self.projections[f"BAN{letter}"], self.bands[letter], strict=True
            ):
                inside = (across >= band.low) & (across < band.high)
                line.fill(at[inside], weights[inside])


def _slice_numbers(at: Singles, axis: Axis, count: int) -> NDArray[np.intp]:
    """0 where there is no slice."""
    low, span = singles([axis.low, axis.high - axis.low])
    with np.errstate(all="ignore"):
        numbers = np.trunc(np.float32(count) * (at - low) / span + 1)
    return np.where((numbers >= 1) & (numbers <= count), numbers, 0).astype(np.intp)
