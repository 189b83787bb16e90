"""The histogram argument of a command: path/id;cycle.part(range)."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import Axis
from minuit_shell.hbook.axis import singles
from minuit_shell.language.numbers import read_number
from minuit_shell.paw.kuip.arithmetic import Calculator

_SELECTOR = re.compile(
    r"(?P<path>[^(]*[/\\])?(?P<id>[-+]?[0-9]+(?:[-+*][0-9]+)*)\.?(?:;(?P<cycle>[0-9]{1,9}))?"
    r"(?:\.?(?P<part>(?:PRO|SLI|BAN)[XY](?:\.[0-9]{1,9})?))?(?:\((?P<range>.*)\))?",
    re.IGNORECASE,
)
_BARE_EXPONENT = re.compile(r"(?<=[0-9.])([-+][0-9]+)$")  # Fortran reads 5.+1 as 5.E+1
_IMPLIED_DECIMALS = 1e7


class Selector(NamedTuple):
    identifier: int
    path: str = ""
    cycle: int | None = None
    part: str = ""  # of a 2-D histogram, such as PROX or SLIY.2
    ranges: tuple[str, ...] = ()

    @property
    def has_range(self) -> bool:
        return any(":" in text for text in self.ranges)

    def bins(self, axes: tuple[Axis, ...], note: Callable[[str], None]) -> tuple[slice, ...]:
        """The bins within the range, for each axis."""
        if len(self.ranges) > len(axes):
            raise InputError(f"histogram {self.identifier} has fewer axes than this has ranges")
        texts = [*self.ranges, "", ""]
        return tuple(_bins(text, axis, note) for text, axis in zip(texts, axes, strict=False))


def read_selector(text: str, calculator: Calculator) -> Selector:
    found = _SELECTOR.fullmatch(text.strip())
    if not found:
        try:
            return Selector(calculator.whole(text))
        except InputError:
            raise InputError(f"'{text[:80]}' is no histogram identifier") from None
    cycle = int(found["cycle"]) if found["cycle"] else None
    ranges = tuple(found["range"].split(",")) if found["range"] else ()
    part = (found["part"] or "").upper()
    return Selector(calculator.whole(found["id"]), found["path"] or "", cycle, part, ranges)


def _bins(text: str, axis: Axis, note: Callable[[str], None]) -> slice:
    low, colon, high = (piece.strip() for piece in text.partition(":"))
    if not colon:
        if low:
            note(f"({low}) has no colon, so it is no range and all bins are used")
        return slice(0, axis.bins)
    first = _bin_of(low, axis, note) or 1
    last = _bin_of(high, axis, note) or axis.bins
    if first > last:
        note(f"the range runs from bin {first} down to bin {last}, so only bin {last} is used")
    return slice(min(first, last) - 1, last)


def _bin_of(end: str, axis: Axis, note: Callable[[str], None]) -> int | None:
    """None stands for the end of the axis."""
    spelled = _BARE_EXPONENT.sub(r"E\1", end)
    number = read_number(spelled)
    if number is None:
        if end[:1] not in "0123456789.+-":
            raise InputError(
                f"the end '{end[:40]}' of a range must be a bin number or a coordinate"
            )
        if end:
            note(f"PAW cannot read {end[:40]} in a range, and takes the end of the axis instead")
        return None
    if spelled != end:
        note(f"a range takes no arithmetic: PAW reads {end} as {spelled}")
    if not end.isdigit():
        if "." not in end and number:  # PAW reads it with a format that implies seven decimals
            number /= _IMPLIED_DECIMALS
            note(f"PAW reads {end} in a range as {number:g}; a coordinate needs a decimal point")
        number = _position(number, axis)
    return int(min(max(number, 1), axis.bins))


def _position(coordinate: float, axis: Axis) -> float:
    """Not quite where that x would be filled: the operations come in another order."""
    if axis.is_unequal:
        return float(axis.cell_of(coordinate))
    with np.errstate(all="ignore"):
        x, low, high, bins = singles([coordinate, axis.low, axis.high, axis.bins])
        return float(np.nan_to_num((x - low) * (bins / (high - low)) + 1))
