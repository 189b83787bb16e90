"""What HBOOK computes from histograms: arithmetic, ranges, groups of bins, and a comparison."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Axis, Singles, singles
from minuit_shell.hbook.histograms import Histogram, Histogram1D, OneDimensional
from minuit_shell.hbook.planes import Histogram2D
from minuit_shell.hbook.profiles import Profile
from minuit_shell.hbook.summaries import Moments

_SMALLEST_DIVISOR = 1e-10  # in 1-D


class Operation(NamedTuple):
    """c1·a and c2·b, joined by one of + - * /."""

    sign: str
    c1: float = 1.0
    c2: float = 1.0
    is_binomial: bool = False  # the error of a quotient is that of an efficiency

    def check(self, a: Histogram, b: Histogram, result: Histogram) -> None:
        if not a.shape == b.shape == result.shape:
            sizes = ", ".join(" x ".join(map(str, h.shape)) for h in (a, b, result))
            raise InputError(f"the three histograms must have equally many bins, not {sizes}")
        if len({isinstance(h, Profile) for h in (a, b, result)}) > 1:
            raise InputError("a profile can be combined only with a profile, into a profile")

    def apply(self, a: Histogram, b: Histogram, result: Histogram) -> None:
        """Overwrite the result, which may be an input. It gets errors only if it stores them."""
        self.check(a, b, result)
        for profile in (h for h in (a, b, result) if isinstance(h, Profile)):
            profile.uncentre()
        cells, squares = self.contents(a.cells, b.cells), self.squared_errors(a, b)
        if isinstance(a, Profile) and isinstance(b, Profile) and isinstance(result, Profile):
            result.weights = self.contents(a.weights, b.weights)
        if isinstance(result, OneDimensional):
            result.statistics = result.statistics and self._statistics(a, b)
            result.fit = None
        result.entries = a.entries + b.entries
        result.cells = result.storable(cells)
        if result.has_errors:
            result.squares = squares

    def contents(self, a: Singles, b: Singles) -> Singles:
        with np.errstate(all="ignore"):
            x, y = np.float32(self.c1) * a, np.float32(self.c2) * b
            if self.sign == "/":
                return singles(np.where(_is_divisor(y), x / y, 0))
            return singles(x * y if self.sign == "*" else x + y if self.sign == "+" else x - y)

    def squared_errors(self, first: Histogram, second: Histogram) -> Singles:
        """In double precision, where the fourth powers of large contents still fit."""
        (a, of_a), (b, of_b) = _sums(first), _sums(second)
        c1, c2 = singles([self.c1, self.c2]).tolist()
        with np.errstate(all="ignore"):
            if self.sign in "+-":
                return singles(c1 * c1 * of_a + c2 * c2 * of_b)
            of_product = (c1 * c2) ** 2 * (of_a * b * b + of_b * a * a)
            if self.sign == "*":
                return singles(of_product)
            share = self.contents(singles(a), singles(b))
            binomial = np.abs(share * (1 - share) / (c2 * b))
            squares = binomial if self.is_binomial else of_product / (c2 * b) ** 4
            return singles(np.where(_is_divisor(singles(c2 * b)), squares, 0))

    def _statistics(self, a: Histogram, b: Histogram) -> Moments:
        """Classic, and kept: the sums are added, whatever the operation."""
        x, y = (getattr(h, "statistics", None) or Moments() for h in (a, b))
        return Moments(
            self.c1 * x.weight + self.c2 * y.weight,
            self.c1 * x.first + self.c2 * y.first,
            self.c1 * x.second + self.c2 * y.second,
            self.c1**2 * x.squared_weight + self.c2**2 * y.squared_weight,
        )


def _is_divisor(y: Singles) -> NDArray[np.bool_]:
    return np.asarray(np.abs(y) > _SMALLEST_DIVISOR if y.ndim == 1 else y != 0)


def _sums(histogram: Histogram) -> tuple[NDArray[np.float64], ...]:
    """The bins and their squared errors; for a profile Σwy and Σwy²."""
    bins = histogram.cells[(slice(1, -1),) * len(histogram.axes)].astype(float)
    return bins, np.abs(bins) if histogram.squares is None else histogram.squares.astype(float)


def cut_out(histogram: Histogram, bins: tuple[slice, ...]) -> Histogram1D | Histogram2D:
    """A histogram over these bins, filled once for each bin of the whole: classic, and kept."""
    axes = []
    for axis, span in zip(histogram.axes, bins, strict=True):
        edges = axis.edges[span.start : span.stop + 1]
        equal = Axis(len(edges) - 1, edges[0], edges[-1])
        axes.append(Axis.from_edges(edges) if axis.is_unequal else equal)
    title = histogram.title
    part = Histogram1D(title, axes[0]) if len(axes) == 1 else Histogram2D(title, axes[0], axes[1])
    centres = np.meshgrid(*(axis.centres for axis in histogram.axes))
    part.enter(centres[0], centres[-1], histogram.contents.T)
    return part


class Groups(NamedTuple):
    x: Singles
    y: Singles
    ex: Singles
    ey: Singles


def rebin(histogram: OneDimensional, count: int, first: int, last: int, *, sums: bool) -> Groups:
    """Equal groups of the bins first..last, without the remainder: their means, or their sums."""
    first, last = max(first, 1), min(last, histogram.axis.bins)
    if count < 1 or first > last:
        raise InputError(f"bins {first} to {last} cannot be put into {count} groups")
    count = min(count, last - first + 1)
    size = (last - first + 1) // count

    def summed(numbers: Singles) -> Singles:
        return singles(numbers[first - 1 :][: count * size].reshape(count, size).cumsum(1)[:, -1])

    edges, divisor = histogram.axis.edges[first - 1 :: size][: count + 1], 1 if sums else size
    with np.errstate(all="ignore"):
        return Groups(
            singles(summed(histogram.axis.centres) / size),
            singles(summed(histogram.contents) / divisor),
            singles(np.diff(edges) / 2),
            singles(np.sqrt(summed(np.square(histogram.errors))) / divisor),
        )


class Comparison(NamedTuple):
    probability: float
    distance: float
    sums: tuple[float, float]


def kolmogorov_test(
    a: Histogram1D, b: Histogram1D, *, underflow: bool = False, overflow: bool = False
) -> Comparison:
    """Whether two unweighted samples have the same shape."""
    if a.shape != b.shape:
        raise InputError("the two histograms must have equally many bins")
    chosen = slice(0 if underflow else 1, None if overflow else -1)
    running = [h.values(flow=True)[chosen].cumsum() for h in (a, b)]
    s1, s2 = (float(sums[-1]) for sums in running)
    if not (0 < s1 < math.inf and 0 < s2 < math.inf):
        raise InputError("the sum of each histogram must be positive")
    distance = float(np.abs(running[0] / s1 - running[1] / s2).max())
    z = distance * math.sqrt(s1 * s2 / (s1 + s2))
    terms = ((-1) ** (k - 1) * math.exp(-2 * (k * z) ** 2) for k in range(1, 30))
    return Comparison(1.0 if z < 0.2 else 2 * sum(terms), distance, (s1, s2))
