"""The built-in shapes G, E and Pn, and their sums and products."""

import functools
import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.hbook.axis import Singles, singles

_TERM = r"(?:G|E|P[0-9]{0,3})"
_FORMULA = re.compile(rf"{_TERM}(?:[+*]{_TERM})*")
# The compiled engine sums up to so many points itself, with the C library's exp and log. Their
# last bits are not numpy's, and both engines must give the same digits.
COMPILED_POINTS = 250


def _by_size(of_few: Callable[[float], float], of_many: np.ufunc, x: Array) -> Array:
    if x.shape[-1] > COMPILED_POINTS:
        return np.asarray(of_many(x))
    return np.fromiter(map(of_few, x.ravel().tolist()), float, x.size).reshape(x.shape)


exp = functools.partial(_by_size, math.exp, np.exp)
log = functools.partial(_by_size, math.log, np.log)


class Guards(NamedTuple):
    """How PAW kept the exponentials in range. The automatic route had rules of its own."""

    largest_exponent: float
    widest_square: float  # of z, beyond which a Gaussian is `tail`
    tail: float


AUTOMATIC = Guards(60.0, 172.0, 0.0)
GENERAL = Guards(86.0, 13.11487**2, float(np.exp(-86.0)))


class Shape(NamedTuple):
    letter: str
    size: int  # the number of parameters

    @property
    def routine(self) -> str:
        return {"G": "HFITGA", "E": "HFITEX", "P": "HFITPO"}[self.letter]

    @property
    def names(self) -> list[str]:
        named = {"G": ["Constant", "Mean", "Sigma"], "E": ["Constant", "Slope"]}
        return named.get(self.letter, [f"A{power}" for power in range(self.size)])

    def values(self, x: Array, p: Array, guards: Guards) -> Array:
        """`p[k]` is parameter k: a number, or a column that gives a row for each of a batch."""
        if self.letter == "G":
            square = ((x - p[1]) / p[2]) ** 2
            bell = np.where(square < guards.widest_square, exp(-0.5 * square), guards.tail)
            return np.asarray(p[0] * bell)
        if self.letter == "E":
            limit = guards.largest_exponent
            return exp(np.clip(p[0] + p[1] * x, -limit, limit))
        # Term by term, as PAW summed them: Horner's rule would round otherwise.
        total, power = np.zeros_like(x), np.ones_like(x)
        for coefficient in p:
            total, power = total + coefficient * power, power * x
        return total


class Formula(NamedTuple):
    """A sum of products of shapes."""

    terms: list[list[Shape]]
    guards: Guards = GENERAL
    rounded: bool = True  # to single precision

    @property
    def shapes(self) -> list[Shape]:
        return [shape for term in self.terms for shape in term]

    @property
    def size(self) -> int:
        return sum(shape.size for shape in self.shapes)

    def values(self, points: Singles, parameters: Array) -> Array:
        """The function of the first coordinate. Rows of parameters give rows of values."""
        x = (points if points.ndim == 1 else points[:, 0]).astype(float)
        p = parameters.T[..., np.newaxis]
        total: Array | float = 0.0
        start = 0
        with np.errstate(all="ignore"):
            for term in self.terms:
                product: Array | float = 1.0
                for shape in term:
                    product = product * shape.values(x, p[start : start + shape.size], self.guards)
                    start += shape.size
                total = total + product
        return singles(total).astype(float) if self.rounded else np.asarray(total)


@functools.lru_cache(maxsize=64)
def read_formula(text: str) -> Formula | None:
    text = text.upper().replace(" ", "")
    if not _FORMULA.fullmatch(text):
        return None
    return Formula([[_shape(name) for name in term.split("*")] for term in text.split("+")])


def _shape(name: str) -> Shape:
    return Shape(name[0], {"G": 3, "E": 2}.get(name) or int(name[1:] or 1) + 1)
