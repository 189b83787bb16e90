"""MINUIT's defaults for the methods, and the checks on their arguments."""

import math
import numbers
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from minuit_shell import capacity
from minuit_shell.engine.arithmetic import TENTH
from minuit_shell.engine.classic.contour import trace_contour
from minuit_shell.engine.classic.crossing import Allowance
from minuit_shell.engine.classic.minos import BOTH_SIDES, minos
from minuit_shell.engine.classic.scan import map_grid, scan
from minuit_shell.engine.events import Caveat
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Examination
from minuit_shell.engine.parameters import NO_MINOS_ERROR, Variable
from minuit_shell.engine.profile import Profile, profile
from minuit_shell.engine.results import LEAST_CONTOUR_POINTS, Contour, Grid, MinosError, Scan
from minuit_shell.engine.strategy import Strategy
from minuit_shell.errors import InputError
from minuit_shell.findings.history import History, Record
from minuit_shell.session.messages import PrintSettings
from minuit_shell.session.runner import Runner
from minuit_shell.session.views import Key

_Outcome = TypeVar("_Outcome")

DAVIDON_TESTS = 3
DAVIDON_BUDGETS = 5  # of MIGRAD's: an iteration takes two gradients, and the tests take more
_LEAST_CELLS, _MOST_COLUMNS = 11, 114
_PROFILE_REACH = 2.5  # in errors


def positive_or(given: float | None, default: float) -> float:
    return given if given is not None and given > 0 else default


def budget(fit: Fit, maxcalls: int | None) -> int:
    size = len(fit.free)
    return int(positive_or(maxcalls, 200 + 100 * size + 5 * size * size))


def ample_budget(fit: Fit, maxcalls: int | None) -> int:
    size = len(fit.free)
    return int(positive_or(maxcalls, 50_000 + size * (5000 + 100 * size)))


def goal(fit: Fit, tolerance: float | None) -> float:
    return positive_or(tolerance, TENTH * fit.errordef)


def moved(fit: Fit, outcome: _Outcome) -> _Outcome:
    """Pass on the outcome of a minimisation, with a word on any MINOS errors that it has left."""
    known = fit.parameters
    if known.has_minos_errors and any(v.minos != NO_MINOS_ERROR for v in known.variables):
        fit.notify(Caveat.STALE_MINOS_ERRORS)
    return outcome


def run_minos(
    runner: Runner, numbers: Sequence[int], maxcalls: int | None, sides: Sequence[int] = BOTH_SIDES
) -> dict[int, MinosError]:
    """As the command does it: a number that is not variable is reported and skipped."""
    if not sides or not set(sides) <= set(BOTH_SIDES):
        raise InputError(f"sides must hold +1, -1 or both, not {sides}")
    with runner.running("MINOs") as fit:
        chosen = numbers or [variable.number for variable in fit.parameters.variables]
        return minos(fit, chosen, budget(fit, maxcalls), sides)


def run_mncontour(
    runner: Runner,
    x: Key,
    y: Key,
    points: int,
    *,
    tolerance: float | None = None,
    stamp: bool = True,
) -> Contour:
    axes = two_axes(runner, x, y)
    if points < LEAST_CONTOUR_POINTS:
        raise InputError(f"a contour needs at least {LEAST_CONTOUR_POINTS} points, not {points}")
    with runner.running("MNContou" if stamp else None, axes=axes) as fit:
        return trace_contour(fit, *axes, points, tolerance)


def run_scan(
    runner: Runner, parameter: Key | None, points: int, span: tuple[float, float] | None
) -> list[Scan]:
    runner.define_defaults()
    chosen = None if parameter is None else runner.table.axes(parameter)
    if not 2 <= points <= capacity.SCAN_POINTS:
        raise InputError(f"a scan takes 2 to {capacity.SCAN_POINTS} points, not {points}")
    if span and not math.isfinite(4 * (abs(span[0]) + abs(span[1]))):
        raise InputError("the ends of a scan must be finite")
    with runner.running("SCAn") as fit:
        return scan(fit, chosen or fit.parameters.variables.copy(), points, span)


def run_contour(
    runner: Runner, x: Key, y: Key, width: float | None, cells: int | None, page: PrintSettings
) -> Grid:
    axes = two_axes(runner, x, y)
    if cells and cells > capacity.PAGE_SIZE:
        raise InputError(f"a grid has at most {capacity.PAGE_SIZE} cells a side, not {cells}")
    columns = positive_or(cells, min(page.page_width - 15, 25))
    rows = positive_or(cells, min(page.page_length - 7, 25))
    shape = int(min(max(columns, _LEAST_CELLS), _MOST_COLUMNS)), int(max(rows, _LEAST_CELLS))
    with runner.running("CONtour", axes=axes) as fit:
        return map_grid(fit, *axes, positive_or(width, 2), shape)


def run_profile(
    runner: Runner, parameter: Key, points: int, span: tuple[float, float] | None, sigma: float
) -> Profile:
    runner.define_defaults()
    (variable,) = runner.table.axes(parameter)
    if not 2 <= points <= capacity.PROFILE_POINTS:
        raise InputError(f"a profile takes 2 to {capacity.PROFILE_POINTS} points, not {points}")
    ends = span or _usual_span(runner.fit, variable)
    if not math.isfinite(4 * (abs(ends[0]) + abs(ends[1]))):
        raise InputError("the ends of a profile must be finite")
    low, high = sorted(map(variable.bounds.clip, ends))
    if low == high:
        raise InputError("the range of the profile is empty, or lies outside the limits")
    allowance = Allowance(budget(runner.fit, None), TENTH * min(runner.fit.errordef, sigma))
    before = runner.fit.copy()
    with runner.running(axes=[variable]) as fit:
        found = profile(fit, variable, np.linspace(low, high, int(points)), allowance)
    runner.fit.adopt(before)  # under constraints, choosing the axis has rounded the matrix
    return found


def run_diagnose(runner: Runner, maxcalls: int | None, history: History) -> Record[Examination]:
    from minuit_shell.engine.solve.solver import diagnose

    before, first_call = runner.fit.copy(), runner.fit.calls
    try:
        with runner.running() as fit:
            before = fit.copy()  # the FCN's defaults may have defined parameters
            calls, outset = ample_budget(fit, maxcalls), history.outset()
            examination = diagnose(fit, calls, outset) if fit.free else Examination(())
    finally:  # even an interruption must not move the fit to a lower point
        runner.fit.adopt(before)
        runner.fit.stamps.calls_at_origin += runner.fit.calls - first_call
    return history.examinations.add(examination)


def two_axes(runner: Runner, x: Key, y: Key) -> tuple[Variable, Variable]:
    runner.define_defaults()
    if runner.table.number_of(x) == runner.table.number_of(y):
        raise InputError("a contour needs two different parameters")
    first, second = runner.table.axes(x, y)
    return first, second


def _usual_span(fit: Fit, variable: Variable) -> tuple[float, float]:
    value = variable.bounds.clip(fit.parameters.value_of(variable))
    below, above = (_PROFILE_REACH * abs(side.offset or variable.error) for side in variable.minos)
    if not 0 < (value + above) - (value - below) < math.inf:  # the error is useless as a scale
        below = above = 0.1 * abs(value) or 1.0
    return value - below, value + above


def check_strategy(settings: Strategy) -> None:
    if not isinstance(settings, Strategy):
        raise InputError(f"the settings must be a Strategy, not a {type(settings).__name__}")
    for name, setting in settings._asdict().items():
        counts = name.endswith("cycles")
        is_number = isinstance(setting, numbers.Integral if counts else numbers.Real)
        if not (is_number and setting > 0):
            kind = "whole number" if counts else "number"
            raise InputError(f"{name} must be a positive {kind}, not {setting!r}")
