"""Columns of numbers, as programs, editors and spreadsheets save them."""

import array
import re
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from minuit_shell import capacity
from minuit_shell.capacity import check_length
from minuit_shell.errors import InputError, Place
from minuit_shell.language.formats import parse_format
from minuit_shell.language.numbers import LARGEST_SINGLE, read_number

Note = Callable[[str, Place], None]

_PLAIN = re.compile(r"[-+.0-9eE \t]*")
COMMENT = re.compile(r"\s*(?:[#!%|*]|//|[Cc](?:\s|$))")
OVERFLOWED_ROW = re.compile(r"\s*\*{3,}+(?=.*[0-9])[-+.0-9eE*\s]*")
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)")
_EMPTY_CELL = re.compile(r"^\t|\t\t|[,;\t] *+$")
_TRAILING_COMMENT = re.compile(r"(?<!\S)[#!|]")
NUMBER_LIKE = re.compile(r"[-+]?(?:\.?[0-9]|(?:nan|inf|infinity|n/?a|null)$)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+(?:[eEdD][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[0-9]{1,3}(?:,[0-9]{3})+\.[0-9]*")
_COMMA_OUTSIDE_QUOTES = re.compile(r'"[^"]*"|(,)')
_MATCH = re.compile(r"(-?)/(.*)/(?:\(([0-9]{1,6}|\*)\))?")


def matching(lines: Iterator[Place], pattern: str) -> Iterator[Place]:
    """/t/ keeps the lines that start with t, /t/(n) looks at column n, /t/(*) anywhere."""
    if not pattern.strip():
        return lines
    found = _MATCH.fullmatch(pattern.strip())
    if not found:
        raise InputError(f"the match {pattern[:80]} should look like /text/ or -/text/")
    drop, text, column = bool(found[1]), found[2], found[3] or "1"
    if column == "*":
        return (line for line in lines if (text in line.text) != drop)
    return (line for line in lines if line.text.startswith(text, int(column) - 1) != drop)


def read_table(
    lines: Iterator[Place], layout: str, width: int | None, most: int | None, note: Note
) -> NDArray[np.float64]:
    """Up to `most` rows of `width` numbers. With no width, every number is a row."""
    numbers = array.array("d")
    wanted = (capacity.VECTOR_LENGTH + 1 if most is None else most) * (width or 1)
    free = layout.strip() in ("", "*")
    rows = _FreeRows(width, note).of(lines) if free else _formatted_rows(lines, layout, width, most)
    for row in rows:
        numbers.extend(row)
        if len(numbers) >= wanted:
            break
    check_length(len(numbers) // (width or 1))
    return np.array(numbers).reshape(-1, width or 1)[:most]


def _formatted_rows(
    lines: Iterator[Place], layout: str, width: int | None, most: int | None
) -> Iterator[list[float]]:
    form = parse_format(layout)
    for line in lines:
        if line.text.strip():
            row = form.read(line, lines, width or most)
            if width and len(row) < width:
                raise InputError(f"the file ends before this row has its {width} numbers", line)
            yield _in_range(row, line)


def _in_range(row: list[float], line: Place) -> list[float]:
    if row and not -LARGEST_SINGLE <= min(row) <= max(row) <= LARGEST_SINGLE:
        raise InputError("a number is too large for single precision", line)
    return row


class _FreeRows:
    """Rows without a format. What could be read in two ways is refused, or remarked on."""

    def __init__(self, width: int | None, note: Note) -> None:
        self._width, self._note = width, note
        self._usual_length = 0  # that of the first row; text before that row is a heading
        self._marks: set[str] = set()  # the decimal marks seen between semicolons
        self._doubted_comma = False

    def of(self, lines: Iterator[Place]) -> Iterator[list[float]]:
        width, remarked = self._width, False
        row: list[float] = []
        for line in lines:
            numbers = self._numbers(line)
            if not numbers:
                continue
            usual = self._usual_length = self._usual_length or len(numbers)
            is_uneven = width and len(numbers) != usual and min(len(numbers), usual) >= width
            if is_uneven and len(numbers) < usual and "" in line.text.split("\t")[:width]:
                raise InputError(f"this row has an empty cell among its first {width}", line)
            if is_uneven and not remarked:
                remarked = True
                self._note(f"this row has {len(numbers)} numbers, but the first has {usual}", line)
            if not row:
                first = line
            row += numbers
            if width is None or len(row) >= width:
                yield _in_range(row[:width], line)
                row = []
            elif _EMPTY_CELL.search(line.text):
                raise InputError(f"this row has an empty cell among its first {width}", line)
            elif not remarked:
                remarked = True
                self._note(f"this line has fewer than {width} numbers; the next completes it", line)
        if row:
            raise InputError(f"the file ends before this row has its {width} numbers", first)

    def _numbers(self, line: Place) -> list[float]:
        if "\t" in line.text and not COMMENT.match(line.text):
            self._check_tabs(line)
        if _PLAIN.fullmatch(line.text):
            try:
                return [float(cell) for cell in line.text.split()]
            except ValueError:
                pass
        if spoilt := SPREADSHEET_ERROR.search(line.text):
            raise InputError(f"'{spoilt[0]}' is no number", line.at(spoilt.start()))
        if COMMENT.match(line.text) and not OVERFLOWED_ROW.fullmatch(line.text):
            return []
        text = _TRAILING_COMMENT.split(line.text, maxsplit=1)[0].rstrip(" \t,;")
        if not text or (not self._usual_length and self._is_heading(text, line)):
            return []
        cells = self._between_semicolons(text, line) if ";" in text else self._cells(text, line)
        surplus = map(read_number, cells[self._width or len(cells) :])
        wanted = [_number(cell, line) for cell in cells[: self._width]]
        return wanted + [number for number in surplus if number is not None]

    def _check_tabs(self, line: Place) -> None:
        """Between tabs a cell is one number. Equal runs of tabs only align the columns."""
        text = _TRAILING_COMMENT.split(line.text, maxsplit=1)[0].strip()
        if ";" in text or not NUMBER_LIKE.match(text.lstrip('"')):
            return
        cells, gaps = re.split(r"\t+", text), re.findall(r"\t+", text)
        for cell in cells[: self._width] if gaps else ():
            if re.fullmatch(r' *"?[-+]?[0-9.]+(,[0-9.]+)+([eEdD][-+]?[0-9]+)?"? *', cell):
                cause = f"{cell.strip()} may be one number or two; write it without a comma"
                raise InputError(cause, line.at(line.text.find(cell)))
        least = min(map(len, gaps), default=0)
        if self._width and " " not in text and any(len(g) > least for g in gaps[: self._width - 1]):
            cause = f"this row has an empty cell among its first {self._width}"
            raise InputError(f"{cause}; if the tabs only align it, use blanks", line)

    def _is_heading(self, text: str, line: Place) -> bool:
        words = re.findall(r'[^\s,;"]+', text)
        are_numbers = [read_number(word) is not None for word in words]
        numbers, others = sum(are_numbers), are_numbers.count(False)
        has_word = any(word[0].isalpha() and not NUMBER_LIKE.match(word) for word in words)
        if words and NUMBER_LIKE.match(words[0]):  # a title such as "1998 muon data"
            if not has_word or numbers >= others or all(are_numbers[: self._width]):
                return False
        elif numbers > others or (numbers and not has_word):
            return False
        self._note("this line is taken for a heading, and skipped", line)
        return True

    def _between_semicolons(self, text: str, line: Place) -> list[str]:
        cells = [cell.strip(' \t"') for cell in text.split(";")[: self._width]]
        self._marks.update(mark for mark in ".," if any(mark in cell for cell in cells))
        if len(self._marks) > 1:
            cause = "both points and commas occur in the numbers, so either may mark thousands"
            raise InputError(f"{cause}; save the file with one decimal mark only", line)
        return [cell.replace(",", ".") for cell in cells]

    def _cells(self, text: str, line: Place) -> list[str]:
        if "," in text and ("," in self._marks or line.text.rstrip().endswith(";")):
            return self._between_semicolons(text, line)
        if "," in text:
            self._check_commas(text.split(), line)
        pieces = _COMMA_OUTSIDE_QUOTES.sub(lambda m: "\n" if m[1] else m[0], text).split("\n")
        return [cell.strip('"') for piece in pieces for cell in piece.split() or [""]]

    def _check_commas(self, words: list[str], line: Place) -> None:
        """Commas separate numbers, as in PAW, unless they look like part of one."""
        doubtful = [word for word in words if "," in word]
        decimal = all(map(_DECIMAL_COMMA.fullmatch, doubtful)) and "." not in line.text
        if len(words) == 1:
            if decimal and self._width is None and not self._doubted_comma:
                self._doubted_comma = True
                self._note(f"{words[0]} is read as two numbers, not as a decimal comma", line)
        elif len(words) >= (self._width or 0) and (
            decimal or all(map(_THOUSANDS.fullmatch, doubtful))
        ):
            raise InputError(
                f"{doubtful[0]} may be one number or two; use decimal points, "
                "or semicolons between the columns",
                line.at(line.text.find(doubtful[0])),
            )


def _number(cell: str, line: Place) -> float:
    value = read_number(cell)
    if value is not None:
        return value
    if not cell:
        raise InputError("this row has an empty cell", line)
    raise InputError(f"'{cell[:40]}' is no number", line.at(max(line.text.find(cell), 0)))
