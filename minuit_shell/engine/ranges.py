"""Rounding a range to bins of a convenient width, for scans and plots."""

import math
from typing import NamedTuple

from minuit_shell.engine.arithmetic import single

_LARGEST_SINGLE_POWER = 37


class Bins(NamedTuple):
    low: float
    high: float
    width: float
    number: int


def round_range(low: float, high: float, wanted: int) -> Bins:
    """Cover a finite range with about `wanted` bins that are 1, 2, 2.5 or 5 times 10ⁿ wide."""
    if low == high:
        high = low + 1
    high = max(high, low + 1e-12 * abs(low), low + 1e-290)  # bins must stay wider than rounding
    divisions = wanted - 1
    while True:
        width = _round_width(min(high - low, 1e307) / divisions)
        first, last = _floor(low / width), _floor(high / width + 1)
        if wanted <= 5 or 2 * (last - first) != wanted:
            return Bins(width * first, width * last, width, last - first)
        divisions += 1


def _round_width(width: float) -> float:
    power = int(math.log10(width)) - (width <= 1)
    mantissa = width * _power_of_ten(-power)
    for rounded in (2.0, 2.5, 5.0):
        if mantissa <= rounded:
            return rounded * _power_of_ten(power)
    return _power_of_ten(power + 1)


def _power_of_ten(power: int) -> float:
    """By squaring in single precision, whose rounding shows in the points of a scan."""
    if abs(power) > _LARGEST_SINGLE_POWER:
        return float(f"1e{power}")
    result, square = 1.0, 10.0
    for bit in reversed(f"{abs(power):b}"):
        if bit == "1":
            result = single(result * square)
        square = single(square * square)
    return single(1 / result) if power < 0 else result


def _floor(value: float) -> int:
    """One too low for a negative whole number: classic, and kept."""
    return int(value) - (value < 0)
