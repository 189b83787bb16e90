"""The steps that minimise a whitened quadratic model within a trust region of any radius."""

import math

import numpy as np

from minuit_shell.engine.arithmetic import Array

FIRST_RADIUS = 0.2
_MOST_ROUNDS = 30
_RETREAT = 0.6


class TrustPath:
    """The model is z·slopes + z·z at x + z·axes. A step's length is measured in `scales`.

    One rotation makes both diagonal, so the damped step is z = −slopes/(2·(1 + λ·length²)).
    """

    def __init__(self, axes: Array, slopes: Array, scales: Array) -> None:
        self._axes, self._slopes = axes, slopes
        self._longest = math.inf  # along the axes
        self._turn, self._lengths, _ = np.linalg.svd(axes / scales, full_matrices=False)
        self._full_step = self._lengths * (slopes @ self._turn) / 2
        self.full_length: float = math.hypot(*self._full_step)

    @property
    def stiffest_first(self) -> Array:
        """The model's principal axes."""
        return np.asarray(self._turn.T[::-1] @ self._axes)

    def step(self, radius: float) -> Array:
        """Beyond `full_length` the path goes straight on."""
        stretch: float = max(radius / self.full_length, 1.0)
        step = self.damped(self._slopes, radius) * stretch
        length = math.hypot(*step)
        return step * (self._longest / length) if length > self._longest else step

    def rule_out(self, radius: float) -> None:
        """That step has failed. Later ones are shorter even where a huge scale hides the move."""
        self._longest = _RETREAT * math.hypot(*self.step(radius))

    def damped(self, slopes: Array, radius: float) -> Array:
        """The answer to any slopes, with the damping that the step of this radius has."""
        squares, damping = self._lengths**2, 0.0
        for _ in range(_MOST_ROUNDS):  # Newton's method on 1/length, which is nearly linear in λ
            shrink = 1 / (1 + damping * squares)
            parts = self._full_step * shrink
            length = math.hypot(*parts)
            if not length > 1.1 * radius:
                break
            damping += (length / radius - 1) / ((parts / length) ** 2 @ (squares * shrink))
        return np.asarray(self._turn @ (slopes @ self._turn * shrink) / -2)

    def gain(self, step: Array) -> float:
        return -float(step @ (self._slopes + step))
