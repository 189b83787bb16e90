"""The commands for a fit that MIGRAD cannot do, or that is in doubt."""

from __future__ import annotations

from minuit_shell.commands.declaration import Argument, Group, Kind
from minuit_shell.commands.registry import command
from minuit_shell.commands.shell import Shell
from minuit_shell.printout.of_solving import diagnosis_lines

_MAXCALLS = Argument("maxcalls", Kind.WHOLE, "50000 + 5000n + 100n^2")


@command("SOLve", _MAXCALLS, group=Group.MINIMISING)
def solve(shell: Shell, maxcalls: int) -> None:
    """Find the minimum and its errors with no hand-holding, and test them.

    It copes with bad scales, narrow valleys, noise, limits and undefined regions, looks for a
    lower minimum, and says so if the result cannot be quoted. It takes many more calls than
    MIGRAD. MINOS and MNCONTOUR can follow it.
    """
    shell.session.solve(maxcalls)


@command("DIAgnose", _MAXCALLS, group=Group.ANALYSIS)
def diagnose(shell: Shell, maxcalls: int) -> None:
    """Say whether the current result can be quoted, and if not, why and what to try.

    It calls the FCN to test the minimum and the errors, and changes neither.
    """
    shell.paper.write_all(diagnosis_lines(shell.session, shell.session.diagnose(maxcalls)))
