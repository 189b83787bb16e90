"""The settings that steer the methods, and their random numbers."""

from __future__ import annotations

from minuit_shell.engine.arithmetic import Precision, single
from minuit_shell.engine.events import Debug
from minuit_shell.engine.strategy import STRATEGIES, Strategy

_MULTIPLIER = 40014
MODULUS = 2147483563
USUAL_PRECISION = Precision()


class Settings:
    def __init__(self) -> None:
        self.errordef = 1.0
        self.strategy = 1
        self.strategies: tuple[Strategy, ...] = STRATEGIES
        self.epsilon, self.resolution = USUAL_PRECISION
        self.uses_fcn_gradient = False
        self.debug: frozenset[Debug] = frozenset()
        self.seed = 12345

    @property
    def precision(self) -> Precision:
        return Precision(self.epsilon, self.resolution)

    @precision.setter
    def precision(self, precision: Precision) -> None:
        self.epsilon, self.resolution = precision

    @property
    def effort(self) -> Strategy:
        return self.strategies[self.strategy]

    def random(self) -> float:
        """A number in (0, 1], from L'Ecuyer's multiplicative generator."""
        self.seed = _MULTIPLIER * self.seed % MODULUS
        return single(self.seed) * 2.0**-31

    def copy(self) -> Settings:
        twin: Settings = Settings.__new__(Settings)
        twin.errordef, twin.epsilon, twin.resolution = self.errordef, self.epsilon, self.resolution
        twin.strategy, twin.strategies = self.strategy, self.strategies
        twin.uses_fcn_gradient = self.uses_fcn_gradient
        twin.debug, twin.seed = self.debug, self.seed
        return twin

    def equals(self, other: Settings) -> bool:
        return self._facts() == other._facts()

    def _facts(self) -> object:
        steering = self.strategy, self.strategies, self.uses_fcn_gradient
        return self.errordef, self.epsilon, self.resolution, steering, self.debug, self.seed
