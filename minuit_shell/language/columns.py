"""A text table as named columns, some of which may hold text or have gaps.

Comments, headings and numbers are those of `tables`, which reads rows of numbers alone.
"""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minuit_shell import capacity
from minuit_shell.errors import InputError, Place
from minuit_shell.language.numbers import read_number
from minuit_shell.language.tables import (
    COMMENT,
    NUMBER_LIKE,
    OVERFLOWED_ROW,
    SPREADSHEET_ERROR,
    Note,
)

_SAMPLE = 500  # lines that settle the layout
_CELL_LINES = 20
_QUOTED = r'"[^"]*"'
_WORD = re.compile(rf"{_QUOTED}|'[^']*'(?!\S)|\S+")
_REMARK = re.compile(rf"{_QUOTED}|(?<=\s)(?!{SPREADSHEET_ERROR.pattern})([#!|].*)")
_GAP = re.compile(
    rf"|-+|\?|\*+|n/?a|nan|null|none|[-+]?inf(inity)?|{SPREADSHEET_ERROR.pattern}", re.I
)
_DIGITS = re.compile(r"[-+]?[.,]?[0-9][0-9.,' ]*(?:[eEdD][-+]?[0-9]+)?")
# A number whose decimal mark is the key. Any other mark groups thousands.
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+]?(?:[1-9][0-9]{{0,2}}(?:[{other}' ][0-9]{{3}})+|[0-9]*)"
        rf"(?:[{mark}][0-9]*)?(?:[eEdD][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}


class Columns(NamedTuple):
    names: list[str]  # one for each column, and empty where the header gives none
    is_named_by_comment: bool  # so that the names may be mere words
    numbers: list[NDArray[np.float64] | None]  # NaN in a gap; None for a column of text
    lines: NDArray[np.int64]  # of each row


def read_columns(lines: Iterator[Place], path: str, note: Note) -> Columns:
    return _Reader(lines, path, note).read()


class _Reader:
    def __init__(self, lines: Iterator[Place], path: str, note: Note) -> None:
        self._path, self._note = path, note
        self._texts: list[str] = []  # of every line, so that line n is at n - 1
        for line in lines:
            self._texts.append(line.text)
            capacity.check_length(line.line)
        _join_broken_cells(self._texts)
        self._filled = [i for i, text in enumerate(self._texts) if text.strip(' \t,;"')]
        sample = [i for i in self._filled if not _is_comment(self._texts[i])][:_SAMPLE]
        self._separator = _separator_of([_without_remark(self._texts[i]) for i in sample])
        rows = [cells for i in sample if any(map(_DIGITS.fullmatch, cells := self._cells(i)))]
        if not rows:
            raise InputError(f"{path} holds no row of numbers")
        self._width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
        self._numeric = _numeric_columns(rows, self._width)

    def read(self) -> Columns:
        start = next((n for n, i in enumerate(self._filled) if self._is_row(i)), None)
        if start is None:
            raise InputError(f"{self._path} holds no column of numbers")
        above = self._filled[:start]
        header, names, is_comment = self._header(above)
        # Below the header, a line with numbers is a row, however faulty.
        faulty = [i for i in above if i > header >= 0 and self._count_numbers(i)]
        for index in above:
            if index != header and index not in faulty and not self._is_comment(index):
                self._note("this line is taken for a heading, and skipped", self._place(index))
        self._width = max(self._width, len(names))
        body = [i for i in (*faulty, *self._filled[start:]) if not self._is_comment(i)]
        numbers = self._plain_numbers(body)
        if numbers is None:
            body = [index for index in body if not self._is_prose(index)]
            numbers = self._any_numbers(body)
        names += [""] * (len(numbers) - len(names))
        return Columns(names, is_comment, numbers, np.array(body) + 1)

    # Lines

    def _place(self, index: int, cell: str = "") -> Place:
        text = self._texts[index]
        return Place(self._path, index + 1, text, max(text.find(cell), 0) if cell else None)

    def _cells(self, index: int) -> list[str]:
        return _split(_without_remark(self._texts[index]), self._separator)

    def _count_numbers(self, index: int) -> int:
        cells = self._cells(index)
        return sum(bool(_DIGITS.fullmatch(cells[i])) for i in self._numeric if i < len(cells))

    def _is_comment(self, index: int) -> bool:
        """A C is no comment's mark where the first column is text, and numbers follow."""
        text = self._texts[index]
        if not _is_comment(text):
            return False
        is_label = text.lstrip()[0] in "Cc" and 0 not in self._numeric
        return not (is_label and self._count_numbers(index) == len(self._numeric))

    def _is_row(self, index: int) -> bool:
        cells = self._cells(index)
        own = [cells[i] for i in self._numeric if i < len(cells)]
        numbers = self._count_numbers(index)
        words = len(own) - numbers - sum(bool(_GAP.fullmatch(cell)) for cell in own)
        is_whole = len(own) == len(self._numeric)
        return not self._is_comment(index) and is_whole and numbers > words

    def _is_prose(self, index: int) -> bool:
        """Such as a footnote, or the header again."""
        cells = self._cells(index)
        if self._width == 1 == len(cells) or self._count_numbers(index):
            return False
        if any(map(NUMBER_LIKE.match, cells)) or all(map(_GAP.fullmatch, cells)):
            return False
        if all(i < len(cells) and _GAP.fullmatch(cells[i]) for i in self._numeric):
            return False
        self._note("this line holds no number, and is skipped", self._place(index))
        return True

    # The header

    def _header(self, above: list[int]) -> tuple[int, list[str], bool]:
        """Its line, its names and whether it is a comment. Without one, the line is -1."""
        plain = [(i, self._names(self._texts[i])) for i in above if self._may_be_header(i)]
        if headers := [(index, names) for index, names in plain if names]:
            (index, names), (last, below) = headers[-2:][0], headers[-1]
            is_marked = all(re.fullmatch(r"[(\[].*|-*", cell) for cell in below)
            is_above_units = last == index + 1 and (self._separator or is_marked)
            return (index, names, False) if is_above_units else (last, below, False)
        for index in reversed(above):
            mark = COMMENT.match(text := self._texts[index])
            if mark and (names := self._names(text[mark.end() :].lstrip("#!% "))):
                return index, names, True
        return -1, [], False

    def _may_be_header(self, index: int) -> bool:
        """A first column may be named c, or #."""
        text = self._texts[index]
        return not _is_comment(text) or text.lstrip()[0] in "Cc" or bool(re.match(r".[,;]", text))

    def _names(self, text: str) -> list[str]:
        """The cells of a line, if they could name the columns."""
        readings = [_split(each, self._separator) for each in (text, _without_remark(text))]
        if not self._separator:  # a name may have blanks, where wider ones part the columns
            readings.append(re.split(r"\s{2,}|\t", text.strip()))
        for cells in readings:
            if len(cells) > self._width and not self._separator:
                continue
            own = [cells[i] for i in self._numeric if i < len(cells)]
            named = own[1:] if len(own) > 2 or any(own[1:]) else own  # an index has no name
            is_full = len(own) == len(self._numeric) and all(named)
            if is_full and not any(map(_DIGITS.fullmatch, own)):
                return cells
        return []

    # The numbers

    def _plain_numbers(self, body: list[int]) -> list[NDArray[np.float64] | None] | None:
        """The quick way, for a table that has only numbers, and no gap."""
        texts = [self._texts[index] for index in body]
        try:
            table = np.loadtxt(texts, delimiter=self._separator or None, comments=None, ndmin=2)
        except ValueError:
            return None
        return list(np.ascontiguousarray(table.T)) if table.shape[1] == self._width else None

    def _any_numbers(self, body: list[int]) -> list[NDArray[np.float64] | None]:
        rows = [self._full_row(index) for index in body]
        numeric = _numeric_columns(rows, self._width)
        mark = self._decimal_mark(body, [[cells[i] for i in numeric] for cells in rows])
        numbers: list[NDArray[np.float64] | None] = [None] * self._width
        for column in numeric:
            values = numbers[column] = np.array([_number(cells[column], mark) for cells in rows])
            for row in np.flatnonzero(np.isnan(values)).tolist():
                if not _GAP.fullmatch(cell := rows[row][column]):
                    cause = f"'{cell[:40]}' is no number, and counts as missing"
                    self._note(cause, self._place(body[row], cell))
                    break
        return numbers

    def _full_row(self, index: int) -> list[str]:
        cells, width = self._cells(index), self._width
        # Spreadsheets leave out the tabs of empty cells at the end.
        is_short = len(cells) <= self._numeric[-1] and self._separator != "\t"
        if is_short or any(map(_DIGITS.fullmatch, cells[width:])):
            cause = f"this row has {len(cells)} cells, but the table has {width} columns"
            raise InputError(cause, self._place(index))
        return (cells + [""] * width)[:width]

    def _decimal_mark(self, body: list[int], rows: list[list[str]]) -> str:
        """The one with which every number makes sense."""
        marks, doubtful = {".", ","}, None
        for index, cells in zip(body, rows, strict=True):
            for cell in cells:
                if cell.isdigit() or not _DIGITS.fullmatch(cell):
                    continue
                possible = {mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(cell)}
                if possible and not possible & marks:
                    cause = "both points and commas occur as decimal marks; use one only"
                    raise InputError(cause, self._place(index, cell))
                marks &= possible or marks
                doubtful = doubtful or ((index, cell) if "," in cell else None)
        if len(marks) == 1:
            return marks.pop()
        if doubtful and self._separator != ";":
            cause = f"the comma in {doubtful[1]} may mark decimals or thousands; write it without"
            raise InputError(cause, self._place(*doubtful))
        return "," if doubtful else "."


def _join_broken_cells(texts: list[str]) -> None:
    """A spreadsheet keeps the line breaks within a quoted cell. The lines that it took go blank."""
    for index, text in enumerate(texts):
        if text.count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', text) and not _is_comment(text):
            following = range(index + 1, min(index + _CELL_LINES, len(texts)))
            last = next((i for i in following if texts[i].count('"') % 2), None)
            if last and re.match(r'([^"]|"")*"([,;\t]|$)', texts[last]):
                joined = " ".join(texts[index : last + 1])
                texts[index : last + 1] = [joined, *[""] * (last - index)]


def _is_comment(text: str) -> bool:
    if not COMMENT.match(text):
        return False
    return not (OVERFLOWED_ROW.fullmatch(text) or SPREADSHEET_ERROR.match(text.lstrip()))


def _without_remark(text: str) -> str:
    return _REMARK.sub(lambda found: "" if found[1] else found[0], text)


def _separator_of(texts: Sequence[str]) -> str:
    """The one that most lines with numbers have; nothing stands for blanks."""
    rows = [re.sub(_QUOTED, "0", text) for text in texts if re.search("[0-9]", text)]

    def are_most(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, row)) for row in rows) > len(rows)

    if are_most(";"):
        return ";"
    if are_most(r"\S[ \t]*\t[ \t]*\S"):
        # Tabs may only align the columns. Then they come in runs, or with blanks between numbers.
        counts = {len(row.split()) for row in rows[len(rows) // 4 :]}
        has_runs = are_most(r"^\t|\t\t|[0-9] +[-+]?[0-9]+\.") or (
            len({row.count("\t") for row in rows[len(rows) // 4 :]}) > 1
        )
        return "" if has_runs and len(counts) == 1 else "\t"
    # In 1,5 2,5 the commas are decimal; and so they are under a header that has none.
    is_decimal = are_most(r"^[^.]*$") and are_most(r"^\s*[-+0-9,eE]*[0-9] +[-+0-9, eE]+$")
    is_lone = bool(texts) and texts[0].strip().isidentifier() and are_most(r"^[^,.]*,[0-9]+\s*$")
    has_names = any("," in text and not re.search("[0-9],", text) for text in texts)
    return "," if are_most(",") and (has_names or not (is_decimal or is_lone)) else ""


def _split(text: str, separator: str) -> list[str]:
    if not separator:
        return [
            word[1:-1] if word[0] == word[-1] in "'\"" else word for word in _WORD.findall(text)
        ]
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # a cell that is too long for it
        cells = text.split(separator)
    return [cell.strip() for cell in cells]


def _numeric_columns(rows: Sequence[Sequence[str]], width: int) -> list[int]:
    """Those in which numbers are no fewer than words."""
    numeric = []
    for column in range(width):
        cells = [row[column] for row in rows if column < len(row)]
        others = [cell for cell in cells if not _is_number(cell)]
        numbers, words = len(cells) - len(others), sum(not _GAP.fullmatch(c) for c in others)
        if numbers >= max(words, 1):
            numeric.append(column)
    return numeric


def _is_number(cell: str) -> bool:
    forms = _WRITTEN_WITH.values()
    return bool(_DIGITS.fullmatch(cell)) and any(form.fullmatch(cell) for form in forms)


def _number(cell: str, mark: str) -> float:
    if not _WRITTEN_WITH[mark].fullmatch(cell):
        return math.nan
    number = read_number(re.sub(rf"[^-+0-9eEdD{mark}]", "", cell).replace(",", "."))
    return math.nan if number is None else number
