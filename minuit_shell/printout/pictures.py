"""Scans, contours and contour maps, with the lines that go round them."""

import bisect
import string

import numpy as np

from minuit_shell.engine.arithmetic import HUNDREDTH, divide
from minuit_shell.engine.results import Contour, Grid, Scan
from minuit_shell.language.fortran_fields import general, integer
from minuit_shell.printout.point_plot import ORIGIN, Mark, point_plot
from minuit_shell.printout.tables import short_name
from minuit_shell.session.session import FitSession

_LEVEL_SYMBOLS = string.digits + "ABCDEFGHIJ"
_MOST_PLOTTED = 100


def scan_plot(session: FitSession, scan: Scan) -> list[str]:
    points = zip(scan.values.tolist(), scan.fvals.tolist(), strict=True)
    marks = [Mark(*scan.start, ORIGIN), Mark(*scan.start, "X"), *(Mark(*p, "*") for p in points)]
    throw, name = integer(session.messages.printing.page_throw, 1), short_name(session, scan.number)
    heading = f"{throw}SCAN OF PARAMETER NO.{scan.number:3d},  {name}"
    return [heading, *point_plot(marks, session.messages.printing)]


def contour_plot(session: FitSession, contour: Contour) -> list[str]:
    x, y = contour.numbers
    marks = [
        Mark(*contour.centre, ORIGIN),
        *(Mark(*p, "X") for p in contour.points[:_MOST_PLOTTED]),
    ]
    return [
        f" Y-AXIS: PARAMETER {y:3d}  {short_name(session, y)}",
        *point_plot(marks, session.messages.printing),
        f"{'':25}X-AXIS: PARAMETER {x:3d}  {short_name(session, x)}",
    ]


def contour_points(session: FitSession, contour: Contour) -> list[str]:
    entries = [
        f"{index:5d}{general(x, 13, 5)}{general(y, 13, 5)}"
        for index, (x, y) in enumerate(contour.points, start=1)
    ]
    half = (len(entries) + 1) // 2
    names = "   ".join(short_name(session, number) for number in contour.numbers)
    return [
        "",
        f"{len(entries):5d} POINTS ON CONTOUR.   FMIN={general(contour.fval, 13, 5)}"
        f"   ERRDEF={general(contour.errordef, 11, 3)}",
        f"{'':9}{names}{'':18}{names}",
        *(" " + (" " * 10).join(entries[row::half]) for row in range(half)),
    ]


def contour_map(session: FitSession, grid: Grid) -> list[str]:
    (x, y), edges = grid.numbers, grid.x_edges.tolist()
    columns, low, high = len(edges) - 1, edges[0], edges[-1]
    position = divide((grid.centre[0] - low) * columns, high - low)
    centre = int(position) if 0 <= position < columns else columns - 1 if position > 0 else 0
    zero = next((i for i in range(columns) if edges[i] < 0 < edges[i + 1]), None)
    ticks = "".join("I" if i in (0, centre, columns - 1) else " " for i in range(columns))
    return [
        f" Y-AXIS: PARAMETER {y:3d}: {short_name(session, y)}",
        *([] if zero is None else [" " * (13 + zero) + "X=0"]),
        *(_map_row(grid, row, centre, zero) for row in range(len(grid.y_edges) - 1)),
        " " * 14 + ticks,
        *_scale(columns, _label(low), _label(grid.centre[0]), _label(high)),
        f"       X-AXIS: PARAMETER{x:3d}: {short_name(session, x)}"
        f"  ONE COLUMN={_label((high - low) / columns)}",
        f" FUNCTION VALUES: F(I)={_label(grid.fval)} +{_label(grid.errordef)} *I**2",
    ]


def _map_row(grid: Grid, row: int, centre: int, zero: int | None) -> str:
    upper, lower = grid.y_edges[row : row + 2].tolist()
    columns = len(grid.x_edges) - 1
    if lower < 0 < upper:
        cells = ["+" if i == zero else "-" for i in range(columns)]
    elif lower < grid.centre[1] < upper:
        cells = ["*"] * columns
    else:
        cells = [":" if i == zero else "*" if i == centre else " " for i in range(columns)]

    levels = [grid.fval + grid.errordef * k * k for k in range(len(_LEVEL_SYMBOLS))]
    levels[0] += HUNDREDTH * grid.errordef
    band = grid.fvals[row : row + 2]
    corners = np.concatenate([band[:, :-1], band[:, 1:]])
    for i, (lowest, highest) in enumerate(zip(corners.min(0), corners.max(0), strict=True)):
        level = bisect.bisect_right(levels, lowest)
        if level < len(levels) and levels[level] < highest:
            cells[i] = _LEVEL_SYMBOLS[level]
    height = (grid.y_edges.item(0) - grid.y_edges.item(-1)) / (len(grid.y_edges) - 1)
    return f" {_label(lower + 0.5 * height)} {''.join(cells)}"


def _scale(columns: int, low: str, centre: str, high: str) -> list[str]:
    if columns <= 26:
        gap = max(columns - 12, 2)
        return [" " * 8 + low + " " * gap + high, " " * (14 + gap // 2) + centre]
    gap = max(columns - 24, 2) // 2
    return [" " * 8 + low + " " * gap + centre + " " * (gap - 6 if gap > 10 else gap) + high]


def _label(value: float) -> str:
    return general(value, 12, 4)
