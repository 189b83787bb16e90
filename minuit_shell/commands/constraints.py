"""The commands that impose, list and remove linear constraints."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from minuit_shell.commands.declaration import Argument, Group, Kind
from minuit_shell.commands.registry import command
from minuit_shell.commands.shell import Shell
from minuit_shell.errors import InputError
from minuit_shell.session.formulas import FormulaError


@command(
    "CONStrain",
    Argument("equation", Kind.TEXT),
    group=Group.PARAMETERS,
    example="CONSTRAIN $1 - 2*$2 = 5",
)
def constrain(shell: Shell, equation: str) -> None:
    """Impose a linear constraint, such as f1 + f2 + f3 = 1, and move the parameters onto it.

    Every minimiser and error analysis honours it. Write a parameter as its name, in quotes if
    that is no plain word, or as $ and its number. Each constraint needs one variable parameter
    without limits, which follows the others. The covariance matrix is lost.
    """
    if not equation:
        raise InputError("give an equation, as in CONSTRAIN f1 + f2 + f3 = 1")
    with pointing_into(shell, equation):
        number = shell.session.constrain(equation)
    if shell.level >= 1:
        shell.paper.write(_line(number, shell.session.constraints[number - 1]))


@command(
    "UNConstrain",
    Argument("constraint", Kind.WHOLE, "all", many=True),
    group=Group.PARAMETERS,
)
def unconstrain(shell: Shell, numbers: list[int]) -> None:
    """Remove constraints, by their numbers in SHOW CONSTRAINTS. The parameters stay as they are."""
    if shell.call.ignored:  # UNCONSTRAIN f1 must not pass for UNCONSTRAIN alone
        word = shell.call.ignored[0]
        cause = "give the constraint's number; SHOW CONSTRAINTS lists them"
        raise InputError(cause, shell.call.line.at(word.column))
    had_any = bool(shell.session.constraints)
    shell.session.unconstrain(*numbers)
    if had_any and shell.level >= 1:
        show_constraints(shell)


@command("SHOw CONstraints")
def show_constraints(shell: Shell) -> None:
    """Show the linear constraints, with their numbers."""
    lines = [_line(*entry) for entry in enumerate(shell.session.constraints, start=1)]
    shell.paper.write_all(lines or [" THERE ARE NO CONSTRAINTS."])


@contextlib.contextmanager
def pointing_into(shell: Shell, formula: str) -> Iterator[None]:
    """Put the caret of a fault in the formula at its place in the command line."""
    try:
        yield
    except FormulaError as error:
        line = shell.call.line
        start = line.text.index(formula, len(line.text) - len(line.text.lstrip()) + 4)
        raise InputError(error.cause, line.at(start + error.column)) from None


def _line(number: int, equation: str) -> str:
    return f" CONSTRAINT{number:4d}:  {equation}"
