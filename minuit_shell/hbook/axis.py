"""An axis of equal or unequal bins, with HBOOK's single-precision arithmetic."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minuit_shell import capacity
from minuit_shell.errors import InputError

Singles = NDArray[np.float32]


def singles(numbers: ArrayLike) -> Singles:
    """A new array of these numbers in single precision; what is too large becomes infinite."""
    if isinstance(numbers, np.ndarray) and numbers.dtype == np.float32:
        return np.array(numbers)
    with np.errstate(all="ignore"):
        return np.array(numbers, dtype=np.float32)


class Traits(NamedTuple):
    """What the plotting protocol asks of an axis."""

    circular: bool = False
    discrete: bool = False
    underflow: bool = True
    overflow: bool = True


class Axis:
    """``bins`` equal bins from ``low`` to ``high``; see `from_edges` for unequal ones.

    As a sequence, an axis holds the (low, high) pair of each bin. It never changes.
    """

    traits = Traits()

    def __init__(self, bins: int, low: float, high: float) -> None:
        self.bins = operator.index(bins)
        self.low, self.high = (float(end) for end in singles([low, high]))
        self._unequal_edges: Singles | None = None
        if not 1 <= self.bins <= capacity.CELLS:
            raise InputError(f"an axis has from 1 to {capacity.CELLS:,} bins, not {bins}")
        if not 0 < singles(self.high - self.low) < np.inf:
            raise InputError(f"an axis cannot run from {low:g} to {high:g}")

    @classmethod
    def from_edges(cls, edges: ArrayLike) -> Axis:
        """Unequal bins, from the low edge of each and the high edge of the last."""
        kept = singles(edges)
        if kept.ndim != 1 or kept.size < 2 or not np.all(kept[1:] > kept[:-1]):
            raise InputError("bin edges must be two or more numbers, each above the one before")
        axis = cls(kept.size - 1, kept[0], kept[-1])
        axis._unequal_edges = kept
        return axis

    @property
    def is_unequal(self) -> bool:
        return self._unequal_edges is not None

    @property
    def width(self) -> np.float32:
        """The mean width of a bin."""
        return np.float32(self.high - self.low) / np.float32(self.bins)

    @property
    def edges(self) -> Singles:
        if self._unequal_edges is not None:
            return self._unequal_edges.copy()
        return np.arange(self.bins + 1, dtype=np.float32) * self.width + np.float32(self.low)

    @property
    def centres(self) -> Singles:
        if self._unequal_edges is not None:
            return singles((self._unequal_edges[:-1] + self._unequal_edges[1:]) / 2)
        middles = np.arange(self.bins, dtype=np.float32) + np.float32(0.5)
        return middles * self.width + np.float32(self.low)

    def cell_of(self, x: ArrayLike, *, prescaled: bool = False) -> NDArray[np.intp]:
        """Where each x is filled: 0 is underflow, 1..bins the bins, bins + 1 overflow and NaN.

        HFILL multiplies by the bins and divides by the span. HF1 and NTUPLE/PROJECT are
        `prescaled`: they multiply by the quotient, which may round the other way at an edge.
        """
        at = singles(x)
        if self._unequal_edges is not None:
            return np.asarray(np.searchsorted(self._unequal_edges, at, side="right"))
        low, span = np.float32(self.low), np.float32(self.high - self.low)
        with np.errstate(all="ignore"):
            bins = np.float32(self.bins)
            scaled = (at - low) * (bins / span) if prescaled else (at - low) * bins / span
            inside = np.minimum(scaled + 1, self.bins + 1)
        return np.select([at < low, at < self.high], [0, inside], self.bins + 1).astype(np.intp)

    def __len__(self) -> int:
        return self.bins

    def __getitem__(self, index: int) -> tuple[float, float]:
        first = range(self.bins)[index]
        if self._unequal_edges is not None:
            low, high = self._unequal_edges[first : first + 2]
        else:
            low, high = singles([first, first + 1]) * self.width + np.float32(self.low)
        return float(low), float(high)

    def __iter__(self) -> Iterator[tuple[float, float]]:
        edges = self.edges.tolist()
        return pairwise(edges)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Axis) and np.array_equal(self.edges, other.edges)

    def __repr__(self) -> str:
        if self._unequal_edges is not None:
            return f"Axis.from_edges({self._unequal_edges.tolist()})"
        return f"Axis({self.bins}, {self.low:g}, {self.high:g})"
