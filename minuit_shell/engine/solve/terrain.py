"""The FCN as a height over a box, with a budget of calls."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Outset
from minuit_shell.errors import FcnError

Mask = NDArray[np.bool_]
_Result = TypeVar("_Result")

_ABYSS = -1e20  # a rise of 1 is lost in rounding many times over
_SKY = 1e200  # any higher, and slopes would overflow
_HORIZON = 1e150  # variances overflow beyond it
_STEPS_IN_SPAN = 10  # a step is by custom a tenth of the range in which a value may lie


class Spot(NamedTuple):
    point: Array
    height: float


def lowest(*spots: Spot) -> Spot:
    return min(spots, key=lambda spot: spot.height)


def is_bottomless(spot: Spot) -> bool:
    """So low, or so far out, that the FCN must be taken to fall for ever."""
    return spot.height < _ABYSS or bool(np.abs(spot.point).max() > _HORIZON)


def quietly() -> np.errstate:
    """Overflows at far trial points are our doing, in the FCN too, and no news to the user."""
    return np.errstate(all="ignore")


class OutOfCallsError(Exception):
    """The next evaluation would overdraw the budget."""


class Terrain:
    """Beyond a limit, and wherever the FCN is undefined, the height is +∞.

    These methods go to places that the FCN's author never thought of. So an exception that belongs
    to one point marks that point as undefined; any other is a failure of the FCN, and passes.
    """

    def __init__(self, fit: Fit, budget: int, outset: Outset, has_pulls: bool = False) -> None:
        self._fit = fit
        self._values = fit.values_within_limits()
        self._columns = [variable.number - 1 for variable in fit.free]
        self._allowed = budget
        self.spent = 0
        self.has_pulls = has_pulls
        self.lower: Array = np.array([variable.bounds.lower for variable in fit.free])
        self.upper: Array = np.array([variable.bounds.upper for variable in fit.free])
        self.start, steps = outset  # what the user expected, which guides the search
        usable = (steps > 1 / _HORIZON) & (steps < _HORIZON)
        self.steps: Array = np.where(usable, steps, np.abs(self.start) / _STEPS_IN_SPAN + 0.1)
        self.best = Spot(self._values[self._columns], math.inf)  # at first, the fit's own point
        self.failure: FcnError | None = None  # the latest exception that was passed over

    @property
    def size(self) -> int:
        return len(self._columns)

    @property
    def calls_left(self) -> int:
        return self._allowed - self.spent

    @contextlib.contextmanager
    def allowing(self, calls: int) -> Iterator[None]:
        """Narrow the budget for a while."""
        whole, self._allowed = self._allowed, min(self._allowed, self.spent + calls)
        try:
            yield
        finally:
            self._allowed = whole

    def require(self, calls: int) -> None:
        if calls > self.calls_left:
            raise OutOfCallsError

    def spans(self, point: Array) -> Array:
        """For each parameter, the size of change that the user or the way here suggests."""
        spans = np.maximum(_STEPS_IN_SPAN * self.steps, np.abs(point - self.start))
        return np.asarray(np.minimum(spans, self.upper - self.lower))

    def clip(self, point: Array) -> Array:
        return np.asarray(np.minimum(np.maximum(point, self.lower), self.upper))

    def on_limit(self, point: Array) -> Mask:
        return (point <= self.lower) | (point >= self.upper)

    def turned(self, point: Array) -> Mask:
        """Which values have lost the sign that the user gave them."""
        return np.asarray(np.sign(point) * np.sign(self.start) < 0)

    def upright(self, point: Array) -> Array:
        return self.clip(np.where(self.turned(point), -point, point))

    def external(self, points: Array) -> Array:
        """The values of all parameters, for one point or for rows of them."""
        values = np.empty((*points.shape[:-1], len(self._values)))
        values[...] = self._values
        values[..., self._columns] = points
        return values

    def at(self, point: Array) -> Spot:
        """The height at a point, or at the nearest one within the limits."""
        inside = self.clip(point)
        return Spot(inside, self.heights(inside[np.newaxis]).item())

    def heights(self, points: Array) -> Array:
        """Evaluate independent points, one per row."""
        inside = self._contains(points)
        heights = np.full(len(points), math.inf)
        if count := int(inside.sum()):
            self._spend(count)
            heights[inside] = self._evaluate(self.external(points[inside])) / self._fit.errordef
            heights[heights > _SKY] = math.inf
            least = int(heights.argmin())
            if heights[least] < self.best.height:
                self.best = Spot(points[least].copy(), heights.item(least))
        return heights

    def pulls(self, point: Array) -> Array | None:
        """The residuals, scaled so that their squares sum to the height; None if undefined."""
        if not self._contains(point):
            return None
        self._spend(1)
        pulls = self._forgiving(self._fit.objective.residuals, self.external(point))
        if pulls is None or not pulls @ pulls < _SKY * self._fit.errordef:
            return None
        return pulls / math.sqrt(self._fit.errordef)

    def _contains(self, points: Array) -> Mask:
        inside = (points >= self.lower) & (points <= self.upper) & np.isfinite(points)
        return np.asarray(inside.all(axis=-1))

    def _spend(self, calls: int) -> None:
        self.require(calls)
        self.spent += calls

    def _evaluate(self, rows: Array) -> Array:
        objective = self._fit.objective
        if objective.function.batched:
            calls = objective.calls
            with contextlib.suppress(FcnError):  # one by one then, to find the point at fault
                return objective.values(rows)
            objective.calls = calls
        values = (self._forgiving(objective.value, row) for row in rows)
        return np.array([math.inf if value is None else value for value in values])

    def _forgiving(self, call: Callable[[Array], _Result], values: Array) -> _Result | None:
        try:
            return call(values)
        except FcnError as error:
            if self.failure is None and not self._belongs_to_point(call, values):
                raise
            self.failure = error
            return None

    def _belongs_to_point(self, call: Callable[[Array], object], values: Array) -> bool:
        """Whether the FCN fails there again, and still works at the best point."""

        def works(where: Array) -> bool:
            self.spent += 1
            try:
                call(where)
            except FcnError:
                return False
            return True

        return not works(values) and works(self.external(self.best.point))
