"""Fortran formats, for $FORMAT and for reading and writing vectors."""

import functools
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from minuit_shell import capacity
from minuit_shell.capacity import check_nesting
from minuit_shell.errors import InputError, Place, TooLargeError
from minuit_shell.language import fortran_fields
from minuit_shell.language.numbers import read_number

_ITEM = re.compile(
    r"""[\s,]*+(?P<count>[0-9]{0,9})\s*(?:
    (?P<letter>ES|TR|[IFEDGTZ])\s*(?P<width>[0-9]{1,9})(?:\.(?P<digits>[0-9]{0,9}))?(?:E2)?
    |(?P<sign>[XPH:/()]) |(?P<quote>['"])(?P<text>(?:(?!(?P=quote)).|(?P=quote){2})*+)(?P=quote)
    |(?P<unheeded>\$|BN|SS?(?!P)) )""",
    re.VERBOSE | re.IGNORECASE,
)
_NUMERIC = frozenset([*"IFEDGZ", "ES"])


class Descriptor(NamedTuple):
    letter: str  # a quote for literal text
    width: int = 0
    digits: int = 0
    text: str = ""


class Format(NamedTuple):
    descriptors: list[Descriptor]
    reversion: int  # where it starts again, on a new line, if values are left over

    def endless(self) -> Iterator[Descriptor]:
        again = [Descriptor(":"), Descriptor("/"), *self.descriptors[self.reversion :]]
        return itertools.chain(self.descriptors, itertools.cycle(again))

    def write(self, values: Sequence[float]) -> list[str]:
        lines, position, scale = [""], 0, 0
        for item in self.endless():
            if position == len(values) and (item.letter in _NUMERIC or item.letter == ":"):
                break
            if item.letter in _NUMERIC:
                lines[-1] += _field(item, values[position], scale)
                position += 1
            elif item.letter == "/":
                lines.append("")
            elif item.letter == "P":
                scale = item.width
            elif item.letter == "T":
                lines[-1] = lines[-1].ljust(item.width - 1)
            else:
                lines[-1] += item.text or " " * item.width
        return lines

    def read(self, line: Place, following: Iterator[Place], count: int | None) -> list[float]:
        """Read `count` numbers from a line and as many more as it takes, or all there are."""
        values: list[float] = []
        column = 0
        for item in self.endless():
            if len(values) == count and (item.letter in _NUMERIC or item.letter == ":"):
                break
            if item.letter == "/":
                if (next_line := next(following, None)) is None:
                    break
                line, column = next_line, 0
                continue
            if item.letter in _NUMERIC and (count or line.text[column:].strip()):
                values.append(_read_field(item, line.at(column)))
            if item.letter != "P":
                column = max(item.width - 1, 0) if item.letter == "T" else column + item.width
        return values


@functools.lru_cache(maxsize=64)
def parse_format(text: str) -> Format:
    source = text.strip(" ,")
    if source.startswith("(") and source.endswith(")"):
        source = source[1:-1].strip(" ,") if _is_one_group(source) else source
    items: list[Descriptor] = []
    groups: list[tuple[int, int]] = []  # for each open one, its start and its repeat count
    position = reversion = 0
    while position < len(source):
        found = _ITEM.match(source, position)
        if not found or (found["sign"] == ")" and not groups):
            raise InputError(
                f"cannot use the format {text[:80]} from '{source[position:][:20]}' on"
            )
        position, count = found.end(), int(found["count"] or 1)
        if found["sign"] == "(":
            groups.append((len(items), count))
            check_nesting(len(groups))
        elif found["sign"] == ")":
            reversion, count = groups.pop()
            _extend(items, items[reversion:], count - 1)
        elif found["sign"] in ("H", "h"):  # a Hollerith text of `count` characters
            _extend(items, [Descriptor("'", text=source[position:][:count])], 1)
            position += count
        elif not found["unheeded"]:
            descriptor = _descriptor(found, count)
            _extend(items, [descriptor], 1 if descriptor.letter in "XP" else count)
    if groups or not any(item.letter in _NUMERIC for item in items[reversion:]):
        raise InputError(f"the format {text[:80]} is unbalanced, or has no field for a number")
    return Format(items, reversion)


def _is_one_group(source: str) -> bool:
    depths = itertools.accumulate((c == "(") - (c == ")") for c in source[:-1])
    return all(depths)


def _extend(items: list[Descriptor], more: list[Descriptor], times: int) -> None:
    if len(items) + len(more) * times > capacity.FORMAT_ITEMS:
        raise TooLargeError(f"a format has at most {capacity.FORMAT_ITEMS} items")
    items += more * times


def _descriptor(found: re.Match[str], count: int) -> Descriptor:
    letter = (found["letter"] or found["sign"] or "'").upper()
    width = count if letter in ("X", "P") else int(found["width"] or 0)
    digits = int(found["digits"] or 0)
    if max(width, digits) > capacity.FIELD_WIDTH:
        raise TooLargeError(f"a field is at most {capacity.FIELD_WIDTH} characters wide")
    if letter in _NUMERIC and not (width and (digits or letter in "IFZ")):
        raise InputError(f"the field {found[0].strip(' ,')} leaves no room for digits")
    quote = found["quote"] or "'"
    return Descriptor(letter, width, digits, (found["text"] or "").replace(2 * quote, quote))


def _field(item: Descriptor, value: float, scale: int) -> str:
    letter, width, digits, _ = item
    if letter == "F" or not math.isfinite(value):
        return fortran_fields.fixed(value * 10.0 ** min(scale, 30), width, digits)
    if letter in "IZ":
        figures = format(abs(int(value)), "d" if letter == "I" else "X").zfill(digits)
        shown = "-" * (value <= -1) + figures
    elif letter == "G" and "E" not in (shown := fortran_fields.general(value, width, digits)):
        return shown
    elif scale or letter == "ES":
        shown = f"{value:.{digits}E}"
    else:
        shown = fortran_fields.exponential(value, width, digits)
    shown = shown.replace("E", "D") if letter == "D" else shown
    return shown.rjust(width) if len(shown) <= width else "*" * width


def _read_field(item: Descriptor, place: Place) -> float:
    """A blank field is 0, and digits without a point have one implied, as in Fortran."""
    field = place.text[place.column :][: item.width].strip()
    value = read_number(field or "0")
    if value is None or item.letter == "Z":
        raise InputError(f"'{field}' is no number for {item.letter}{item.width}", place)
    return value if "." in field or item.letter == "I" else value / 10.0 ** min(item.digits, 300)
