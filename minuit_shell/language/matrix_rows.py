"""The rows after SET COVARIANCE: a triangle of numbers, in eleven-column or free format."""

import itertools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from minuit_shell.errors import InputError, Place
from minuit_shell.language.fields import is_number, read_number, splits_number, without_comment

_WIDTH, _PER_ROW, _IMPLIED_DECIMALS = 11, 7, 4
# A number ends at a blank, a comma or a sign. An exponent of two digits ends it too, since
# Fortran writes the next one straight after it.
_NUMBER = re.compile(
    r"[-+]?(?:\d++\.?\d*+|\.\d++)"
    r"(?:[ED][-+]?\d\d(?=\d?\.)|(?:[ED][-+]?\d++|[-+]\d{3}(?![\d.]))?(?![^\s,+-]))",
    re.I | re.A,
)
_GAP = re.compile(r"[\s,]*")


class Triangle(NamedTuple):
    numbers: list[float]
    doubt: str = ""  # what its author may have meant otherwise


def is_matrix_row(text: str) -> bool:
    start = text.lstrip()[:1]
    return bool(start) and start in "+-.0123456789" and "'" not in text


def count_numbers(row: Place) -> int:
    return len(_written_numbers(row))


def read_triangle(rows: Sequence[Place], count: int, command: Place) -> Triangle:
    """The `count` numbers that the rows hold."""
    by_columns = [fields for row in rows if (fields := _classic_fields(row))]
    if len(by_columns) == len(rows) == math.ceil(count / _PER_ROW):
        fields = [field for row_fields in by_columns for field in row_fields]
        filled = [field for field in fields if field.strip()]
        return _as_of_old(filled if len(filled) == count else fields, count)  # as when indented
    numbers = [read_number(text) or 0.0 for row in rows for text in _written_numbers(row)]
    if len(numbers) != count:
        cause = f"the variable parameters need a triangle of {count} numbers"
        raise InputError(f"{cause}, but {len(numbers)} follow", command)
    return Triangle(numbers)


def _as_of_old(fields: list[str], count: int) -> Triangle:
    """A blank field is 0, a number with no point has four decimals, and any surplus is dropped."""
    numbers = [read_number(field, _IMPLIED_DECIMALS) or 0.0 for field in fields[:count]]
    if any(field.strip() for field in fields[count:]):
        return Triangle(numbers, f"only {count} numbers are needed, and the rest are ignored")
    if count and not fields[count - 1].strip():
        return Triangle(numbers, f"{count} numbers are needed, and those missing are taken as 0")
    if any(number and "." not in field for number, field in zip(numbers, fields, strict=False)):
        return Triangle(numbers, "in these columns a number with no point has four decimals")
    return Triangle(numbers)


def _classic_fields(row: Place) -> list[str] | None:
    """The seven fields of eleven columns, if each number has one of them to itself."""
    text = _uncommented(row)
    fields = [text[start : start + _WIDTH] for start in range(0, _PER_ROW * _WIDTH, _WIDTH)]
    fits = len(text) <= _PER_ROW * _WIDTH and "\t" not in text
    if not (fits and all(len(field.split()) < 2 and is_number(field) for field in fields)):
        return None
    return None if any(itertools.starmap(splits_number, itertools.pairwise(fields))) else fields


def _written_numbers(row: Place) -> list[str]:
    if fields := _classic_fields(row):
        return [field for field in fields if field.strip()]
    text, numbers, position = _uncommented(row), [], 0
    while (gap := _GAP.match(text, position)) and gap.end() < len(text):
        number = _NUMBER.match(text, gap.end())
        if number is None:
            cause = "this is no number, or it runs into the next, so the matrix is not complete"
            raise InputError(cause, row.at(gap.end()))
        numbers.append(number[0])
        position = number.end()
    return numbers


def _uncommented(row: Place) -> str:
    return row.text[: row.indentation] + without_comment(row.text)
