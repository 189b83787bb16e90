"""The chi-square or the likelihood of PAW's shapes G, E and Pn, point by point."""

from __future__ import annotations

import math
from collections.abc import Sequence

from minuit_shell.engine import machine
from minuit_shell.engine.arithmetic import Array, clamp, divide, single


class Factor:
    """One shape, whose `size` parameters begin at column `first`."""

    def __init__(self, letter: str, first: int, size: int, ends_term: bool) -> None:
        self.is_gaussian, self.is_exponential = letter == "G", letter == "E"
        self.first, self.size, self.ends_term = first, size, ends_term


class ShapeCost:
    """An FCN. `terms` is a sum of products of shapes, each a letter and its number of parameters.

    `guards` are the largest exponent, the widest z² of a Gaussian, and its value beyond that.
    The curve is `rounded` to single precision, or not. Points are added from first to last.
    """

    def __init__(
        self,
        terms: Sequence[Sequence[tuple[str, int]]],
        guards: Sequence[float],
        rounded: bool,
        x: Array,
    ) -> None:
        self._factors: list[Factor] = []
        first = 0
        for term in terms:
            for place, (letter, size) in enumerate(term, 1):
                self._factors.append(Factor(letter, first, size, place == len(term)))
                first += size
        self._largest_exponent, self._widest_square, self._tail = guards
        self._rounded = rounded
        self._x: list[float] = x.tolist()

    def chi_square(self, y: Array, variances: Array) -> ShapeCost:
        """Σ (y − f)²/variance."""
        self._y: list[float] = y.tolist()
        self._weights: list[float] = variances.tolist()
        self._least_mean = 0.0
        return self

    def likelihood(self, counts: Array, log_factorials: Array, least_mean: float) -> ShapeCost:
        """2·Σ(μ − m·ln μ + ln m!), where μ is the curve or `least_mean`, if that is more."""
        self._y, self._weights = counts.tolist(), log_factorials.tolist()
        self._least_mean = least_mean
        return self

    def __call__(self, parameters: Array) -> float:
        total = 0.0
        for at in range(len(self._x)):
            y, curve = self._y[at], self._curve(self._x[at], parameters)
            if self._least_mean:
                mean = max(curve, self._least_mean)
                total += 2 * (mean - y * math.log(mean) + self._weights[at])
            else:
                total += divide((y - curve) * (y - curve), self._weights[at])
        return total

    def _curve(self, x: float, parameters: Array) -> float:
        total, product = 0.0, 1.0
        for factor in self._factors:
            product *= self._shape(factor, x, parameters)
            if factor.ends_term:
                total, product = total + product, 1.0
        return single(total) if self._rounded else total

    def _shape(self, factor: Factor, x: float, p: Array) -> float:
        at = factor.first
        if factor.is_gaussian:
            z = divide(x - machine.get(p, at + 1), machine.get(p, at + 2))
            bell = math.exp(-0.5 * (z * z)) if z * z < self._widest_square else self._tail
            return machine.get(p, at) * bell
        if factor.is_exponential:
            exponent = machine.get(p, at) + machine.get(p, at + 1) * x
            return math.exp(clamp(exponent, -self._largest_exponent, self._largest_exponent))
        total, power = 0.0, 1.0
        for column in range(at, at + factor.size):
            total, power = total + machine.get(p, column) * power, power * x
        return total
