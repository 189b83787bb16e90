"""A parameter that the minimisers may move."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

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
        return Variable(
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


class FixedStack(list[Variable]):
    """The fixed parameters in order of fixing, indexed. Change it only by `append` and `remove`."""

    def __init__(self, variables: Iterable[Variable] = ()) -> None:
        super().__init__(variables)
        self.by_number = {variable.number: variable for variable in self}

    def __contains__(self, variable: object) -> bool:
        return isinstance(variable, Variable) and self.by_number.get(variable.number) is variable

    def append(self, variable: Variable) -> None:
        super().append(variable)
        self.by_number[variable.number] = variable

    def remove(self, variable: Variable) -> None:
        del self[-1 if self[-1] is variable else self.index(variable)]  # RESTORE must not search
        del self.by_number[variable.number]
