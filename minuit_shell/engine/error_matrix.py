"""The internal error matrix, and how far it can be believed."""

from __future__ import annotations

import numpy as np

from minuit_shell.engine.arithmetic import TENTH, TWENTIETH, Array, same
from minuit_shell.engine.results import Quality

_EMPTY = np.zeros((0, 0))
# An Enum is slow to look in.
_NONE, _APPROXIMATE, _ACCURATE = Quality.NONE, Quality.APPROXIMATE, Quality.ACCURATE


class ErrorMatrix:
    """`elements` is replaced and never changed in place, so that copies may share it."""

    def __init__(
        self,
        elements: Array = _EMPTY,
        quality: Quality = Quality.NONE,
        drift: float = 1.0,
        shifted: bool = False,
        linear: bool = False,
    ) -> None:
        self.elements = elements  # 2·Hessian⁻¹, by free parameter
        self.quality = quality
        self.drift = drift  # its relative uncertainty
        self.shifted = shifted  # whether HESSE met a negative second derivative
        self.linear = linear  # measured in external values, so its errors need no bending

    def copy(self) -> ErrorMatrix:
        return ErrorMatrix(self.elements, self.quality, self.drift, self.shifted, self.linear)

    def equals(self, other: ErrorMatrix) -> bool:
        grades = [(m.quality, m.shifted, m.linear) for m in (self, other)]
        return (
            grades[0] == grades[1]
            and same(self.drift, other.drift)
            and (
                self.elements is other.elements
                or np.array_equal(self.elements, other.elements, equal_nan=True)
            )
        )

    def replace(self, elements: Array) -> None:
        if elements is not self.elements:
            self.elements, self.linear = elements, False

    def grade(self, quality: Quality, drift: float) -> None:
        self.quality, self.drift = quality, drift

    def learn(self, elements: Array, relative_change: float) -> None:
        """Take a variable-metric update. The drift is a running mean of their sizes."""
        self.elements, self.linear = elements, False
        self.drift = 0.5 * (self.drift + relative_change)

    def reassess(self) -> None:
        """Let the quality follow the drift."""
        if not self.quality and self.drift < 0.5:
            self.quality = _APPROXIMATE
        if self.drift > TENTH:
            self.demote(_APPROXIMATE)
        if self.drift < TWENTIETH and self.quality is _APPROXIMATE:
            self.quality, self.shifted = _ACCURATE, False

    def demote(self, quality: Quality) -> None:
        """An accurate matrix becomes this. Any other stays what it is."""
        if self.quality is _ACCURATE:
            self.quality = quality

    def doubt(self) -> None:
        if self.quality:
            self.grade(_APPROXIMATE, max(self.drift, 0.5))

    def forget(self) -> None:
        self.quality, self.drift, self.shifted = _NONE, 1.0, False

    def condition_on(self, slot: int) -> None:
        """The Schur complement: the covariance of the others once one parameter is known."""
        if not self.quality:
            return
        others = np.arange(len(self.elements)) != slot
        column, pivot = self.elements[others, slot], self.elements[slot, slot]
        reduced: Array = self.elements[others][:, others]
        with np.errstate(all="ignore"):
            self.replace(reduced - np.outer(column, column) * (1 / pivot) if pivot else reduced)
