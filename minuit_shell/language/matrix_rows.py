"""The rows after SET COVARIANCE: a triangle of numbers, in eleven-column or free format."""

from __future__ import annotations

import re
from collections.abc import Sequence

from minuit_shell.errors import InputError, Place
from minuit_shell.language.fields import read_number, without_comment

_WIDTH, _PER_ROW, _IMPLIED_DECIMALS = 11, 7, 4
# An exponent stops at two digits if the next number's leading digit follows at once.
_TOKEN = re.compile(
    r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d\d(?=\d\.)|[ED][-+]?\d+|[-+]\d{3}(?![\d.]))?",
    re.I | re.A,
)


def is_matrix_row(text: str) -> bool:
    start = text.lstrip()[:1]
    return bool(start) and start in "+-.0123456789" and "'" not in text


def count_numbers(row: Place) -> int:
    return len(_tokens(row))


def read_triangle(rows: Sequence[Place], count: int, command: Place) -> list[float]:
    """The `count` numbers that the rows hold."""
    numbers = [number for row in rows for number in _read_row(row, keep_blanks=False)]
    if len(numbers) < count and all(map(_keeps_columns, rows)):
        numbers = [number for row in rows for number in _read_row(row, keep_blanks=True)][:count]
    if len(numbers) != count:
        raise InputError(
            f"the variable parameters need a triangle of {count} numbers, "
            f"but {len(numbers)} follow",
            command,
        )
    return numbers


def _tokens(row: Place) -> list[re.Match[str]]:
    text = row.text[: len(row.text) - len(row.text.lstrip())] + without_comment(row.text)
    stray = re.search(r"[^\s,]", _TOKEN.sub(lambda match: " " * len(match[0]), text))
    if stray:
        raise InputError("this is no number, and the matrix is not complete", row.at(stray.start()))
    return list(_TOKEN.finditer(text))


def _keeps_columns(row: Place) -> bool:
    """Whether each number has one of the seven classic fields to itself."""
    spans = [(token.start() // _WIDTH, (token.end() - 1) // _WIDTH) for token in _tokens(row)]
    fields = {first for first, last in spans if first == last < _PER_ROW}
    return len(fields) == len(spans) and "\t" not in row.text


def _read_row(row: Place, keep_blanks: bool) -> list[float]:
    """In the classic columns a blank field is 0, and a number with no point has four decimals."""
    implied = _IMPLIED_DECIMALS if _keeps_columns(row) else 0
    numbers = {token.start(): read_number(token[0], implied) or 0.0 for token in _tokens(row)}
    if not keep_blanks:
        return list(numbers.values())
    by_field = {start // _WIDTH: number for start, number in numbers.items()}
    return [by_field.get(field, 0.0) for field in range(_PER_ROW)]
