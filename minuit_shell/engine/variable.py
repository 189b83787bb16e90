"""A parameter that the minimisers may move."""

from __future__ import annotations

from collections.abc import Iterator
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


@dataclass
class FixedStack:
    """The fixed parameters in order of fixing, with each to be found by its number."""

    variables: list[Variable]

    def __post_init__(self) -> None:
        self.by_number = {variable.number: variable for variable in self.variables}

    def __iter__(self) -> Iterator[Variable]:
        return iter(self.variables)

    def __len__(self) -> int:
        return len(self.variables)

    def __contains__(self, variable: Variable | None) -> bool:
        return variable is not None and self.by_number.get(variable.number) is variable

    def append(self, variable: Variable) -> None:
        self.variables.append(variable)
        self.by_number[variable.number] = variable

    def remove(self, variable: Variable) -> None:
        on_top = self.variables[-1] is variable  # as with RESTORE, which must not search
        del self.variables[-1 if on_top else self.variables.index(variable)]
        del self.by_number[variable.number]
