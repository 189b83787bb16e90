"""What SOLVE and DIAGNOSE print."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from minuit_shell.engine.observations import Solving
from minuit_shell.engine.results import Status
from minuit_shell.findings.finding import Finding, is_trusted
from minuit_shell.printout.matrices import matrix_block
from minuit_shell.printout.narrator import Narrator, say, tells
from minuit_shell.printout.tables import Table, parameter_table
from minuit_shell.session.session import FitSession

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
