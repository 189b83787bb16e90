"""The commands that look for the minimum."""

from minuit_shell.errors import InputError
from minuit_shell.interpreter.declaration import (
    AMPLE_CALLS,
    MAXCALLS,
    TOLERANCE,
    Argument,
    Group,
    Kind,
)
from minuit_shell.interpreter.registry import command
from minuit_shell.interpreter.shell import Shell
from minuit_shell.session.methods import DAVIDON_TESTS

_GROUP = Group.MINIMISING


@command("MIGrad", MAXCALLS, TOLERANCE, group=_GROUP, example="MIGRAD 5000 0.01")
def migrad(shell: Shell, maxcalls: int, tolerance: float) -> None:
    """Minimise by the variable-metric method: the usual choice.

    It stops when the estimated distance to the minimum (EDM) is below 0.001 * tolerance, and
    leaves a covariance matrix. It needs an FCN that is smooth near the minimum.
    """
    shell.session.migrad(maxcalls, tolerance)


@command("MINimize", MAXCALLS, TOLERANCE, group=_GROUP)
def minimize(shell: Shell, maxcalls: int, tolerance: float) -> None:
    """Run MIGRAD; if it fails, SIMPLEX and then MIGRAD again."""
    shell.session.minimize(maxcalls, tolerance)


@command("SIMplex", MAXCALLS, TOLERANCE, group=_GROUP, example="SIMPLEX 1000")
def simplex(shell: Shell, maxcalls: int, tolerance: float) -> None:
    """Minimise without derivatives, by Nelder and Mead's method.

    It stops when the values at the corners of the simplex differ by less than the tolerance.
    It copes with a rough FCN or a poor start, but gives no errors: follow it with MIGRAD.
    """
    shell.session.simplex(maxcalls, tolerance)


@command(
    "SEEk",
    Argument("patience", Kind.WHOLE, "100 + 20n"),
    Argument("width", default="3"),
    group=_GROUP,
    example="SEEK 500 2",
)
def seek(shell: Shell, patience: int, width: float) -> None:
    """Search at random, and keep the best point.

    It takes Metropolis steps of up to width errors, and stops when patience of them have failed
    since the best point was found. SET RANDOM chooses the random numbers.
    """
    shell.session.seek(patience, width)


@command("IMProve", MAXCALLS, TOLERANCE, group=_GROUP)
def improve(shell: Shell, maxcalls: int, tolerance: float) -> None:
    """Make one attempt at a lower minimum than the present one.

    The tolerance is for the MIGRAD that runs first if the fit has not converged. Without a new
    minimum the matrix is left approximate; HESSE restores it.
    """
    shell.session.improve(maxcalls, tolerance)


@command("JUMp", Argument("width", default="2"), group=_GROUP)
def jump(shell: Shell, width: float) -> None:
    """Move every variable parameter at random, by up to width errors."""
    shell.session.jump(width)


@command("SOLve", AMPLE_CALLS, group=Group.MINIMISING)
def solve(shell: Shell, maxcalls: int) -> None:
    """Find the minimum and its errors with no hand-holding, and test them.

    It copes with bad scales, narrow valleys, noise, limits and undefined regions, looks for a
    lower minimum, and says so if the result cannot be quoted. It takes many more calls than
    MIGRAD. MINOS and MNCONTOUR can follow it.
    """
    shell.session.solve(maxcalls)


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
