"""Histograms in memory, which hold and round their numbers as HBOOK does."""

import copy
import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Axis, Singles, singles
from minuit_shell.hbook.summaries import Moments, StoredFit

UNPACKED = 32  # bits of a cell that holds a real number
WIDEST_PACKED = 16

Doubles = NDArray[np.float64]


def bits_for(largest_content: float) -> int:
    """The bits of a cell that can count this far. Below 1 means: do not pack."""
    if not 1 <= largest_content < 2**WIDEST_PACKED:
        return UNPACKED
    return int(largest_content).bit_length()


class Histogram:
    """What all kinds share. Arrays are indexed [x] or [x, y]."""

    kind = "COUNT"

    def __init__(self, title: str, axes: tuple[Axis, ...], bits: int = UNPACKED) -> None:
        shape = [axis.bins + 2 for axis in axes]
        if math.prod(shape) > capacity.CELLS:
            size = " x ".join(str(axis.bins) for axis in axes)
            raise InputError(f"{size} bins are too many; the limit is {capacity.CELLS:,} cells")
        if bits != UNPACKED and not 1 <= bits <= WIDEST_PACKED:
            raise InputError(f"a bin has 1 to {WIDEST_PACKED} bits, or {UNPACKED}, not {bits}")
        self.title = title
        self.axes = axes
        self.bits = bits
        self.entries = 0
        self.cells: Singles = np.zeros(shape, np.float32)  # with under- and overflow
        self.squares: Singles | None = None  # stored squared errors, of the bins alone
        self._bins = (slice(1, -1),) * len(axes)
        # These concern pictures alone.
        self.minimum: float | None = None
        self.maximum: float | None = None
        self.normalisation: float | None = None  # the sum that the bins are scaled to
        self.drawing_options: set[str] = set()  # words of IDOPT, such as LOGY

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.bins for axis in self.axes)

    @property
    def contents(self) -> Singles:
        return self.cells[self._bins].copy()

    @property
    def errors(self) -> Singles:
        """The stored errors, or else the root of each content."""
        with np.errstate(all="ignore"):
            return singles(np.sqrt(np.abs(self.contents if self.squares is None else self.squares)))

    @property
    def total(self) -> float:
        """The sum of the bins, taken one after another in single precision."""
        with np.errstate(all="ignore"):
            return float(self.contents.T.cumsum()[-1])

    @property
    def has_errors(self) -> bool:
        return self.squares is not None

    def keep_errors(self) -> None:
        """From now on sum the squared weights, starting from the present errors."""
        if self.squares is None:
            self.squares = np.abs(self.contents)

    def enter(self, x: ArrayLike, y: ArrayLike, weights: ArrayLike) -> None:
        """Fill any kind, as HFILL does. A 1-D histogram ignores y."""
        raise NotImplementedError

    def draw_like(self, other: "Histogram") -> None:
        self.minimum, self.maximum = other.minimum, other.maximum
        self.normalisation, self.drawing_options = other.normalisation, set(other.drawing_options)

    def set_option(self, word: str) -> None:
        """As IDOPT does, which reads four letters."""
        word = word.strip().upper()[:4]
        if word == "AUTO":
            self.minimum = self.maximum = None
        elif word == "LINY":
            self.drawing_options.discard("LOGY")
        else:
            self.drawing_options.add(word)

    def put_contents(self, contents: ArrayLike) -> None:
        """Replace the bins and clear under- and overflow. Stored errors stay."""
        given = self._one_for_each_bin(contents)
        self.cells[...] = 0
        self.cells[self._bins] = self.storable(given)
        are_counts = np.all(np.isfinite(given) & (given >= 0) & (given == np.floor(given)))
        self.entries = int(given.sum(dtype=float)) if are_counts else given.size

    def put_errors(self, errors: ArrayLike) -> None:
        with np.errstate(all="ignore"):
            self.squares = np.square(self._one_for_each_bin(errors))

    def reset(self) -> None:
        """Empty the histogram, and keep the way in which it was booked."""
        self.entries = 0
        self.cells[...] = 0
        if self.squares is not None:
            self.squares[...] = 0

    def copy(self) -> Self:
        return copy.deepcopy(self)

    def values(self, flow: bool = False) -> Doubles:
        """The contents in double precision; ``flow`` adds under- and overflow."""
        return (self.cells if flow else self.contents).astype(float)

    def variances(self, flow: bool = False) -> Doubles:
        """The squared errors. HBOOK stores none for under- and overflow, so they count as plain."""
        variances = np.abs(self.values(flow=True))
        if self.squares is not None:
            variances[self._bins] = np.abs(self.squares)
        return variances if flow else variances[self._bins]

    def counts(self, flow: bool = False) -> Doubles:
        """The effective number of entries in each bin, (Σw)² / Σw²."""
        return ratio(self.values(flow) ** 2, self.variances(flow))

    def _to_uhi_(self) -> dict[str, Any]:
        """The exchange form of the Unified Histogram Interface, which ``hist.Hist`` takes."""
        return {
            "uhi_schema": 1,
            "metadata": {"label": self.title},
            "axes": [_exchange_axis(axis) for axis in self.axes],
            "storage": {"values": self.values(flow=True), **self._exchange_storage()},
        }

    def _exchange_storage(self) -> dict[str, Any]:
        return {"type": "weighted", "variances": self.variances(flow=True)}

    def __repr__(self) -> str:
        size = " x ".join(map(str, self.shape))
        return f"<{type(self).__name__} {self.title!r}: {size} bins, {self.entries} entries>"

    def _add(
        self, cells: tuple[NDArray[np.intp], ...], weights: Singles, errors: Singles | None = None
    ) -> NDArray[np.bool_]:
        """Fill these cells, and tell which of the entries fell into a bin."""
        inside = np.all(
            [(cell >= 1) & (cell <= bins) for cell, bins in zip(cells, self.shape, strict=True)], 0
        )
        self.entries += weights.size
        with np.errstate(all="ignore"):
            # One entry after another in single precision: the order decides the last digits.
            np.add.at(self.cells, cells, self.storable(weights))
            self.cells[cells] = self.storable(self.cells[cells])
            if self.squares is not None:
                bins = tuple(cell[inside] - 1 for cell in cells)
                np.add.at(self.squares, bins, (weights if errors is None else errors)[inside] ** 2)
        return np.asarray(inside)

    def storable(self, numbers: Singles) -> Singles:
        """A packed cell holds a whole number from 0 up, and sticks at its largest."""
        if self.bits == UNPACKED:
            return numbers
        return singles(np.clip(np.floor(numbers + 0.5), 0, 2**self.bits - 1))

    def _one_for_each_bin(self, numbers: ArrayLike) -> Singles:
        """A flat list is taken with x running fastest."""
        given, bins = singles(numbers), math.prod(self.shape)
        if given.shape not in (self.shape, (bins,)):
            raise InputError(f"numbers of shape {given.shape} do not fit bins of {self.shape}")
        return given.reshape(self.shape, order="F")


class OneDimensional(Histogram):
    """What 1-D histograms and profiles share."""

    def __init__(self, title: str, axis: Axis, bits: int = UNPACKED) -> None:
        super().__init__(title, (axis,), bits)
        self.axis = axis
        self.statistics: Moments | None = None  # running sums over the entries, if they are kept
        self.fit: StoredFit | None = None

    @property
    def underflow(self) -> float:
        return float(self.values(flow=True)[0])

    @property
    def overflow(self) -> float:
        return float(self.values(flow=True)[-1])

    @property
    def mean(self) -> float:
        return (self.statistics or self.moments()).mean

    @property
    def rms(self) -> float:
        return (self.statistics or self.moments()).rms

    @property
    def equivalent_events(self) -> float:
        """(Σ|w|)² / Σw² with running statistics, and otherwise the entries."""
        sums = self.statistics or self.moments()
        if not self.statistics or not sums.squared_weight:
            return float(self.entries if sums.weight else 0)
        return sums.weight**2 / sums.squared_weight

    @property
    def fitted_curve(self) -> Singles:
        """The stored fit at each bin's centre, and 0 where there is none."""
        curve = np.zeros(self.axis.bins, np.float32)
        if self.fit:
            curve[self.fit.first_bin - 1 :][: self.fit.curve.size] = self.fit.curve
        return curve

    def moments(self, first: int = 1, last: int | None = None) -> Moments:
        """The sums over bins first..last. HBOOK takes the bins as equal here, even unequal ones."""
        axis, chosen = self.axis, slice(first - 1, last)
        # The origin and the sum of weights are single. Their last bits steer a fit's start values.
        origin = float(np.float32(axis.low) - axis.width / 2)
        centres = origin + np.arange(1, axis.bins + 1) * float(axis.width)
        return Moments().adding(centres[chosen], self.contents[chosen])

    def keep_statistics(self) -> None:
        """From now on take mean and RMS from the entries, starting from the present bins."""
        self.statistics = self.statistics or self.moments()

    def set_option(self, word: str) -> None:
        """STAT starts running statistics from nothing, whatever the bins hold."""
        if word.strip().upper()[:4] == "STAT":
            self.statistics = self.statistics or Moments()
        elif word.strip().upper()[:4] == "NSTA":
            self.statistics = None
        else:
            super().set_option(word)

    def put_contents(self, contents: ArrayLike) -> None:
        super().put_contents(contents)
        self.statistics = self.statistics and self.moments()

    def reset(self) -> None:
        super().reset()
        self.statistics = self.statistics and Moments()
        self.fit = None


class Histogram1D(OneDimensional):
    """Sums of weights along one axis."""

    def fill(
        self,
        x: ArrayLike,
        weights: ArrayLike = 1.0,
        *,
        errors: ArrayLike | None = None,
        prescaled: bool = False,
    ) -> None:
        """With `errors`, these are stored in place of the weights. See `Axis.cell_of` too."""
        at, weight, *given = flat_entries(x, weights, *([] if errors is None else [errors]))
        if given:
            self.keep_errors()
        inside = self._add((self.axis.cell_of(at, prescaled=prescaled),), weight, *given)
        if self.statistics:
            self.statistics = self.statistics.adding(at[inside], weight[inside])

    def enter(self, x: ArrayLike, y: ArrayLike, weights: ArrayLike) -> None:
        self.fill(x, weights)


def _exchange_axis(axis: Axis) -> dict[str, Any]:
    ends = {"underflow": True, "overflow": True, "circular": False}
    if axis.is_unequal:
        return {"type": "variable", "edges": axis.edges.astype(float), **ends}
    return {"type": "regular", "bins": axis.bins, "lower": axis.low, "upper": axis.high, **ends}


def flat_entries(*columns: ArrayLike) -> list[Singles]:
    """Coordinates and weights as flat arrays of one length."""
    arrays = [singles(column) for column in columns]
    try:
        return [column.ravel() for column in np.broadcast_arrays(*arrays)]
    except ValueError:
        lengths = " and ".join(str(column.size) for column in arrays if column.ndim)
        raise InputError(f"cannot fill from lists of {lengths} numbers") from None


def ratio(above: ArrayLike, below: ArrayLike) -> Doubles:
    """The quotient in double precision, and 0 where the divisor is."""
    with np.errstate(all="ignore"):
        return np.where(np.equal(below, 0), 0.0, np.divide(above, below, dtype=float))
