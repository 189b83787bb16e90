"""What a picture shows, whichever device draws it. All text is plain."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from minuit_shell.engine.arithmetic import Array
from minuit_shell.models.picture import FitPicture

Point = tuple[float, float]


class Curve(NamedTuple):
    strokes: Sequence[Sequence[Point]]  # each an unbroken line
    label: str = ""


class Level(NamedTuple):
    height: float
    label: str


class Graph(NamedTuple):
    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    minimum: Point
    minimum_label: str
    level: Level | None = None
    doubtful: Sequence[Point] = ()  # where a minimisation did not converge

    @property
    def points(self) -> list[Point]:
        """All that must be within the axes."""
        drawn = [point for curve in self.curves for stroke in curve.strokes for point in stroke]
        level = [(self.minimum[0], self.level.height)] if self.level else []
        return [*drawn, self.minimum, *level]


class Matrix(NamedTuple):
    """Numbers between −1 and 1 for each pair of names."""

    title: str
    names: Sequence[str]
    entries: Array

    def strongest(self, count: int) -> Matrix:
        """The part for the `count` names that have the largest entries off the diagonal."""
        size = len(self.names)
        if size <= count:
            return self
        strengths = abs(self.entries)
        strengths[range(size), range(size)] = 0
        kept = sorted((-strengths.max(axis=1)).argsort(kind="stable")[:count].tolist())
        title = f"{self.title}: the {count} most correlated of {size} parameters"
        return Matrix(title, [self.names[i] for i in kept], self.entries[kept][:, kept])


Picture = Graph | Matrix | FitPicture

DOUBTFUL_LABEL = "not converged"
