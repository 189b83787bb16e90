"""Profiles: the mean of y in each bin of x, with HBOOK's rules for its error."""

import math
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Axis, Singles, singles
from minuit_shell.hbook.histograms import Doubles, OneDimensional, flat_entries, ratio


class ProfileErrors(Enum):
    """What the error of a profile's bin stands for."""

    MEAN = 0
    SPREAD = 1
    INTEGER = 2  # the error of the mean, where y is a whole number


class Profile(OneDimensional):
    """The mean of y in each bin of x. Here ``cells`` holds Σwy and ``squares`` Σwy²."""

    kind = "MEAN"
    squares: Singles

    def __init__(
        self,
        title: str,
        axis: Axis,
        y_low: float = -math.inf,
        y_high: float = math.inf,
        error_mode: ProfileErrors = ProfileErrors.MEAN,
    ) -> None:
        super().__init__(title, axis)
        self.y_low, self.y_high = (float(end) for end in singles([y_low, y_high]))
        self.error_mode = error_mode
        self.squares = np.zeros(axis.bins, np.float32)
        self.weights = np.zeros(axis.bins, np.float32)
        self.is_centred = False  # the squares are taken about each bin's mean

    @property
    def contents(self) -> Singles:
        return singles(ratio(self.cells[1:-1], self.weights))

    @property
    def errors(self) -> Singles:
        with np.errstate(all="ignore"):
            weight, total = np.abs(self.weights.astype(float)), self.cells[1:-1].astype(float)
            offset = 0 if self.is_centred else ratio(total, weight) ** 2
            spread = np.sqrt(np.abs(ratio(self.squares, weight) - offset))
            is_integer = self.error_mode is ProfileErrors.INTEGER
            guess = 1 / math.sqrt(12) if is_integer else np.sqrt(np.abs(total))
            spread = np.where((spread == 0) & (weight >= 1), guess, spread)
            # HBOOK takes this one root in single precision.
            root = singles(np.sqrt(weight))
            is_spread = self.error_mode is ProfileErrors.SPREAD
            return singles(spread if is_spread else ratio(spread, root))

    def fill(self, x: ArrayLike, y: ArrayLike, weights: ArrayLike = 1.0) -> None:
        """Entries with x or y out of range are counted, and otherwise dropped."""
        at, height, weight = flat_entries(x, y, weights)
        self.entries += at.size
        cell = self.axis.cell_of(at)
        kept = (cell >= 1) & (cell <= self.axis.bins)
        kept &= (height >= self.y_low) & (height <= self.y_high)
        cell, height, weight = cell[kept], height[kept], weight[kept]
        self.uncentre()
        with np.errstate(all="ignore"):
            np.add.at(self.cells, cell, weight * height)
            np.add.at(self.squares, cell - 1, weight * height * height)
            np.add.at(self.weights, cell - 1, weight)
        if self.statistics:
            self.statistics = self.statistics.adding(at[kept], weight)

    def enter(self, x: ArrayLike, y: ArrayLike, weights: ArrayLike) -> None:
        self.fill(x, y, weights)

    def uncentre(self) -> None:
        """Make ``squares`` the plain Σwy², to which more can be added."""
        if self.is_centred:
            with np.errstate(all="ignore"):
                self.squares += self.cells[1:-1] * self.contents
            self.is_centred = False

    def put_contents(self, contents: ArrayLike) -> None:
        raise InputError("a profile's contents follow from its entries, and cannot be put")

    def put_errors(self, errors: ArrayLike) -> None:
        raise InputError("a profile's errors follow from its entries, and cannot be put")

    def reset(self) -> None:
        super().reset()
        self.weights[...] = 0

    def values(self, flow: bool = False) -> Doubles:
        return np.pad(self.contents.astype(float), int(flow))

    def variances(self, flow: bool = False) -> Doubles:
        return np.pad(self.errors.astype(float) ** 2, int(flow))

    def counts(self, flow: bool = False) -> Doubles:
        return np.pad(self.weights.astype(float), int(flow))

    def _exchange_storage(self) -> dict[str, Any]:
        """Here the variance is that of the entries, and not that of their mean."""
        counts = self.counts(flow=True)
        return {"type": "mean", "counts": counts, "variances": self.variances(flow=True) * counts}
