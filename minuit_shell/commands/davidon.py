"""DAVIDON, the variable-metric method of 1959."""

from __future__ import annotations

import minuit_shell.printout.of_davidon  # noqa: F401  (registers its lines with the narrator)
from minuit_shell.commands.declaration import MAXCALLS, TOLERANCE, Argument, Group, Kind
from minuit_shell.commands.registry import command
from minuit_shell.commands.shell import Shell
from minuit_shell.errors import InputError
from minuit_shell.session.constrained import DAVIDON_TESTS


@command(
    "DAVidon",
    MAXCALLS._replace(default="five times MIGRAD's"),
    TOLERANCE,
    Argument("method", Kind.WHOLE, "0"),
    Argument("least", default="0"),
    Argument("tests", Kind.WHOLE, str(DAVIDON_TESTS)),
    group=Group.MINIMISING,
    example="DAVIDON 5000 0.01",
)
def davidon(
    shell: Shell, maxcalls: int, tolerance: float, method: int, least: float, tests: int
) -> None:
    """Minimise by Davidon's original variable-metric method, from which MIGRAD descends.

    It stops when the EDM is below 0.001 * tolerance, tests the result with random steps of one
    error, and leaves its metric as the covariance matrix. Method 1 is the simpler rank-one
    method. Least is a guess at the lowest value that the FCN can take, and only bounds the steps.
    """
    if method not in (0, 1):
        raise InputError("the method is 0, or 1 for the rank-one method", shell.call.place_of(2))
    shell.session.davidon(maxcalls, tolerance, rank_one=method == 1, least=least, tests=tests)
