"""A parameter that the minimisers may move."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from minuit_shell.engine.bounds import Bounds
from minuit_shell.engine.results import MinosError

NO_MINOS_ERROR = MinosError()


@dataclass(slots=True, eq=False)
class Variable:
    """What is known about one free or fixed parameter. Only `error` and `minos` are external."""

    number: int
    bounds: Bounds
    internal: float
    error: float
    step: float  # the latest move, printed as STEP SIZE
    gradient: float
    curvature: float
    probe: float  # the step for finite differences
    minos: MinosError = NO_MINOS_ERROR

    @property
    def slope(self) -> float:
        return self.bounds.slope(self.internal)

    @property
    def at_limit(self) -> bool:
        return self.bounds.at_limit(self.internal, self.error)

    def to_internal_length(self, length: float) -> float:
        """An external length in internal units; unchanged where the transformation is flat."""
        return length / (abs(self.slope) or 1.0)

    def copy(self) -> Variable:
        return Variable(*self.fields())

    def fields(self) -> tuple[Any, ...]:
        """A copy shares the very NaN objects, so its tuple compares equal."""
        return (
            self.number,
            self.bounds,
            self.internal,
            self.error,
            self.step,
            self.gradient,
            self.curvature,
            self.probe,
            self.minos,
        )
