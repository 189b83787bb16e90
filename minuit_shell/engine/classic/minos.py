"""MINOS: asymmetric errors from the profile of the FCN."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from minuit_shell.engine.arithmetic import HUNDREDTH, TENTH, Array, divide
from minuit_shell.engine.classic.crossing import Allowance, Ray, find_crossing
from minuit_shell.engine.classic.migrad import migrad
from minuit_shell.engine.classic.minimize import prepare_minimum
from minuit_shell.engine.events import (
    Advance,
    Caveat,
    Milestone,
    MinosFirstTrial,
    MinosSideEnded,
    MinosSideStarted,
    MinosSkipped,
    Remark,
)
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import NO_MINOS_ERROR, Variable
from minuit_shell.engine.results import Crossing, MinosError, MinosSide, Status

BOTH_SIDES = (+1, -1)


class Analysis(NamedTuple):
    """Both sides of one parameter."""

    error: MinosError
    end_points: dict[int, Array]  # by sign: the external values at which each side ended

    @property
    def found_new_minimum(self) -> bool:
        return any(side.outcome is Crossing.NEW_MINIMUM for side in self.error)


def minos(
    fit: Fit, numbers: Sequence[int], budget: int, signs: Sequence[int] = BOTH_SIDES
) -> dict[int, MinosError]:
    """Analyse the numbered parameters, starting again whenever a lower minimum turns up."""
    allowance = Allowance(budget, TENTH * fit.errordef)
    last_call = fit.calls + 2 * (len(fit.free) + 1) * budget
    while True:
        prepare_minimum(fit, *allowance)
        first_call = fit.calls
        analyses = _analyse_each(fit, numbers, allowance, signs)
        errors = {number: analysis.error for number, analysis in analyses.items()}
        if fit.free:
            fit.stamp("MINOS", since=first_call)
        if not any(analysis.found_new_minimum for analysis in analyses.values()):
            if fit.free:
                fit.stamps.status = _verdict(list(errors.values()))
            fit.notify(Milestone.MINOS_ENDED if errors else Milestone.MINOS_NOTHING_TO_DO)
            return errors
        fit.stamps.status = Status.NEW_MINIMUM
        fit.notify(Milestone.MINOS_NEW_MINIMUM)
        fit.soft_reset()
        migrad(fit, budget, 0.5 * allowance.tolerance)
        if fit.calls >= last_call:
            fit.notify(Milestone.MINOS_GAVE_UP)
            return dict.fromkeys(errors, MinosError(*[MinosSide(None, Crossing.NEW_MINIMUM)] * 2))


def _analyse_each(
    fit: Fit, numbers: Sequence[int], allowance: Allowance, signs: Sequence[int]
) -> dict[int, Analysis]:
    analyses = {}
    for done, number in enumerate(numbers):
        fit.notify(Advance(done, len(numbers)))
        variable = fit.parameters.find(number)
        if variable is None or variable.number in fit.parameters.fixed:
            fit.notify(MinosSkipped(number))
        elif fit.choose_axes(variable):
            analyses[number] = analyse(fit, fit.free.index(variable), allowance, signs)
            if analyses[number].found_new_minimum:
                break
    fit.choose_axes()
    return analyses


def _verdict(errors: list[MinosError]) -> Status:
    # A limit counts as a success below the minimum but not above it: classic, and kept.
    good = [
        sign * (side.offset or 0) > 0 or (sign < 0 and side.outcome is Crossing.AT_LIMIT)
        for error in errors
        for sign, side in zip((-1, +1), error, strict=True)
        if side.outcome is not Crossing.NOT_TRIED
    ]
    if not good:
        return Status.UNCHANGED
    return Status.SUCCESSFUL if all(good) else Status.PROBLEMS if any(good) else Status.FAILURE


def analyse(
    fit: Fit, slot: int, allowance: Allowance, signs: Sequence[int] = BOTH_SIDES
) -> Analysis:
    """Find one parameter's errors, and return to the minimum unless a lower one was found."""
    variable, minimum = fit.free[slot], fit.copy()
    variable.minos = NO_MINOS_ERROR
    fit.parameters.publish()
    best = fit.parameters.value_of(variable)
    fit.fix(variable)

    sides, end_points = {}, {}
    for sign in signs:
        fit.settings.strategy = max(minimum.settings.strategy - 1, 0)
        fit.notify(MinosSideStarted(variable.number, sign))
        sides[sign] = _find_side(fit, minimum, slot, Ray(variable, best, sign), allowance)
        end_points[sign] = fit.parameters.values.copy()
        if sides[sign].outcome is Crossing.NEW_MINIMUM:
            break
        fit.notify(MinosSideEnded(variable.number, sign, sides[sign]))
    variable.minos = MinosError(sides.get(-1, MinosSide()), sides.get(+1, MinosSide()))
    fit.parameters.has_minos_errors = True
    analysis = Analysis(variable.minos, end_points)

    last_trial = fit.parameters.value_of(variable)
    fit.release(variable, temporary=True)
    if analysis.found_new_minimum:
        fit.parameters.set_value(variable, last_trial)
        fit.resync()
        fit.converged, fit.edm, fit.settings.strategy = False, math.inf, minimum.settings.strategy
    else:
        return_to(fit, minimum)
    fit.mark_sound()
    return analysis


def return_to(fit: Fit, minimum: Fit) -> None:
    """Restore the point and its errors. Derivatives and steps stay: classic, and kept."""
    for variable, saved in zip(fit.parameters.variables, minimum.parameters.variables, strict=True):
        variable.internal, variable.error = saved.internal, saved.error
    fit.fval, fit.edm, fit.converged = minimum.fval, minimum.edm, minimum.converged
    fit.matrix, fit.settings.strategy = minimum.matrix.copy(), minimum.settings.strategy
    fit.parameters.publish()


def _find_side(fit: Fit, minimum: Fit, slot: int, outward: Ray, allowance: Allowance) -> MinosSide:
    """Search from one parabolic error along `outward`, a unit ray from the best value."""
    variable, best, _ = outward
    if not fit.matrix.quality:
        fit.report(Remark.NO_COVARIANCE, "MINOS")
    error = minimum.free[slot].error
    if not math.isfinite(error + minimum.fval):
        return MinosSide(None, Crossing.FAILED)
    start = outward.at(error)
    offset = start - best
    fit.parameters.set_value(variable, start)
    if not offset or abs(offset) < fit.settings.precision.epsilon * (abs(best) + abs(start)):
        return MinosSide(None, Crossing.AT_LIMIT)

    _follow_correlations(fit, minimum, slot, offset / error)
    fit.notify(MinosFirstTrial(variable.number, best, offset))
    fit.fval = minimum.fval
    outcome, position = find_crossing(fit, [Ray(variable, start, offset)], allowance)
    if minimum.fval - fit.fval > HUNDREDTH * fit.errordef:
        return MinosSide(None, Crossing.NEW_MINIMUM)
    _explain(fit, variable, outcome)
    return MinosSide(offset + position * offset if outcome is Crossing.FOUND else None, outcome)


def _follow_correlations(fit: Fit, minimum: Fit, slot: int, errors_moved: float) -> None:
    """Start the other parameters where the covariance expects their new minimum."""
    row = minimum.matrix.elements[slot].tolist()
    scale = math.sqrt(abs(divide(fit.errordef, row.pop(slot))))
    point = minimum.parameters.point
    del point[slot]
    for other, internal, covariance in zip(fit.free, point, row, strict=True):
        shift = errors_moved * (scale * covariance)
        other.internal = internal + shift if math.isfinite(shift) else internal


def _explain(fit: Fit, variable: Variable, outcome: Crossing) -> None:
    if outcome is Crossing.CALL_LIMIT:
        fit.notify(Caveat.MINOS_CALL_LIMIT)
    elif outcome is Crossing.AT_LIMIT and not variable.bounds.limited:
        fit.notify(Caveat.MINOS_WITHOUT_CROSSING)
