"""Between a confidence level and the rise of a chi-square that encloses it."""

import math

_BISECTIONS = 200


def confidence_of(rise: float, dimensions: int) -> float:
    """The probability that a chi-square with so many degrees of freedom is below `rise`."""
    return 1 - chi_square_tail(rise, dimensions)


def rise_for(confidence: float, dimensions: int) -> float:
    """The quantile of the chi-square distribution, for 0 < confidence < 1."""
    low, high, tail = 0.0, float(dimensions), 1 - confidence
    while chi_square_tail(high, dimensions) > tail:
        low, high = high, 2 * high
    for _ in range(_BISECTIONS):
        middle = 0.5 * (low + high)
        if middle in (low, high):
            break
        low, high = (middle, high) if chi_square_tail(middle, dimensions) > tail else (low, middle)
    return high


def chi_square_tail(rise: float, dimensions: int) -> float:
    """Q(k/2, x) for x = rise/2, by Q(a + 1, x) = Q(a, x) + xᵃe⁻ˣ/Γ(a + 1) from a = 0 or ½."""
    x, odd = 0.5 * rise, dimensions % 2
    if x <= 0:
        return 1.0
    # The terms peak at a = x, and those that lie farther from the largest are below rounding.
    count = dimensions // 2
    peak = int(min(x, count))
    reach = 10 * math.isqrt(peak) + 50
    steps = range(max(peak - reach, 0), min(peak + reach, count))
    powers = (step + 0.5 * odd for step in steps)
    terms = (math.exp(a * math.log(x) - x - math.lgamma(a + 1)) for a in powers)
    return math.fsum(terms) + (math.erfc(math.sqrt(x)) if odd else 0.0)
