"""What DAVIDON, SOLVE and DIAGNOSE print, and at which level."""

import math
from collections.abc import Iterator, Sequence

from minuit_shell.engine.events import DavidonIteration, DavidonStarted, Milestone
from minuit_shell.engine.observations import Solving
from minuit_shell.engine.results import DavidonResult, Status, Stop
from minuit_shell.findings.finding import Finding, is_trusted
from minuit_shell.language.fortran_fields import exponential, general
from minuit_shell.printout.matrices import matrix_block
from minuit_shell.printout.narrator import Narrator, say, tells
from minuit_shell.printout.tables import Table, parameter_table
from minuit_shell.session.session import FitSession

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


_LEAST_WIDTH, _MOST_WIDTH = 40, 79

say(Solving.STARTED, 1, " START SOLVE MINIMIZATION.")


@tells(Solving.ENDED)
def _solve_ended(narrator: Narrator, _: object) -> Iterator[str]:
    session = narrator.session
    if narrator.level >= 0:
        if session.status is Status.CONVERGED:
            yield from ("", " SOLVE MINIMIZATION HAS CONVERGED.")
        else:
            yield " SOLVE TERMINATED WITHOUT CONVERGENCE."
        yield from parameter_table(session, Table.DERIVATIVES)
    if narrator.level >= 1:
        yield from matrix_block(session)


def diagnosis_lines(session: FitSession, findings: Sequence[Finding]) -> list[str]:
    import textwrap

    width = min(max(session.messages.printing.page_width, _LEAST_WIDTH), _MOST_WIDTH)
    verdict = "CAN BE QUOTED" if is_trusted(findings) else "SHOULD NOT BE QUOTED AS IT STANDS"
    lines = ["", f" DIAGNOSIS: THE RESULT {verdict}."]
    for code, message, serious in findings:
        text = f"{'PROBLEM' if serious else 'REMARK'} ({code}): {message}."
        lines += textwrap.wrap(
            text, width, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
        )
    return lines
