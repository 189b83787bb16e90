"""Pictures as lines of text: in Braille dots where the terminal has them, else in ASCII."""

import contextlib
import itertools
import math
import os
import textwrap
from collections.abc import Iterator
from typing import NamedTuple, TextIO

from minuit_shell.engine.arithmetic import Array
from minuit_shell.models.picture import FitPicture
from minuit_shell.plots.pictures import DOUBTFUL_LABEL, Graph, Matrix, Picture, Point

_BRAILLE = 0x2800
_DOT_BITS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))  # by row, then column
_USUAL_COLUMNS, _USUAL_ROWS = 80, 24
_LEAST_COLUMNS, _LEAST_PLOT_ROWS, _MOST_PLOT_ROWS = 40, 8, 20
_ROWS_OF_TEXT = 9  # title, axis, labels, legend and the next prompt
_PULL_ROWS = 5
_NAME_WIDTH = 10
_CURVE_KEYS = "123456789abcdefghijklmnopqrstuvwxyz"
_SHADE_STEPS = (0.1, 0.3, 0.6, 0.9)


class Screen(NamedTuple):
    columns: int = _USUAL_COLUMNS
    rows: int = _USUAL_ROWS
    unicode: bool = False

    def glyphs(self, fine: str, plain: str) -> str:
        return fine if self.unicode else plain


def screen_for(stream: TextIO | None, page_width: int) -> Screen:
    """A file or a pipe gets plain ASCII in 80 columns; a terminal, what it can show."""
    with contextlib.suppress(AttributeError, OSError, ValueError):
        if stream is not None:
            columns, rows = os.get_terminal_size(stream.fileno())
            able = "utf" in stream.encoding.lower() and os.environ.get("TERM") != "dumb"
            return Screen(min(columns or _USUAL_COLUMNS, page_width), rows or _USUAL_ROWS, able)
    return Screen(min(_USUAL_COLUMNS, page_width))


def draw(picture: Picture, screen: Screen) -> list[str]:
    screen = screen._replace(columns=max(screen.columns, _LEAST_COLUMNS) - 1)
    if isinstance(picture, FitPicture):
        lines = _fit(picture, screen)
    else:
        lines = _graph(picture, screen) if isinstance(picture, Graph) else _matrix(picture, screen)
    return ["", *(line[: screen.columns].rstrip() for line in lines)]


class _Axis:
    """A range with a margin, and round numbers within it."""

    def __init__(self, values: list[float], tick_count: int) -> None:
        low, high = min(values), max(values)
        margin = max(0.03 * (high - low), 1e-13 * abs(low), 1e-290) if high > low else abs(low) or 1
        self.low, self.high = low - margin, high + margin
        rough = (self.high - self.low) / tick_count
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(m * power for m in (1, 2, 5, 10, 20) if m * power >= rough)
        numbers = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        size = max(abs(self.low), abs(self.high))
        digits = max(math.floor(math.log10(size)) - math.floor(math.log10(step)) + 1, 5)
        self.ticks = {number * step: f"{number * step:.{digits}g}" for number in numbers}

    def position(self, value: float, count: int) -> int:
        share = (value - self.low) / (self.high - self.low)
        return min(max(int(share * count), 0), count - 1)


class _Canvas:
    """Cells of 2 × 4 dots, any of which a character may cover."""

    def __init__(self, x: _Axis, y: _Axis, columns: int, rows: int) -> None:
        self._x, self._y, self._columns, self._rows = x, y, columns, rows
        self._dots = [[0] * columns for _ in range(rows)]
        self._marks: dict[tuple[int, int], str] = {}

    def cell(self, point: Point) -> tuple[int, int]:
        down, across = self._dot(point)
        return down // 4, across // 2

    def line(self, start: Point, end: Point) -> None:
        (down0, across0), (down1, across1) = self._dot(start), self._dot(end)
        steps = max(abs(down1 - down0), abs(across1 - across0), 1)
        for step in range(steps + 1):
            down = round(down0 + (down1 - down0) * step / steps)
            across = round(across0 + (across1 - across0) * step / steps)
            self._dots[down // 4][across // 2] |= _DOT_BITS[down % 4][across % 2]

    def rule(self, height: float, symbol: str) -> None:
        """A dashed line across, behind what is drawn already."""
        row, _ = self.cell((self._x.low, height))
        for column in range(self._columns):
            if not self._dots[row][column]:
                self._marks[row, column] = symbol

    def mark(self, point: Point, symbol: str) -> None:
        self._marks[self.cell(point)] = symbol

    def mark_behind(self, point: Point, symbol: str) -> None:
        row, column = self.cell(point)
        if not self._dots[row][column]:
            self._marks.setdefault((row, column), symbol)

    def framed(self, margin: int, screen: Screen) -> Iterator[str]:
        """The rows, each after its piece of the y axis."""
        side, tick = list(screen.glyphs("│┤", "|+"))
        labels = {self.cell((self._x.low, y))[0]: label for y, label in self._y.ticks.items()}
        for row, cells in enumerate(self._drawn_rows(screen)):
            yield f"{labels.get(row, ''):>{margin - 1}} {tick if row in labels else side}{cells}"

    def floor(self, name: str, margin: int, screen: Screen) -> Iterator[str]:
        """The x axis, its numbers and its name."""
        corner, line, tick = list(screen.glyphs("└─┬", "+-+"))
        labels = {self.cell((x, self._y.low))[1]: label for x, label in self._x.ticks.items()}
        yield (
            " " * margin
            + corner
            + "".join(tick if c in labels else line for c in range(self._columns))
        )
        yield _spread({margin + 1 + column: label for column, label in labels.items()}, screen)
        yield " " * (margin + 1) + name.center(self._columns)

    def _drawn_rows(self, screen: Screen) -> Iterator[str]:
        for row, cells in enumerate(self._dots):
            yield "".join(
                self._marks.get((row, column))
                or (screen.glyphs(chr(_BRAILLE + dots), "*") if dots else " ")
                for column, dots in enumerate(cells)
            )

    def _dot(self, point: Point) -> tuple[int, int]:
        up = self._y.position(point[1], 4 * self._rows)
        return 4 * self._rows - 1 - up, self._x.position(point[0], 2 * self._columns)


def _graph(graph: Graph, screen: Screen) -> Iterator[str]:
    xs, ys = map(list, zip(*graph.points, strict=True))
    rows = min(max(screen.rows - _ROWS_OF_TEXT, _LEAST_PLOT_ROWS), _MOST_PLOT_ROWS)
    x, y = _Axis(xs, screen.columns // 11), _Axis(ys, max(rows // 2 - 1, 4))
    margin = max(map(len, y.ticks.values()), default=0) + 2
    columns = screen.columns - margin - 1
    canvas = _Canvas(x, y, columns, rows)
    legend = list(_paint(graph, canvas, screen))
    yield from _wrapped(graph.title, screen)
    yield f" {graph.y_label}"
    yield from canvas.framed(margin, screen)
    yield from canvas.floor(graph.x_label, margin, screen)
    for symbol, meaning in legend:
        yield from _wrapped(f"{symbol} {meaning}", screen)


def _fit(fit: FitPicture, screen: Screen) -> Iterator[str]:
    """The line is the fit. Its band and the terms are marked only where they stand apart."""
    rows = min(max(screen.rows - _ROWS_OF_TEXT - 2, _LEAST_PLOT_ROWS), _MOST_PLOT_ROWS)
    x, y = _Axis(fit.grid.tolist(), screen.columns // 11), _Axis(list(fit.y_range), rows // 2)
    reach = max(3.0, abs(fit.pulls).max(initial=0))
    pull = _Axis([-reach, reach], 3)
    margin = max(map(len, [*y.ticks.values(), *pull.ticks.values()])) + 2
    columns = screen.columns - margin - 1
    canvas, pulls = _Canvas(x, y, columns, rows), _Canvas(x, pull, columns, _PULL_ROWS)

    def seen(xs: Array, ys: Array) -> list[Point]:
        return [p for p in zip(xs.tolist(), ys.tolist(), strict=True) if y.low <= p[1] <= y.high]

    for start, end in itertools.pairwise(seen(fit.grid, fit.curve)):
        canvas.line(start, end)
    edges = [] if fit.band is None else [fit.curve - fit.band, fit.curve + fit.band]
    legend = ["o data", f"{screen.glyphs('⠒', '*')} fit", *[": one error"] * bool(edges)]
    marked = [(":", edge) for edge in edges]
    for key, (label, heights) in zip(_CURVE_KEYS, fit.terms, strict=False):
        marked.append((key, heights))
        legend.append(f"{key} {label}{'' if fit.shows(heights) else ' (off scale)'}")
    for symbol, heights in marked:
        for point in seen(fit.grid, heights):
            if symbol == ":" or canvas.cell(point)[1] % 3 == 0:
                canvas.mark_behind(point, symbol)
    for point in seen(fit.x, fit.y):
        canvas.mark(point, "o")
    pulls.rule(0, screen.glyphs("╌", "-"))
    for point in zip(fit.x.tolist(), fit.pulls.tolist(), strict=True):
        pulls.mark(point, "o")

    yield from _wrapped(fit.title, screen)
    yield f" {fit.y_label}"
    yield from canvas.framed(margin, screen)
    yield " pull"
    yield from pulls.framed(margin, screen)
    yield from pulls.floor(fit.x_label, margin, screen)
    entries = "   ".join(entry.replace(" ", "\0") for entry in legend)  # each stays on one line
    yield from (line.replace("\0", " ") for line in _wrapped(entries, screen))
    yield from _wrapped(fit.caption, screen)


def _paint(graph: Graph, canvas: _Canvas, screen: Screen) -> Iterator[tuple[str, str]]:
    """Draw, and give each symbol that was used with its meaning."""
    for stroke in (stroke for curve in graph.curves for stroke in curve.strokes):
        for start, end in itertools.pairwise([stroke[0], *stroke]):
            canvas.line(start, end)
    if graph.level:
        dash = screen.glyphs("╌", "-")
        canvas.rule(graph.level.height, dash)
        yield dash, graph.level.label
    for key, curve in zip(itertools.cycle(_CURVE_KEYS), graph.curves):
        if curve.label:
            points = [point for stroke in curve.strokes for point in stroke]
            canvas.mark(min(points), key)
            canvas.mark(max(points), key)
            yield key, curve.label
    for point in graph.doubtful:
        canvas.mark(point, "?")
    if graph.doubtful:
        yield "?", DOUBTFUL_LABEL
    canvas.mark(graph.minimum, "+")
    yield "+", graph.minimum_label


def _spread(labels: dict[int, str], screen: Screen) -> str:
    """Each label centred on its column, unless it would touch the one before."""
    line = ""
    for column, label in sorted(labels.items()):
        start = min(column - len(label) // 2, screen.columns - len(label))
        if start > len(line):
            line = line.ljust(start) + label
    return line


def _matrix(matrix: Matrix, screen: Screen) -> Iterator[str]:
    """Numbers where they fit, else just a sign; either way with a shade for the strength."""
    room = screen.columns - _NAME_WIDTH - 5
    matrix = matrix.strongest(room // 2)
    size, shades = len(matrix.names), screen.glyphs(" ░▒▓█", " .:*#")
    width = 8 if 8 * size <= room else 2

    def cell(entry: float) -> str:
        shade = shades[sum(abs(entry) >= step for step in _SHADE_STEPS)]
        if width > 2:
            return f" {shade * 2}{entry:+.2f}"
        return ("-" if entry <= -_SHADE_STEPS[0] else shade) + shade

    yield from _wrapped(matrix.title, screen)
    for index, (name, row) in enumerate(zip(matrix.names, matrix.entries.tolist(), strict=True)):
        key = f"{index + 1:3d}" if width == 2 else ""
        yield f" {name[:_NAME_WIDTH]:>{_NAME_WIDTH}}{key} {''.join(map(cell, row))}"
    if width == 2:
        keys = {_NAME_WIDTH + 6 + 2 * i: str(i + 1) for i in (0, *range(4, size, 5))}
        yield _spread(keys, screen)
    else:
        yield " " * (_NAME_WIDTH + 2) + "".join(f"{name[:7]:>8}" for name in matrix.names)
    scale = "  ".join(f"{s} {step}" for s, step in zip(shades[1:], _SHADE_STEPS, strict=True))
    yield f" strength from: {scale}" + "   - negative" * (width == 2)


def _wrapped(text: str, screen: Screen) -> list[str]:
    return textwrap.wrap(text, screen.columns, initial_indent=" ", subsequent_indent="   ")
