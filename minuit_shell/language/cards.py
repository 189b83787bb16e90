"""Parameter cards: number, name, value, step and limits.

A card has its name in quotes, or else it is bare. MINUIT read a bare card in fields of ten columns;
one that does not keep to them is read by its blanks, tabs or commas.
"""

import itertools
import re
from typing import NamedTuple

from minuit_shell.errors import InputError, Place
from minuit_shell.language.fields import (
    Field,
    crack,
    is_number,
    read_number,
    splits_number,
    without_comment,
)

_WIDTH = 10
_QUOTED_CARD = re.compile(r"""\s*+([-+.\d]*+)[\s,]*+(?=['"])""", re.A)
_BARE_CARD = re.compile(r"\s*+(\d{1,10}+)(?:\.0*)?[\s,]*+(?=[^\s\d,.+#!-])", re.A)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(?:,\d+)?(?:[ED][-+]?\d+)?", re.I | re.A)
_LAST_WORD = re.compile(r"[^\s,](?P<gap>[\s,]+)(?P<word>[^\s,]+)$")
_FRACTION_APART = re.compile(r"[^\s,](?:\s\s|,)\s*[-+]?\d*\.\d*(?:[\s,]|$)", re.A)
_FRACTION = re.compile(r"\d\.|\.\d", re.A)
_FORM = "a card reads: number 'name' value step [lower upper]"


class UnreadableNumberError(InputError):
    def __init__(self, field: Field, line: Place) -> None:
        super().__init__(f"{field.text[:40]} is no number; {_FORM}", line.at(field.column))
        self.field = field.text


class Card(NamedTuple):
    number: int
    name: str
    numbers: tuple[float, ...]  # value, step, lower and upper
    doubt: str = ""  # what its author may have meant otherwise

    @property
    def value(self) -> float:
        return self.numbers[0]

    @property
    def step(self) -> float:
        return self.numbers[1]

    @property
    def limits(self) -> tuple[float, float] | tuple[None, None]:
        lower, upper = self.numbers[2:]
        return (None, None) if lower == upper == 0 else (lower, upper)


def read_card(line: Place) -> Card | None:
    """The card on a line, or None if the line ends the block: its number is blank or 0."""
    if quoted := _QUOTED_CARD.match(line.text):
        return _read_quoted(line, quoted)
    if not line.text[:_WIDTH].strip() and not line.text.strip()[:1].isdigit():
        return None
    _refuse_decimal_commas(line, len(line.text) - len(line.text.lstrip().lstrip("0123456789")))
    card = _read_bare(line.text)
    if card is None:
        raise InputError(f"this is no parameter card; {_FORM}", line.at_start())
    return card if card.number else None


def is_card(text: str) -> bool:
    """Whether a line that might be something else is plainly a parameter card."""
    if not text.lstrip()[:1].isdigit():
        return False
    if is_quoted_card(text):
        return True
    card, words = _read_bare(text), without_comment(text).replace(",", " ").split()
    is_named = card is not None and not is_number(card.name)
    return is_named and len(words) > 1 and is_number(words[-1])


def may_be_card(text: str) -> bool:
    """Whether a line would be read without an error where a card is due."""
    return is_quoted_card(text) or _read_bare(text) is not None


def is_quoted_card(text: str) -> bool:
    return text.lstrip()[:1].isdigit() and _QUOTED_CARD.match(text) is not None


# With quotes


def _read_quoted(line: Place, match: re.Match[str]) -> Card | None:
    number = _whole(match[1])
    if number is None:
        raise InputError(f"{match[1][:40]} is no parameter number", line.at(match.start(1)))
    if number <= 0:
        return None
    name, *rest = crack(line.text, match.end())
    if not name.quoted:
        raise InputError("the quotes round the name do not match", line.at(name.column))
    if rest:
        _refuse_decimal_commas(line, rest[0].column)
    words = _words_before_numbers(rest)
    fields = rest[len(words) :]
    numbers = _padded([_number_in(field, line) for field in fields[:4]])
    return Card(
        number, name.text.rstrip() or f"PARAM {match[1][:4]}", numbers, _doubt(words, fields)
    )


def _words_before_numbers(fields: list[Field]) -> list[Field]:
    """These are ignored, as of old, unless they are all there is or look like a mistyped value."""
    words = fields[: next((i for i, field in enumerate(fields) if field.starts_like_number), 0)]
    return [] if any(is_number(w.text) or _FRACTION.search(w.text) for w in words) else words


def _number_in(field: Field, line: Place) -> float:
    number = read_number(field.text)
    if number is None:
        raise UnreadableNumberError(field, line)
    return number


def _doubt(words: list[Field], fields: list[Field]) -> str:
    if words:
        return f"{words[0].text[:40]} is no number, and is ignored"
    if any(field.is_lone_sign for field in fields[:4]):
        return "a sign or a point on its own is read as 0"
    if len(fields) > 4 and fields[4].text and fields[4].starts_like_number:
        return f"{fields[4].text[:40]} is a number too many, and is ignored"
    if len(fields) == 3 and read_number(fields[2].text):
        return "the missing limit is taken as 0; write inf for none"
    return ""


def _refuse_decimal_commas(line: Place, start: int) -> None:
    """In "1,5 0,25" the blank separates, so the commas hardly do. In "5 1 0,10" one may."""
    from_last = reversed(without_comment(line.text[start:]).split())
    words = list(itertools.takewhile(_DECIMAL_COMMA.fullmatch, from_last))[::-1]
    suspects = [word for word in (words[:2] if len(words) == 3 else words) if "," in word]
    if suspects and len(words) > 1:
        cause = "is this a decimal comma? Write a point; or, if it separates, a blank after it"
        raise InputError(cause, line.at(line.text.index(",", line.text.index(suspects[0], start))))


# Without quotes


class _Columns(NamedTuple):
    """A line cut into the classic fields."""

    card: Card | None  # as MINUIT read it
    is_misaligned: bool  # a number lies across a border, or in the columns of the name
    is_untidy: bool  # it may be so, or a field holds two words


def _read_bare(text: str) -> Card | None:
    """By columns, as of old, unless the numbers plainly stand outside theirs."""
    columns, by_blanks = _read_by_columns(text), _read_by_blanks(text)
    if columns.card is None or "\t" in text.strip():
        return by_blanks
    card = by_blanks if columns.is_misaligned and by_blanks else columns.card
    differ = by_blanks is not None and by_blanks.numbers != columns.card.numbers
    if not (differ or (card is columns.card and columns.is_untidy)):
        return card
    how = "ten-column fields" if card is columns.card else "blanks, not its columns"
    reading = " ".join([f"'{card.name}'", *(f"{number:.10g}" for number in card.numbers)])
    doubt = f"this card is read by its {how}, as {reading}; to be sure, quote the name"
    return card._replace(doubt=doubt)


def _read_by_columns(text: str) -> _Columns:
    number_end = len(text) - len(text.lstrip().lstrip("0123456789"))
    label, rest = _cut_field(text[max(number_end - _WIDTH, 0) :])  # less any indentation
    name, rest = rest[:_WIDTH], rest[_WIDTH:].partition("#")[0].partition("!")[0]
    last = _LAST_WORD.search(name)
    touches_value = last is not None and splits_number(last["word"], rest)
    # After a single blank the digits may well belong to the name, as in "amplitud 1".
    is_misaligned = bool(
        _FRACTION_APART.search(name) or (touches_value and last and last["gap"] != " ")
    )
    fields = []
    for _ in range(4):
        field, following = _cut_field(rest)
        is_misaligned |= "," not in rest[: _WIDTH + 1] and splits_number(field, following)
        fields.append(field)
        rest = following
    number = _whole(label) if len(label.split()) == 1 else None
    numbers = tuple(n for n in map(read_number, fields) if n is not None)
    card = (
        Card(number, name.rstrip(), numbers) if number is not None and len(numbers) == 4 else None
    )
    has_gap = any(len(field.split()) > 1 for field in fields)
    return _Columns(card, is_misaligned, is_misaligned or touches_value or has_gap)


def _cut_field(text: str) -> tuple[str, str]:
    """A comma ends a numeric field early."""
    field, comma, _ = text[:_WIDTH].partition(",")
    return field, text[len(field) + len(comma) :]


def _read_by_blanks(text: str) -> Card | None:
    """The name ends at the first number, or at a tab if one comes before it."""
    match = _BARE_CARD.match(text)
    if match is None:
        return None
    fields = crack(text, match.end())
    name_end = text.find("\t", match.end()) if "\t" in match[0].lstrip() else 0
    starts = (i for i, f in enumerate(fields) if f.starts_like_number and f.column > name_end)
    first = next(starts, len(fields))
    name = " ".join(field.text for field in fields[:first])
    numbers = [
        n
        for field in fields[first:]
        if (n := read_number(field.text)) is not None and not field.is_lone_sign
    ]
    # With three numbers, or one after "mass3.1", it is unclear where the name ends.
    is_whole = len(numbers) in (2, 4) or (len(numbers) == 1 and not _FRACTION.search(name))
    is_readable = len(numbers) == len(fields) - first
    return Card(int(match[1]), name, _padded(numbers)) if is_whole and is_readable else None


def _padded(numbers: list[float]) -> tuple[float, ...]:
    return (*numbers, 0.0, 0.0, 0.0, 0.0)[:4]


def _whole(text: str) -> int | None:
    number = read_number(text)
    return int(number) if number is not None and abs(number) < 1e18 else None
