"""Where an axis has its ticks, and what is written at them."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from minuit_shell.paw.pictures.escapes import Run, literal
from minuit_shell.paw.pictures.windows import Array, Scale

Label = list[Run]

_SLACK = 1e-6  # of an axis's length: single precision must not cost it the tick at its end
_MOST_TICKS = 2000  # on an axis, beyond which the third order of them is thinned
_PLAIN_POWERS = range(-3, 5)  # numbers of other sizes share a power of ten


class Divisions(NamedTuple):
    """Places are fractions of the axis."""

    major: Array
    minor: Array
    labelled: Array
    labels: list[Label]
    factor: Label


def divide(scale: Scale, code: float, is_legible: Callable[[Divisions], bool]) -> Divisions:
    """The finest division that NDVX's code allows and whose labels keep apart."""
    for divisions in _logarithmic(scale) if scale.is_log else _linear(scale, int(code)):
        if is_legible(divisions):
            break
    return divisions


def named(code: float, names: list[Label]) -> Divisions:
    """Equal divisions, each with one of the names of LABELS at its middle."""
    count = abs(int(code)) % 100 or len(names)
    middles = (np.arange(min(count, len(names))) + 0.5) / count
    return Divisions(np.linspace(0, 1, count + 1), np.zeros(0), middles, names[:count], [])


def number(value: float, layout: str = ".4g") -> Label:
    """A number with a true minus sign, and a true power of ten if it needs one."""
    digits, _, power = format(value, layout).partition("e")
    digits = digits.removesuffix(".").replace("-", "−")
    return [Run(f"{digits}×"), *power_of_ten(int(power))] if power else literal(digits)


def power_of_ten(power: int) -> Label:
    return [Run("10"), Run(str(power).replace("-", "−"), 1)]


def _linear(scale: Scale, code: int) -> Iterator[Divisions]:
    most, parts = max(abs(code) % 100, 1), max(abs(code) // 100 % 100, 1)
    finer = min(max(abs(code) // 10_000 % 100, 1), max(_MOST_TICKS // (most * parts), 1))
    low, high = sorted(scale.value([0, 1]).tolist())
    if code < 0:
        major, minor = (np.linspace(low, high, n + 1) for n in (most, most * parts * finer))
        for stride in range(1, most + 1):
            yield _numbered(scale, major, minor, major[::stride])
        return
    for count in range(most, 0, -1):
        step = next(_round_steps((high - low) / count))
        major = _multiples(step, low, high)
        if count == most or len(major) > 1:
            small = next(s for s in _round_steps(step / parts) if _divides(s, step))
            yield _numbered(scale, major, _multiples(small / finer, low, high), major)


def _round_steps(least: float) -> Iterator[float]:
    decade = 10.0 ** math.floor(math.log10(least))
    return (decade * n for n in (1, 2, 5, 10, 20, 50) if decade * n >= least * (1 - _SLACK))


def _divides(small: float, step: float) -> bool:
    return math.isclose(step / small, round(step / small))


def _multiples(step: float, low: float, high: float) -> Array:
    slack = _SLACK * (high - low)
    first, last = math.ceil((low - slack) / step), math.floor((high + slack) / step)
    return (first + np.arange(last - first + 1.0)) * step


def _numbered(scale: Scale, major: Array, minor: Array, labelled: Array) -> Divisions:
    power = math.floor(math.log10(np.abs(labelled).max(initial=0) or 1))
    power = 0 if power in _PLAIN_POWERS else power
    values = labelled / 10.0**power
    close = 0.004 * (abs(values[1] - values[0]) if len(values) > 1 else 1e-3)
    digits = next((n for n in range(12) if np.all(np.abs(values.round(n) - values) < close)), 12)
    labels = [number(v, f".{digits}f") if v else literal("0") for v in values.round(digits)]
    factor = [Run("×"), *power_of_ten(power)] if power else []
    along = scale.fraction
    return Divisions(along(major), along(minor), along(labelled), labels, factor)


def _logarithmic(scale: Scale) -> Iterator[Divisions]:
    """Only decades are labelled, unless the axis has fewer than two."""
    low, high = sorted(scale[:2])
    powers = _multiples(1, low, high)

    def within(leads: Sequence[int]) -> Array:
        values = np.outer(10.0 ** np.arange(math.floor(low), high + 1), leads).ravel()
        return np.asarray(values[np.abs(scale.fraction(values) - 0.5) <= 0.5 + _SLACK])

    major, minor = scale.fraction(10**powers), scale.fraction(within(range(2, 10)))
    if len(powers) < 2:
        if len(values := within((1, 2, 5))) < 2:
            yield from _linear(scale, 505)
            return
        labels = [number(value, "g") for value in values]
        yield Divisions(major, minor, scale.fraction(values), labels, [])
    for stride in (1, 2, 3, 5, 10, 20):
        shown = powers[powers % stride == 0].astype(int).tolist()
        labels = [literal(str(10**n)) if n in (0, 1) else power_of_ten(n) for n in shown]
        ticks = minor if stride < 3 else minor[:0]
        yield Divisions(major, ticks, major[powers % stride == 0], labels, [])
