"""The settings that steer the methods, and their random numbers."""

from __future__ import annotations

from dataclasses import dataclass

from minuit_shell.engine.arithmetic import Precision, single
from minuit_shell.engine.events import Debug
from minuit_shell.engine.strategy import STRATEGIES, Strategy

_MULTIPLIER = 40014
MODULUS = 2147483563
USUAL_PRECISION = Precision()


@dataclass(slots=True)
class Settings:
    errordef: float = 1.0
    strategy: int = 1
    strategies: tuple[Strategy, ...] = STRATEGIES
    precision: Precision = USUAL_PRECISION
    uses_fcn_gradient: bool = False
    debug: frozenset[Debug] = frozenset()
    seed: int = 12345

    @property
    def effort(self) -> Strategy:
        return self.strategies[self.strategy]

    def random(self) -> float:
        """A number in (0, 1], from L'Ecuyer's multiplicative generator."""
        self.seed = _MULTIPLIER * self.seed % MODULUS
        return single(self.seed) * 2.0**-31

    def copy(self) -> Settings:
        return Settings(
            self.errordef,
            self.strategy,
            self.strategies,
            self.precision,
            self.uses_fcn_gradient,
            self.debug,
            self.seed,
        )
