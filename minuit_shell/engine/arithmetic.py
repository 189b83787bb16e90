"""Machine precision, and the corners of IEEE arithmetic that Python floats lack."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minuit_shell.engine import machine

Array = NDArray[np.float64]

_LARGEST_SINGLE = 3.4028234663852886e38


def single(value: float) -> float:
    """Round to single precision.

    MINUIT wrote most of its constants without a D exponent, so its 0.1 is 0.100000001. The
    difference decides marginal comparisons, and with them the path of about one fit in thirteen.
    """
    if abs(value) > _LARGEST_SINGLE:
        return math.copysign(math.inf, value)
    return machine.to_single(value)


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
    """max(min(value, high), low), in which a NaN stays NaN."""
    if value > high:
        value = high
    return low if value < low else value


def same(first: float, second: float) -> bool:
    """Equality, in which a NaN equals a NaN."""
    return first == second or (math.isnan(first) and math.isnan(second))


def divide(numerator: float, denominator: float) -> float:
    """IEEE division: a zero denominator gives an infinity or NaN."""
    if denominator:
        return numerator / denominator
    return numerator * math.copysign(math.inf, denominator)
