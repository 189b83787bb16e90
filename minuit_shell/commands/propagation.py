"""PROPAGATE: the error of a function of the parameters."""

from __future__ import annotations

from minuit_shell.commands.constraints import pointing_into
from minuit_shell.commands.declaration import Argument, Group, Kind
from minuit_shell.commands.registry import command
from minuit_shell.commands.shell import Shell
from minuit_shell.errors import InputError
from minuit_shell.printout.fortran import general
from minuit_shell.session.findings import one_line_verdict


@command(
    "PROPagate",
    Argument("formula", Kind.TEXT),
    group=Group.ANALYSIS,
    example="PROPAGATE $1*$2*sqrt(2*pi)",
)
def propagate(shell: Shell, formula: str) -> None:
    """Give the value and the error of a formula, such as height*width*sqrt(2*pi).

    The error comes from the covariance matrix, to first order. Parameters are written as in
    CONSTRAIN. There are + - * / ** ^, brackets, pi, e, sqrt, exp, log, log10, abs, sin, cos, tan,
    asin, acos, atan, sinh, cosh and tanh.
    """
    if not formula:
        raise InputError("give a formula, as in PROPAGATE height*width*sqrt(2*pi)")
    with pointing_into(shell, formula):
        value, error = shell.session.propagate(formula)
    shell.paper.write(f" {formula} ={general(value, 16, 8)} +/-{general(error, 14, 6)}")
    if doubts := one_line_verdict(shell.session):
        shell.note(doubts)
