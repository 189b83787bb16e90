"""Places where the cost drops abruptly, because the model has vanished.

A sum that skips the bins in which nothing is expected is 0 where the yield is 0, and is huge just
beside. Such a value is an artefact, however low, and counts as undefined once it has been found.
"""

import math
from collections.abc import Callable

import numpy as np

from minuit_shell.engine.arithmetic import Array

_JUST_INSIDE = np.array([1e-12, 1e-9])  # in steps, from a limit
_LEAST_DROP, _RELATIVE_DROP = 0.1, 1e-5
_FURTHER = 0.1  # relative to the way to a plateau
_BISECTIONS = 40


class Drops:
    """Shuts them out: a limit by moving it in `lower` or `upper`, and a plateau by its cost."""

    def __init__(
        self, cost_at: Callable[[Array], float], lower: Array, upper: Array, steps: Array
    ) -> None:
        self._cost_at, self._lower, self._upper, self._steps = cost_at, lower, upper, steps
        self.found: dict[int, float] = {}  # by slot, a value at which there is one
        self.plateau = math.nan

    def shut_out_limits(self, point: Array, cost: float) -> bool:
        """Whether the cost is far higher just inside the limits on which the point lies."""
        slots = np.flatnonzero((point <= self._lower) | (point >= self._upper)).tolist()
        slots = [slot for slot in slots if slot not in self.found]
        if not slots or not self._jumps_inwards(point, cost, slots):
            return False
        several = slots if len(slots) > 1 else []
        for slot in [k for k in several if self._jumps_inwards(point, cost, [k])] or slots:
            limits = self._lower if point[slot] <= self._lower[slot] else self._upper
            self.found[slot] = limits.item(slot)
            limits[slot] = self._just_inside(point, [slot])[-1, slot]
        return True

    def shut_out_plateau(self, point: Array, cost: float, origin: Array) -> bool:
        """Whether the point is on a plateau, which the way from the origin meets with a drop."""
        further = np.clip(point + _FURTHER * (point - origin), self._lower, self._upper)
        if self._cost_at(further) != cost:
            return False
        on, off = point, origin
        for _ in range(_BISECTIONS):
            middle = (on + off) / 2
            on, off = (middle, off) if self._cost_at(middle) == cost else (on, middle)
        if not self._jump(off, cost):
            return False
        slot = int((np.abs(point - origin) / self._steps).argmax())
        self.found.setdefault(slot, point.item(slot))
        self.plateau = cost
        return True

    def _jump(self, point: Array, cost: float) -> float:
        """The rise, if it is too large for noise; else 0."""
        rise = self._cost_at(point) - cost
        return rise if max(_LEAST_DROP, _RELATIVE_DROP * abs(cost)) < rise < math.inf else 0.0

    def _jumps_inwards(self, point: Array, cost: float, slots: list[int]) -> bool:
        """A steep slope would give a thousandth of the rise at a thousandth of the distance."""
        nearest, near = self._just_inside(point, slots)
        rise = self._jump(nearest, cost)
        return rise > 0 and 0 < self._jump(near, cost) < 2 * rise

    def _just_inside(self, point: Array, slots: list[int]) -> Array:
        steps = np.minimum(self._steps, self._upper - self._lower)
        lengths = np.maximum(steps, 1e-3 * np.abs(point))  # or rounding would swallow the move
        inward = np.where(point <= self._lower, lengths, -lengths)
        points = np.tile(point, (len(_JUST_INSIDE), 1))
        points[:, slots] += np.outer(_JUST_INSIDE, inward[slots])
        return np.asarray(np.clip(points, self._lower, self._upper))
