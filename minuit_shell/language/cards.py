"""Parameter cards: number, name, value, step and limits, in free or ten-column format."""

from __future__ import annotations

import re
from typing import NamedTuple

from minuit_shell.errors import InputError, Place
from minuit_shell.language.fields import Field, crack, read_number, without_comment

_WIDTH = 10
_QUOTED_CARD = re.compile(r"""\s*+([-+.\d]*+)[\s,]*+(?=['"])""", re.A)
_DECIMAL_COMMAS = re.compile(r"(?:\s+[-+]?\d+(?:,\d+)?(?:[ED][-+]?\d+)?){2,}", re.I | re.A)
_BARE_CARD = re.compile(r"\s*+(\d++)(?:\.0*)?[\s,]*+(?=[^\s\d,.+#!-])", re.A)
_FORM = "a card reads: number 'name' value step [lower upper]"


class Card(NamedTuple):
    number: int
    name: str
    value: float = 0.0
    step: float = 0.0
    lower: float = 0.0
    upper: float = 0.0

    @property
    def limits(self) -> tuple[float, float] | tuple[None, None]:
        return (None, None) if self.lower == self.upper == 0 else (self.lower, self.upper)


def read_card(line: Place) -> Card | None:
    """The card on a line, or None if the line ends the block: its number is blank or 0."""
    if quoted := _QUOTED_CARD.match(line.text):
        return _read_quoted(line, quoted)
    if card := _read_columns(line.text) or _read_unquoted(line.text):
        return card if card.number else None
    if not line.text[:_WIDTH].strip() and not line.text.strip()[:1].isdigit():
        return None
    raise InputError(
        f"this is no parameter card; {_FORM}", line.at(len(line.text) - len(line.text.lstrip()))
    )


def is_card(text: str, *, quoted_only: bool = False) -> bool:
    """Whether a line that might be something else is plainly a parameter card."""
    if not text.lstrip()[:1].isdigit():
        return False
    if _QUOTED_CARD.match(text):
        return True
    card = None if quoted_only else _read_columns(text) or _read_unquoted(text)
    has_numbers = (
        len(text.split()) > 1 and read_number(without_comment(text).split()[-1]) is not None
    )
    return bool(card and has_numbers and card.name.strip() and read_number(card.name) is None)


def _read_quoted(line: Place, match: re.Match[str]) -> Card | None:
    number = _whole(read_number(match[1]))
    if number is None:
        raise InputError(f"{match[1]} is no parameter number", line.at(match.start(1)))
    if number <= 0:
        return None
    name, *rest = crack(line.text, match.end())
    if not name.quoted:
        raise InputError("the quotes round the name do not match", line.at(name.column))
    # Words before the first number are ignored, as of old; but they must not be all there is.
    first = next((i for i, field in enumerate(rest) if field.starts_like_number), 0)
    if any(read_number(f.text) is not None or not f.text.isalpha() for f in rest[:first]):
        first = 0
    _refuse_decimal_commas(line, rest)
    numbers = [_number_in(field, line) for field in rest[first:][:4]]
    return Card(number, name.text.rstrip() or f"PARAM {match[1][:4]}", *numbers)


def _refuse_decimal_commas(line: Place, fields: list[Field]) -> None:
    """In "1,5 0,25" the blank separates, so the commas hardly do."""
    numbers = without_comment(line.text[fields[0].column :]) if fields else ""
    if "," in numbers and _DECIMAL_COMMAS.fullmatch(" " + numbers):
        cause = "is this a decimal comma? Write a point; or, if it separates, a blank after it"
        raise InputError(cause, line.at(fields[0].column + numbers.index(",")))


def _number_in(field: Field, line: Place) -> float:
    number = read_number(field.text)
    if number is None:
        raise InputError(f"{field.text} is no number; {_FORM}", line.at(field.column))
    return number


def _read_columns(text: str) -> Card | None:
    """Ten-column format, if the line keeps to it. A comma ends a numeric field early."""
    number_end = len(text) - len(text.lstrip().lstrip("0123456789"))
    text = text[max(number_end - _WIDTH, 0) :]  # undo an indentation of the whole card
    label, rest = _cut_field(text)
    name, rest = rest[:_WIDTH], rest[_WIDTH:].partition("#")[0].partition("!")[0]
    if "\t" in text.rstrip() or not label.strip() or _runs_into(name, rest):
        return None
    fields = [label]
    for _ in range(4):
        field, following = _cut_field(rest)
        if "," not in rest[: _WIDTH + 1] and _splits_number(field, following):
            return None
        fields.append(field)
        rest = following
    numbers = [read_number(field) if len(field.split()) < 2 else None for field in fields]
    number, values = _whole(numbers[0]), [value for value in numbers[1:] if value is not None]
    return Card(number, name.rstrip(), *values) if number is not None and len(values) == 4 else None


def _cut_field(text: str) -> tuple[str, str]:
    field, comma, _ = text[:_WIDTH].partition(",")
    return field, text[len(field) + len(comma) :]


def _runs_into(name: str, rest: str) -> bool:
    """Whether the columns of the name hold the start of the numbers, as on an unaligned card."""
    words = name.split()
    if not words:
        return False
    has_decimal = any("." in word and read_number(word) is not None for word in words[1:])
    return has_decimal or (len(words) > 1 and _splits_number(name, rest))


def _splits_number(left: str, right: str) -> bool:
    """Whether the border between two fields falls inside what reads as one number."""
    if not (left[-1:].strip() and right[:1].strip()):
        return False
    if right[0] in "+-" and left[-1] not in "eEdD":  # a sign begins the next number
        return False
    return read_number(left.split()[-1] + right.split()[0].partition(",")[0]) is not None


def _read_unquoted(text: str) -> Card | None:
    """Free format with a bare name, which ends at the first number."""
    match = _BARE_CARD.match(text)
    if match is None or len(match[1]) > _WIDTH:
        return None
    fields = crack(text, match.end())
    # With tabs between the fields, a number after a blank still belongs to the name.
    name_end = text.find("\t", match.end()) if "\t" in match[0].lstrip() else 0
    starts = (i for i, f in enumerate(fields) if f.starts_like_number and f.column > name_end)
    first = next(starts, None)
    numbers = [read_number(field.text) for field in fields[first:]]
    values = [value for value in numbers if value is not None]
    if first is None or len(values) != len(numbers) or len(values) > 4:
        return None
    return Card(int(match[1]), " ".join(field.text for field in fields[:first]), *values)


def _whole(number: float | None) -> int | None:
    return int(number) if number is not None and abs(number) < 1e18 else None
