"""The named cuts $1 to $99, and their files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from minuit_shell.errors import InputError, Place
from minuit_shell.hbook.axis import singles
from minuit_shell.hbook.ntuples import Array
from minuit_shell.language.numbers import read_number
from minuit_shell.language.text import read_file
from minuit_shell.paw.formulas import check_numbers

_FILE_HEADING = "# Paw Cut File V1.0"
_BARE_NUMBERS = re.compile(r"(?:[0-9\s()]|\.(?:AND|OR|NOT)\.)*", re.IGNORECASE)
_CUT_HEADING = re.compile(r"CUT\s*([0-9]{1,9})\s+(EXPR|GRAF)", re.IGNORECASE)


class GraphicalCut(NamedTuple):
    """An interval of one expression, or a polygon in the plane of two."""

    expressions: tuple[str, ...]  # y first
    points: tuple[tuple[float, float], ...]  # the interval's ends, or each corner's x and y

    def holds(self, *values: Array) -> Array:
        check_numbers(*values)
        if len(values) == 1:
            low, high = singles(self.points[0])
            return np.asarray((low <= values[0]) & (values[0] < high))
        y, x = values
        corners, inside = singles(self.points), np.zeros(len(x), bool)
        for (x1, y1), (x2, y2) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            # Count the sides that a ray to the right crosses.
            inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
        return inside

    def __str__(self) -> str:
        points = " ".join(f"({a:g},{b:g})" for a, b in self.points)
        return f"{'%'.join(self.expressions)} within {points}"


Cut = str | GraphicalCut


class Cuts(dict[int, Cut]):
    def __init__(self, _owner: object = None) -> None:
        super().__init__()

    def __missing__(self, number: int) -> Cut:
        raise InputError(f"the cut ${number} is not defined")

    def chosen(self, number: int) -> dict[int, Cut]:
        """One cut, or for 0 all in rising order."""
        return {number: self[number]} if number else dict(sorted(self.items()))

    def with_dollars(self, text: str) -> str:
        """Older macros join cuts by their bare numbers, as in 1.and..not.2."""
        if not _BARE_NUMBERS.fullmatch(text) or "." not in text:
            return text
        return re.sub(r"[0-9]+", lambda number: f"${number[0]}", text)

    def expanded(self, text: str) -> str:
        """With the text of each cut in place of its name, one level deep."""
        return re.sub(r"\$([0-9]{1,9})", lambda name: str(self.get(int(name[1]), name[0])), text)


def cut_number(name: str) -> int:
    if not re.fullmatch(r"\$?[0-9]{1,9}", name):
        raise InputError(f"a cut is named $1, $2 and so on, not {name[:40]}")
    return int(name.removeprefix("$"))


def cut_file_lines(cuts: Mapping[int, Cut]) -> Iterator[str]:
    yield _FILE_HEADING
    for number, cut in cuts.items():
        if isinstance(cut, str):
            yield from (f"CUT {number:3d} EXPR", cut)
            continue
        yield from (f"CUT {number:3d} GRAF", str(len(cut.expressions)), *cut.expressions)
        if len(cut.expressions) == 2:
            yield str(len(cut.points))
        yield from (f"{a!r} {b!r}" for a, b in cut.points)


def read_cut_file(lines: Iterable[Place], path: str) -> dict[int, Cut]:
    filled = (line._replace(text=line.text.strip()) for line in lines if line.text.strip())
    first = next(filled, Place(path, 1))
    if not _is_heading(first):
        raise InputError(f"a file of cuts begins with the line {_FILE_HEADING}", first)
    cuts: dict[int, Cut] = {}
    for line in filled:
        if heading := _CUT_HEADING.fullmatch(line.text):
            body = _CutBody(filled, line)
            is_formula = heading[2].upper() == "EXPR"
            cuts[int(heading[1])] = body.line().text if is_formula else body.graphical()
        elif not line.text.startswith("#"):
            raise InputError(f"expected a line such as CUT 1 EXPR, not {line.text[:80]}", line)
    return cuts


class _CutBody(NamedTuple):
    lines: Iterator[Place]
    heading: Place

    def line(self) -> Place:
        line = next(self.lines, None)
        if line is None or _CUT_HEADING.fullmatch(line.text):
            raise InputError("this cut is incomplete", self.heading)
        return line

    def graphical(self) -> GraphicalCut:
        rank = self._count("1 or 2 expressions", range(1, 3))
        expressions = tuple(self.line().text for _ in range(rank))
        corners = 1 if rank == 1 else self._count("3 or more corners", range(3, 10**9))
        return GraphicalCut(expressions, tuple(self._pair() for _ in range(corners)))

    def _count(self, wanted: str, allowed: range) -> int:
        line = self.line()
        if not re.fullmatch("[0-9]{1,9}", line.text) or int(line.text) not in allowed:
            raise InputError(f"a graphical cut has {wanted}, not {line.text[:40]}", line)
        return int(line.text)

    def _pair(self) -> tuple[float, float]:
        line = self.line()
        match [read_number(word) for word in line.text.replace(",", " ").split()]:
            case [float(first), float(second)] if np.isfinite(singles([first, second])).all():
                return first, second
        raise InputError(f"expected two numbers, not {line.text[:80]}", line)


def is_cut_file(path: str) -> bool:
    return os.path.isfile(path) and _is_heading(next(read_file(path), Place(path, 1)))


def _is_heading(line: Place) -> bool:
    return line.text.startswith(_FILE_HEADING.removesuffix(" V1.0"))
