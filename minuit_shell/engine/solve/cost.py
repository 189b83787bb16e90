"""The FCN as a cost over a box, with a budget of calls."""

import contextlib
import math
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Outset
from minuit_shell.engine.solve.drops import Drops
from minuit_shell.errors import FcnError

Mask = NDArray[np.bool_]
_Result = TypeVar("_Result")

_LOWEST_COST = -1e20  # a rise of 1 is lost in rounding many times over
_HIGHEST_COST = 1e200  # any higher, and slopes would overflow
_LARGEST_VALUE = 1e150  # variances overflow beyond it
_DISTANCES = (0.1, 0.01, 0.3, 1.0, 3.0, 10.0, 100.0, 1e4)  # in spans, from an undefined start
_RANDOM_POINTS = 30
_GRADIENT_TRIALS = 4  # a gradient that fails so many checks before it passes one is not used
_STEPS_IN_SPAN = 10  # a step is by custom a tenth of the range in which a value may lie


class Sample(NamedTuple):
    point: Array
    cost: float


def lowest(*samples: Sample) -> Sample:
    return min(samples, key=lambda sample: sample.cost)


def is_unbounded(sample: Sample) -> bool:
    """So low, or so far out, that the FCN must be taken to fall for ever."""
    return sample.cost < _LOWEST_COST or bool(np.abs(sample.point).max() > _LARGEST_VALUE)


def quietly() -> np.errstate:
    """Overflows at far trial points are our doing, in the FCN too, and no news to the user."""
    return np.errstate(all="ignore")


class OutOfCallsError(Exception):
    """The next evaluation would overdraw the budget."""


class CostFunction:
    """Beyond a limit, and wherever the FCN is undefined, the cost is +∞.

    These methods go to places that the FCN's author never thought of. So an exception that belongs
    to one point marks that point as undefined; any other is a failure of the FCN, and passes.
    """

    def __init__(
        self,
        fit: Fit,
        budget: int,
        outset: Outset,
        has_pulls: bool = False,
        has_gradient: bool = False,
    ) -> None:
        self._fit = fit
        self._values = fit.parameters.values_within_limits()
        self._columns = [variable.number - 1 for variable in fit.free]
        self._allowed = budget
        self.spent = 0
        self.has_pulls = has_pulls
        self.pull_count = 0  # once they have been seen
        self.lower: Array = np.array([variable.bounds.lower for variable in fit.free])
        self.upper: Array = np.array([variable.bounds.upper for variable in fit.free])
        self.start, steps = outset  # what the user expected, which guides the search
        usable = (steps > 1 / _LARGEST_VALUE) & (steps < _LARGEST_VALUE)
        self.steps: Array = np.where(usable, steps, np.abs(self.start) / _STEPS_IN_SPAN + 0.1)
        self.best = Sample(self._values[self._columns], math.inf)  # at first, the fit's own point
        self.failure: FcnError | None = None  # the latest exception that was passed over
        self.drops = Drops(self._unguarded, self.lower, self.upper, self.steps)
        self.has_gradient = has_gradient
        self.gradient_trials = _GRADIENT_TRIALS if has_gradient else 0
        self.uses_gradient = False  # until it has passed a check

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

    def at(self, point: Array) -> Sample:
        """The cost at a point, or at the nearest one within the limits."""
        inside = self.clip(point)
        return Sample(inside, self.costs(inside[np.newaxis]).item())

    def costs(self, points: Array) -> Array:
        """Evaluate independent points, one per row."""
        inside = self._contains(points)
        costs = np.full(len(points), math.inf)
        if count := int(inside.sum()):
            self._spend(count)
            costs[inside] = self._evaluate(self.external(points[inside])) / self._fit.errordef
            costs[(costs > _HIGHEST_COST) | (costs == self.drops.plateau)] = math.inf
            while costs[least := int(costs.argmin())] < self.best.cost:
                sample = Sample(points[least].copy(), costs.item(least))
                if self.drops.shut_out_limits(sample.point, sample.cost):
                    costs[~self._contains(points)] = math.inf
                else:
                    self.best = sample
        return costs

    def _unguarded(self, point: Array) -> float:
        """The cost at a point within the limits, which is never taken for the best."""
        if not self.calls_left:  # the sample in question must not be lost for that
            return math.nan
        self._spend(1)
        return self._evaluate(self.external(point[np.newaxis])).item() / self._fit.errordef

    def gradient(self, point: Array) -> Array:
        """The FCN's own, which may be wrong; NaN where it has none."""
        values = None
        if self._contains(point):
            self._spend(1)
            with contextlib.suppress(FcnError):  # differences of the values can stand in
                values = self._fit.objective.gradient(self.external(point))
        if values is None:
            return np.full(self.size, math.nan)
        return values[self._columns] / self._fit.errordef

    def pulls(self, point: Array) -> Array | None:
        """The residuals, scaled so that their squares sum to the cost; None if undefined."""
        if not self._contains(point):
            return None
        self._spend(1)
        pulls = self._forgiving(self._fit.objective.residuals, self.external(point))
        if pulls is None or not pulls @ pulls < _HIGHEST_COST * self._fit.errordef:
            return None
        self.pull_count = len(pulls)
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


def find_defined_start(function: CostFunction) -> Sample:
    """The fit's point; or else the lowest of the nearest defined ones."""
    start = function.at(function.best.point)
    if function.failure:  # at the user's own point, so it is a fault in the FCN
        raise function.failure
    draw, size = random.Random(0), function.size
    for distance in _DISTANCES:
        if math.isfinite(function.best.cost):
            break
        scatter = np.array([[draw.gauss() for _ in range(size)] for _ in range(_RANDOM_POINTS)])
        directions = np.vstack([np.eye(size), -np.eye(size), scatter])
        function.costs(
            function.clip(start.point + distance * directions * function.spans(start.point))
        )
    return function.best
