"""Stuff: random steps of unit length, which test the minimum and the metric."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.davidon.metric import Metric
from minuit_shell.engine.davidon.sampling import Sample, Sampler, skew

_NEARLY_QUADRATIC = 0.02  # the most skew with which a unit step still measures the curvature
_EXACT = 1e-6  # a mismatch that is not worth another step
_TIMID = 0.1  # the curvature along a unit step below which it was too short


class Verdict(NamedTuple):
    mismatch: float  # the relative uncertainty of the metric; ∞ if the steps could not tell
    outlier: Sample | None = None  # the end of a step along which the function was not quadratic


class Tester:
    """Takes the random steps, and counts them."""

    def __init__(self, sampler: Sampler, random: Callable[[], float], wanted: int) -> None:
        self._sampler = sampler
        self._random = random
        self._wanted = wanted  # the report's K
        self.steps = 0
        self.timid = False  # whether a step rose so little that the EDM may be far too small

    def test(self, metric: Metric, minimum: Sample) -> Verdict:
        """Step out until the metric has foreseen the gradient K times in a row.

        Each step is conjugate to those before, so that dressing with it undoes nothing. On a
        quadratic, N of them complete a metric that the descent left unfinished.
        """
        size = len(minimum.point)
        mismatches: list[float] = []
        changes: list[Array] = []
        passes = 0
        while passes < self._wanted and len(mismatches) < size + self._wanted:
            root = metric.root()
            if root is None:
                return Verdict(math.inf)
            unit = self._direction(root, changes[len(changes) - len(changes) % size :])
            step = root @ unit
            sample = self._sampler.visit(minimum.point + step)
            self.steps += 1
            if sample is None:
                return Verdict(math.inf)
            change = sample.gradient - minimum.gradient
            # A fault along one of N axes shows in a random direction at about 1/√N of its size.
            bend = skew(minimum, sample) * math.sqrt(size)
            if bend > _NEARLY_QUADRATIC:
                self.timid |= bool(step @ change < _TIMID)
                return Verdict(math.inf, sample)
            mismatches.append(float(np.linalg.norm(change @ root - unit)) * math.sqrt(size))
            passes = passes + 1 if mismatches[-1] < max(_EXACT, 3 * bend) else 0
            metric.dress(step, 1.0, change)
            changes.append(change)
        return Verdict(max(mismatches[-self._wanted :]))

    def _direction(self, root: Array, changes: list[Array]) -> Array:
        """A unit vector in the metric's own coordinates, conjugate to the earlier steps."""
        direction = np.array([2 * self._random() - 1 for _ in root])
        if changes:
            known = np.linalg.qr((np.array(changes) @ root).T)[0]
            direction -= known @ (direction @ known)
        unit: Array = direction / np.linalg.norm(direction)
        return unit
