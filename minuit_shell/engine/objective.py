"""The one door to the user's FCN."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from enum import IntEnum
from typing import Protocol

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.constraints import Elimination

_LEAST_BATCH = 16  # points


class Flag(IntEnum):
    """The IFLAG values that MINUIT itself passes."""

    INITIALISE = 1
    GRADIENT = 2
    FINISH = 3
    EVALUATE = 4


Withheld = dict[int, Callable[[], None]]  # by a point's place among all that were sent


class Function(Protocol):
    """An FCN as the engine sees it. Points are external values; none is kept or changed."""

    @property
    def batched(self) -> bool:
        """Whether it gains from getting independent points together, in any order."""

    @property
    def batch_numbers(self) -> int:
        """How many numbers it would like a batch to hold at most."""

    def value(self, point: Array, free_count: int) -> float: ...

    def values(self, points: Array, free_count: int) -> Array: ...

    def withholding_output(self) -> AbstractContextManager[Withheld]:
        """Meanwhile, what the FCN prints on a worker is not shown until it is released."""

    def each_value(self, points: Array, free_count: int) -> Iterator[float]:
        """As `value` on one row after another."""

    def gradient(self, point: Array, free_count: int) -> Array:
        """Derivatives by external parameter; NaN where the FCN supplies none."""

    def residuals(self, point: Array) -> Array:
        """The pulls whose squares sum to the FCN. Only for a function that has them."""

    def signal(self, point: Array, flag: int, free_count: int) -> float | None:
        """Call with any IFLAG. None means that the FCN set no value."""


class Objective:
    """Counts calls, remembers the lowest point, and turns every non-finite value into +∞.

    With +∞ an undefined point loses every comparison, so the methods back away from it.
    Dependent parameters are filled in here, so that no method need know of constraints.
    """

    def __init__(self, function: Function) -> None:
        self.function = function
        self.calls = 0
        self.free_count = 0  # the NPAR of a five-argument FCN
        self.elimination: Elimination | None = None
        self.lowest_value = math.inf
        self.lowest_point: Array | None = None

    def forget_lowest(self) -> None:
        self.lowest_value, self.lowest_point = math.inf, None

    def completed(self, points: Array) -> Array:
        """A point, or one in each row, as the FCN gets it."""
        if self.elimination is not None:
            points = points.copy()
            self.elimination.complete(points)
        return points

    def value(self, point: Array) -> float:
        self.calls += 1
        if self.elimination is not None:
            point = self.completed(point)
        value = self.function.value(point, self.free_count)
        return value if self.lowest_value <= value < math.inf else self._unusual(value, point)

    def _unusual(self, value: float, point: Array) -> float:
        """Take note of a value that is undefined, or else the lowest yet."""
        if not math.isfinite(value):
            return math.inf
        self.lowest_value, self.lowest_point = value, point.copy()
        return value

    def values(self, points: Array, *, counted: bool = True) -> Array:
        """Evaluate independent points, one per row."""
        values = np.empty(len(points))
        for part in self.chunks(*points.shape):
            values[part] = self.batch(points[part], counted=counted)
        return values

    def batch(self, points: Array, *, counted: bool = True) -> Array:
        """As `values`, for the points of one of the `chunks`."""
        points = self.completed(points)
        values = self._together(points) if self.function.batched else self._in_turn(points)
        self.calls -= 0 if counted else len(points)
        return values

    def chunks(self, count: int, width: int) -> list[slice]:
        """Cut `count` points of `width` numbers into batches of bounded size."""
        size = max(self.function.batch_numbers // max(width, 1), _LEAST_BATCH)
        return [slice(start, start + size) for start in range(0, count, size)]

    def _in_turn(self, points: Array) -> Array:
        values, coming = [], self.function.each_value(points, self.free_count)
        for row in range(len(points)):
            self.calls += 1
            value = next(coming)
            usual = self.lowest_value <= value < math.inf
            values.append(value if usual else self._unusual(value, points[row]))
        return np.array(values)

    def _together(self, points: Array) -> Array:
        self.calls += len(points)
        values = self.function.values(points, self.free_count)
        lowest = values.argmin()  # or a NaN, if there is any
        if not (math.isfinite(values[lowest]) and math.isfinite(values[values.argmax()])):
            values = np.where(np.isfinite(values), values, math.inf)
            lowest = values.argmin()
        if values[lowest] < self.lowest_value:
            self.lowest_value, self.lowest_point = float(values[lowest]), points[lowest].copy()
        return values

    def gradient(self, point: Array) -> Array:
        self.calls += 1
        gradient = self.function.gradient(self.completed(point), self.free_count)
        return gradient if self.elimination is None else self.elimination.chain(gradient)

    def residuals(self, point: Array) -> Array:
        """The pulls as they come, finite or not. The sum of their squares counts as a value."""
        self.calls += 1
        point = self.completed(point)
        pulls = self.function.residuals(point)
        with np.errstate(all="ignore"):
            value = float(pulls @ pulls)
        if value < self.lowest_value:
            self.lowest_value, self.lowest_point = value, point.copy()
        return pulls

    def signal(self, point: Array, flag: int) -> float | None:
        self.calls += 1
        value = self.function.signal(self.completed(point), flag, self.free_count)
        return value if value is None or math.isfinite(value) else math.inf
