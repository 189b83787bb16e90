"""The commands that find errors, and draw the FCN in line-printer plots."""

import itertools

from minuit_shell.engine.results import LEAST_CONTOUR_POINTS, Status
from minuit_shell.errors import InputError
from minuit_shell.interpreter.declaration import AMPLE_CALLS, MAXCALLS, Argument, Group, Kind
from minuit_shell.interpreter.registry import command
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.fortran_fields import general
from minuit_shell.printout.of_new_methods import diagnosis_lines

_GROUP = Group.ANALYSIS
_MOST_POINTS = 101
_AXES = (
    Argument("x", Kind.FREE, "the first of just two variable parameters"),
    Argument("y", Kind.FREE, "the second"),
)


@command("HESse", Argument("maxcalls", Kind.WHOLE, "no limit"), group=_GROUP)
def hesse(shell: Shell, maxcalls: int) -> None:
    """Measure the covariance matrix from the second derivatives.

    It takes about n^2/2 calls, whatever maxcalls says.
    """
    before = shell.session.nfcn
    shell.session.hesse()
    if 0 < maxcalls < shell.session.nfcn - before:
        shell.note("HESSE ignores its call limit")


@command(
    "MINOs",
    MAXCALLS,
    Argument("parameter", Kind.FREE, "all variable ones", many=True),
    group=_GROUP,
    example="MINOS 0 1 2",
)
def minos(shell: Shell, maxcalls: int, numbers: list[int]) -> None:
    """Find asymmetric errors, which allow for correlations and non-linearity.

    Each is the distance at which the FCN, minimised over the other parameters, has risen by
    ERRORDEF. The first number is maxcalls, which holds for each of those minimisations; with
    names it may be left out.
    """
    chosen = list(itertools.takewhile(bool, numbers))
    for position, number in enumerate(chosen, start=1):
        _is_variable(shell, number, position)
    if not chosen:
        _note_left_out(shell)
    shell.session.controls.minos(chosen, maxcalls)


@command(
    "MNContour",
    *_AXES,
    Argument("points", Kind.WHOLE, "20"),
    group=_GROUP,
    origin="MNContou",
    example="MNCONTOUR 1 2 30",
)
def mncontour(shell: Shell, x: int, y: int, points: int) -> None:
    """Trace the ERRORDEF contour of two parameters, minimising over the rest.

    It takes 4 to 101 points.
    """
    axes, count = _usual_axes(shell, x, y), points if points > 0 else 20
    if can_trace_contour(shell, *axes, count):
        shell.session.mncontour(*axes, _capped(shell, count))


def can_trace_contour(shell: Shell, x: int, y: int, points: int) -> bool:
    if not _are_axes(shell, x, y):
        shell.paper.write(" INVALID PARAMETER NUMBERS.")
    elif points < LEAST_CONTOUR_POINTS:
        shell.paper.write(" LESS THAN FOUR POINTS REQUESTED.")
        shell.complain(f"a contour needs at least {LEAST_CONTOUR_POINTS} points", 2)
    else:
        return True
    shell.session.controls.stamp(status=Status.USER_ERROR)
    return False


@command(
    "CONtour",
    *_AXES,
    Argument("width", default="2"),
    Argument("cells", Kind.WHOLE, "25"),
    group=_GROUP,
    origin="CONtour",
    example="CONTOUR 1 2 3",
)
def contour(shell: Shell, x: int, y: int, width: float, cells: int) -> None:
    """Map the FCN over width errors of two parameters, the rest held still.

    The digit k marks where the FCN is k^2 * ERRORDEF above its present value.
    """
    if _are_axes(shell, *(axes := _usual_axes(shell, x, y))):
        shell.session.contour(*axes, width, cells)
    elif x == 0:
        shell.paper.write(f"{shell.call.text:20.20}:  NO PARAMETERS REQUESTED")
    else:
        shell.paper.write(" INVALID PARAMETER NUMBER(S) REQUESTED.  IGNORED.", "")


@command(
    "SCAn",
    Argument("parameter", Kind.FREE, "each variable one"),
    Argument("points", Kind.WHOLE, "41"),
    Argument("from", default="the lower limit, or one error below"),
    Argument("to", default="the upper limit, or one error above"),
    group=_GROUP,
    origin="SCAn",
    example="SCAN 1 41 -2 2",
)
def scan(shell: Shell, number: int, points: int, start: float, end: float) -> None:
    """Plot the FCN along a parameter, and move it to the lowest point found.

    It takes at most 101 points.
    """
    if number <= 0:
        _note_left_out(shell)
    elif not _is_variable(shell, number, 0):
        shell.paper.write(f" PARAMETER{number:4d} NOT VARIABLE.")
        return
    count = _capped(shell, points) if points > 1 else 41
    shell.session.scan(
        number if number > 0 else None, count, (start, end) if start != end else None
    )


def _is_variable(shell: Shell, number: int, position: int) -> bool:
    try:
        shell.session.table.axes(number)
    except InputError as error:
        shell.complain(error.cause, position)
        return False
    return True


def _note_left_out(shell: Shell) -> None:
    table, readout = shell.session.table, shell.session.readout
    for number in sorted(set(readout.variable) - set(readout.free)):
        if obstacle := table.obstacle_to(number):
            shell.note(f"{table.names[number].strip()} is left out: {obstacle}")


def _usual_axes(shell: Shell, x: int, y: int) -> tuple[int, int]:
    free = shell.session.readout.free
    return (free[0], free[1]) if x == 0 and len(free) == 2 else (x, y)


def _are_axes(shell: Shell, x: int, y: int) -> bool:
    if x == y or not (x and y):
        shell.complain("name two different variable parameters", 1)
        return False
    return _is_variable(shell, x, 0) and _is_variable(shell, y, 1)


def _capped(shell: Shell, points: int) -> int:
    if points > _MOST_POINTS:
        shell.note(f"this command takes at most {_MOST_POINTS} points")
    return min(points, _MOST_POINTS)


@command("DIAgnose", AMPLE_CALLS, group=Group.ANALYSIS)
def diagnose(shell: Shell, maxcalls: int) -> None:
    """Say whether the current result can be quoted, and if not, why and what to try.

    It calls the FCN to test the minimum and the errors, and changes neither.
    """
    shell.paper.write_all(diagnosis_lines(shell.session, shell.session.diagnose(maxcalls)))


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
    asin, acos, atan, sinh, cosh, tanh, erf, min, max, poly(x, c0, c1, ...), and these densities
    of area 1: gauss(x, mean, sigma), breitwigner(x, mass, full width), landau(x, location, scale)
    and crystalball(x, mean, sigma, alpha, n).
    """
    if not formula:
        raise InputError("give a formula, as in PROPAGATE height*width*sqrt(2*pi)")
    with shell.pointing_into(formula):
        value, error = shell.session.propagate(formula)
    shell.paper.write(f" {formula} ={general(value, 16, 8)} +/-{general(error, 14, 6)}")
    if doubts := shell.session.verdict.first_doubt():
        shell.note(doubts)


@command(
    "PROFile",
    Argument("parameter", Kind.FREE),
    Argument("points", Kind.WHOLE, "21"),
    Argument("from", default="2.5 errors below"),
    Argument("to", default="2.5 errors above"),
    group=Group.ANALYSIS,
    example="PROFILE 1 21 -2 2",
)
def profile(shell: Shell, number: int, points: int, start: float, end: float) -> None:
    """Scan a parameter, with the others minimised at each point.

    It lists the points, and where the FCN has risen by ERRORDEF. The fit stays as it was.
    PLOT draws the result.
    """
    if not number:
        raise InputError("name the parameter to profile, as in PROFILE 1")
    found = shell.session.profile(number, points or 21, (start, end) if start != end else None)
    if found.found_lower:
        best = f"{shell.session.table.names[number]} = {found.minimum[0]:.7g}"
        shell.note(f"the profile is lower than the fit at {best}; run MIGRAD from there")
    if failures := int((~found.converged).sum()):
        shell.note(f"{failures} of the points did not converge; the true profile may be lower")
