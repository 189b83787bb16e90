"""Machine precision, and the corners of IEEE arithmetic that Python floats lack."""

import math
import struct
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

_BINARY32 = struct.Struct("f")
_LARGEST_SINGLE = 3.4028234663852886e38


def single(value: float) -> float:
    """Round to single precision.

    MINUIT wrote most of its constants without a D exponent, so its 0.1 is 0.100000001. The
    difference decides marginal comparisons, and with them the path of about one fit in thirteen.
    """
    if abs(value) > _LARGEST_SINGLE:
        return math.copysign(math.inf, value)
    return float(_BINARY32.unpack(_BINARY32.pack(value))[0])


FIFTH = single(0.2)
TENTH = single(0.1)
TWENTIETH = single(0.05)
HUNDREDTH = single(0.01)
THOUSANDTH = single(0.001)


class Precision(NamedTuple):
    """How far the FCN's arithmetic can be trusted."""

    epsilon: float = 2.0**-50
    resolution: float = 2.0**-24  # 2·√ε: the relative step below which differences are noise


def clamp(value: float, low: float, high: float) -> float:
    """max(min(value, high), low), in a third of the time that the built-ins take."""
    if value > high:
        value = high
    return low if value < low else value


def as_array(values: list[float]) -> Array:
    """`np.array` takes longer, since it first goes through the list to find a type and a shape."""
    return np.fromiter(values, np.float64, len(values))


def all_finite(array: Array) -> bool:
    """Counting is three times as quick as `all` on a small array."""
    return bool(np.count_nonzero(np.isfinite(array)) == array.size)


def square(vector: Array) -> Array:
    """The outer product of a vector with itself."""
    return vector[:, np.newaxis] * vector


def divide(numerator: float, denominator: float) -> float:
    """IEEE division: a zero denominator gives an infinity or NaN."""
    if denominator:
        return numerator / denominator
    return numerator * math.copysign(math.inf, denominator)
