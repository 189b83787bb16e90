"""The one door to the user's FCN."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from enum import IntEnum

import numpy as np

from minuit_shell.engine import machine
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


class Function:
    """An FCN as the engine sees it. Points are external values; none is kept or changed."""

    @property
    def batched(self) -> bool:
        """Whether it gains from getting independent points together, in any order."""
        raise NotImplementedError

    @property
    def prefers_rows(self) -> bool:
        """Whether it gains from getting a few points together, though only in the classic order."""
        return False

    @property
    def batch_numbers(self) -> int:
        """How many numbers it would like a batch to hold at most."""
        raise NotImplementedError

    def value(self, point: Array, free_count: machine.Int) -> float:
        raise NotImplementedError

    def values(self, points: Array, free_count: machine.Int) -> Array:
        raise NotImplementedError

    def withholding_output(self) -> AbstractContextManager[Withheld]:
        """Meanwhile, what the FCN prints on a worker is not shown until it is released."""
        raise NotImplementedError

    def gradient(self, point: Array, free_count: machine.Int) -> Array:
        """Derivatives by external parameter; NaN where the FCN supplies none."""
        raise NotImplementedError

    def residuals(self, point: Array) -> Array:
        """The pulls whose squares sum to the FCN. Only for a function that has them."""
        raise NotImplementedError

    def signal(self, point: Array, flag: machine.Int, free_count: machine.Int) -> float | None:
        """Call with any IFLAG. None means that the FCN set no value."""
        raise NotImplementedError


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
        self.watchers: list[Callable[[], None]] = []  # run before each call, or batch of calls
        self.spare: list[Array] = []  # for the points that the methods move about
        self._spare_lowest: list[Array] = []

    def forget_lowest(self) -> None:
        self.lowest_value, self.lowest_point = math.inf, None

    def completed(self, points: Array) -> Array:
        """A point, or one in each row, as the FCN gets it."""
        if self.elimination is not None:
            points = points.copy()
            self.elimination.complete(points)
        return points

    def value(self, point: Array) -> float:
        self._count(1)
        point = self.completed(point)
        return self._noted(self.function.value(point, self.free_count), point)

    def _count(self, calls: machine.Int) -> None:
        self.calls += calls
        for watcher in self.watchers:
            watcher()

    def _noted(self, value: float, point: Array) -> float:
        if not math.isfinite(value):
            return math.inf
        if value < self.lowest_value:
            self.lowest_point = None  # which frees its array for the new one
            self.lowest_point = machine.recycled(self._spare_lowest, point)
            self.lowest_value = value
        return value

    def values(self, points: Array, *, counted: bool = True) -> Array:
        """Evaluate independent points, one per row."""
        parts = self.chunks(len(points), points.shape[1])
        return np.array([value for part in parts for value in self.batch(points[part], counted)])

    def displaced(
        self, point: Array, columns: list[int], moved: list[float], each: machine.Int, counted: bool
    ) -> list[float]:
        """At copies of a point. Each has the next so many `columns` set to the `moved` values."""
        values: list[float] = []
        for part in self.chunks(len(columns) // each, len(point)):
            first, last = each * part.start, each * part.stop
            points = machine.displaced(point, columns[first:last], moved[first:last], each)
            values += self.batch(points, counted)
        return values

    def batch(self, points: Array, counted: bool) -> list[float]:
        """As `values`, for the points of one of the `chunks`."""
        points = self.completed(points)
        is_together = self.function.batched or self.function.prefers_rows
        values = self._together(points) if is_together else self._in_turn(points)
        if not counted:
            self.calls -= len(points)
        return values

    def chunks(self, count: machine.Int, width: machine.Int) -> list[slice]:
        """Cut `count` points of `width` numbers into batches of bounded size."""
        size: machine.Int = max(self.function.batch_numbers // max(width, 1), _LEAST_BATCH)
        return [slice(start, start + size) for start in range(0, count, size)]

    def _in_turn(self, points: Array) -> list[float]:
        values = []
        for row in range(len(points)):
            self._count(1)
            point = machine.row_of(self.spare, points, row)
            values.append(self._noted(self.function.value(point, self.free_count), point))
        return values

    def _together(self, points: Array) -> list[float]:
        self._count(len(points))
        values: list[float] = self.function.values(points, self.free_count).tolist()
        for row in range(len(values)):
            if not self.lowest_value <= values[row] < math.inf:
                values[row] = self._noted(values[row], machine.row_of(self.spare, points, row))
        return values

    def gradient(self, point: Array) -> Array:
        self._count(1)
        gradient = self.function.gradient(self.completed(point), self.free_count)
        return gradient if self.elimination is None else self.elimination.chain(gradient)

    def residuals(self, point: Array) -> Array:
        """The pulls as they come, finite or not. The sum of their squares counts as a value."""
        self._count(1)
        point = self.completed(point)
        pulls = self.function.residuals(point)
        with np.errstate(all="ignore"):
            self._noted(float(pulls @ pulls), point)
        return pulls

    def signal(self, point: Array, flag: int) -> float | None:
        self._count(1)
        value = self.function.signal(self.completed(point), flag, self.free_count)
        return value if value is None or math.isfinite(value) else math.inf
