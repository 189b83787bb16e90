"""What DAVIDON prints, and at which level."""

from __future__ import annotations

import math
from collections.abc import Iterator

from minuit_shell.engine.events import DavidonIteration, DavidonStarted, Milestone
from minuit_shell.engine.results import DavidonResult, Stop
from minuit_shell.language.fortran_fields import exponential, general
from minuit_shell.printout.matrices import matrix_block
from minuit_shell.printout.narrator import Narrator, say, tells
from minuit_shell.printout.tables import Table, parameter_table

say(Milestone.DAVIDON_VERIFYING, 1, " DAVIDON WILL MEASURE THE METRIC WITH HESSE.")


@tells(DavidonStarted)
def _started(narrator: Narrator, event: DavidonStarted) -> Iterator[str]:
    if narrator.level >= 1:
        yield (
            f" START DAVIDON MINIMIZATION.{'  RANK-ONE METHOD.' * event.rank_one}"
            f"  CONVERGENCE WHEN EDM .LT.{exponential(event.edm_goal, 9, 2)}"
        )


@tells(DavidonIteration)
def _iteration(narrator: Narrator, event: DavidonIteration) -> Iterator[str]:
    if narrator.level >= 2:
        yield (
            f" ITERATION{event.number:5d}  FCN={general(event.fval, 15, 7)}"
            f"  EDM={exponential(event.edm, 10, 2)}  {_determinant(event.log_determinant)}"
        )


@tells(DavidonResult)
def _ended(narrator: Narrator, result: DavidonResult) -> Iterator[str]:
    if narrator.level < 0:
        return
    yield ""
    if result.descent.stop is Stop.CALL_LIMIT:
        yield " CALL LIMIT EXCEEDED IN DAVIDON."
    if result.converged:
        yield " DAVIDON MINIMIZATION HAS CONVERGED."
    else:
        yield " DAVIDON TERMINATED WITHOUT CONVERGENCE."
    yield (
        f" {result.iterations} ITERATIONS, {result.random_steps} RANDOM STEPS."
        f"  {_determinant(result.log_determinant)}"
    )
    yield from parameter_table(narrator.session, Table.DERIVATIVES)
    if narrator.level >= 1:
        yield from matrix_block(narrator.session)


def _determinant(logarithm: float) -> str:
    """From the logarithm, since with many parameters the number itself may not fit a double."""
    if not math.isfinite(logarithm):
        return "DETERMINANT= unknown"
    power, fraction = divmod(logarithm / math.log(10), 1)
    mantissa, _, carry = exponential(10**fraction, 11, 4).partition("E")
    return f"DETERMINANT={mantissa}E{int(power) + int(carry):+03d}"
