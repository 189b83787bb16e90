"""The line-printer plot of SCAN and MNCONTOUR."""

from collections.abc import Sequence
from typing import NamedTuple

from minuit_shell.engine.arithmetic import THOUSANDTH
from minuit_shell.engine.ranges import Bins, round_range
from minuit_shell.language.fortran_fields import general
from minuit_shell.session.messages import PrintSettings

ORIGIN = " "  # as the first symbol, it marks where the axes cross
_OVERPRINT = "&"
_LARGEST = 1e300  # beyond this a range would overflow
_MOST_SORTED = 200


class Mark(NamedTuple):
    x: float
    y: float
    symbol: str


def point_plot(marks: Sequence[Mark], page: PrintSettings) -> list[str]:
    marks = [mark for mark in marks if abs(mark.x) < _LARGEST and abs(mark.y) < _LARGEST]
    if len(marks) < 2:
        return []
    xs, ys = [mark.x for mark in marks], [mark.y for mark in marks]
    top = max(ys) + (max(ys) == min(ys))
    columns = _axis(min(xs), max(xs), min(page.page_width - 20, 100))
    rows = _axis(min(ys), top, page.page_length)
    centre = Mark(0.5 * (columns.low + columns.high), 0.5 * (rows.low + rows.high), ORIGIN)
    grid = _background(columns, rows, marks[0] if marks[0].symbol == ORIGIN else centre)
    for mark in _drawing_order(marks):
        row, column = _cell(mark, columns, rows)
        under = grid[row][column]
        grid[row][column] = mark.symbol if under in (".", " ", mark.symbol) else _OVERPRINT
    return [*_labelled_rows(grid, rows), *_footer(grid, columns)]


def _axis(low: float, high: float, wanted: int) -> Bins:
    margin = THOUSANDTH * (high - low)
    return round_range(low - margin, high + margin, max(wanted, 10))


def _cell(mark: Mark, columns: Bins, rows: Bins) -> tuple[int, int]:
    per_x, per_y = 1 / columns.width, 1 / rows.width
    column = int(per_x * mark.x + (-per_x * columns.low + 2))
    row = int(rows.number - per_y * mark.y - (-per_y * rows.low - 2))
    return min(max(row - 1, 0), rows.number + 1), min(max(column - 1, 0), columns.number + 1)


def _background(columns: Bins, rows: Bins, origin: Mark) -> list[list[str]]:
    axis_row, axis_column = _cell(origin, columns, rows)
    dotted_rows = 0, axis_row, rows.number + 1
    dotted_columns = 0, axis_column, columns.number + 1
    return [
        ["." if i in dotted_rows or j in dotted_columns else " " for j in range(columns.number + 2)]
        for i in range(rows.number + 2)
    ]


def _drawing_order(marks: Sequence[Mark]) -> list[Mark]:
    """From the top down, by a bubble sort that swaps ties: their order decides each overprint."""
    if len(marks) > _MOST_SORTED:  # more than MINUIT could hold, so any order will do
        return list(marks)
    ordered = list(marks)
    for unsorted in range(len(ordered) - 1, 0, -1):
        swapped = False
        for i in range(unsorted):
            if not ordered[i].y > ordered[i + 1].y:
                ordered[i], ordered[i + 1], swapped = ordered[i + 1], ordered[i], True
        if not swapped:
            break
    return ordered


def _labelled_rows(grid: list[list[str]], rows: Bins) -> list[str]:
    lines = []
    for i, cells in enumerate(grid):
        labelled = i % 2 == 0 or i == len(grid) - 1
        label = f" {general(rows.high - i * rows.width, 14, 7)} .." if labelled else " " * 18
        lines.append(label + "".join(cells))
    return lines


def _footer(grid: list[list[str]], columns: Bins) -> list[str]:
    ticks = range((len(grid[0]) + 9) // 10)
    labels = "".join(general(columns.low + tick * 10 * columns.width, 10, 4) for tick in ticks)
    overprinted = any(_OVERPRINT in cells for cells in grid)
    remark = f"   Overprint character is {_OVERPRINT}" if overprinted else ""
    return [
        " " * 18 + "/".ljust(10) * len(ticks),
        " " * 12 + labels,
        f"{'':25}ONE COLUMN={general(columns.width, 13, 7)}{remark}",
    ]
