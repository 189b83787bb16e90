"""Fortran's I, F, E and G output fields."""

import math


def integer(value: int, width: int) -> str:
    return _fitted(str(value), width)


def fixed(value: float, width: int, decimals: int) -> str:
    if not math.isfinite(value):
        return _not_finite(value, width)
    return _fitted(f"{value:#.{decimals}f}", width)


def exponential(value: float, width: int, digits: int) -> str:
    """0.dddE±xx, with the mantissa in [0.1, 1)."""
    if not math.isfinite(value):
        return _not_finite(value, width)
    mantissa, power = _rounded(value, digits)
    exponent = f"E{power:+03d}" if abs(power) < 100 else f"{power:+d}"
    sign = "-" if math.copysign(1, value) < 0 else ""
    return _fitted(f"{sign}0.{mantissa}{exponent}", width)


def general(value: float, width: int, digits: int) -> str:
    """Fixed-point and four blanks if that shows `digits` significant figures, else exponential."""
    if not math.isfinite(value):
        return _not_finite(value, width)
    power = _rounded(value, digits)[1] if value else 1
    if 0 <= power <= digits:
        field = fixed(value, width - 4, digits - power)
        return "*" * width if field.startswith("*") else field + "    "
    return exponential(value, width, digits)


def text(value: str, width: int) -> str:
    return value[:width].ljust(width)


def _rounded(value: float, digits: int) -> tuple[str, int]:
    """The significant digits, and the power of ten that goes with 0.ddd."""
    mantissa, _, power = f"{abs(value):.{digits - 1}e}".partition("e")
    return mantissa.replace(".", ""), int(power) + 1 if value else 0


def _fitted(number: str, width: int) -> str:
    if len(number) > width and number.lstrip("-").startswith("0."):
        number = number.replace("0.", ".", 1)
    return number.rjust(width) if len(number) <= width else "*" * width


def _not_finite(value: float, width: int) -> str:
    word = "NaN" if math.isnan(value) else "-Infinity" if value < 0 else "Infinity"
    return _fitted(word if len(word) <= width else word.removesuffix("inity"), width)
