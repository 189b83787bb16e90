"""What SET STRATEGY decides about finite differences."""

from typing import NamedTuple

from minuit_shell.engine.arithmetic import TENTH, TWENTIETH, single


class Strategy(NamedTuple):
    """How many cycles each derivative may take, and the relative changes that end them early."""

    gradient_cycles: int
    gradient_step_tolerance: float
    gradient_tolerance: float
    hessian_cycles: int
    hessian_step_tolerance: float
    hessian_tolerance: float
    refinement_cycles: int


STRATEGIES = (
    Strategy(2, 0.5, TENTH, 3, 0.5, TENTH, 1),
    Strategy(3, single(0.3), TWENTIETH, 5, single(0.3), TWENTIETH, 2),
    Strategy(5, TENTH, single(0.02), 7, TENTH, single(0.02), 6),
)
