"""Going down to the nearest minimum, by whichever method makes headway."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.cost import CostFunction, Mask, Sample, is_unbounded
from minuit_shell.engine.solve.levenberg_marquardt import levenberg_marquardt
from minuit_shell.engine.solve.nelder_mead import nelder_mead
from minuit_shell.engine.solve.newton import Newton, NewtonResult
from minuit_shell.engine.solve.quadratic_model import moved_by
from minuit_shell.engine.solve.survey import Survey, take_survey
from minuit_shell.engine.solve.valley import follow_valley, is_in_valley

_EDM_GOAL = 1e-9  # in a curved valley the least slope across it changes the curvature along it
_SIMPLEX_GOAL = 1e-6
NEGLIGIBLE = 1e-3  # a fall in cost that moves no parameter by more than 3 % of its error
_PATIENCE, _RECENT = 12, 6  # Newton steps: before a valley is suspected, and that show its way
_MOST_ROUNDS, _MOST_ITERATIONS = 12, 300
_MOST_IDLE_ITERATIONS = 60  # in which the cost falls by less than 1


class LocalMinimum(NamedTuple):
    """Where a descent has ended."""

    sample: Sample
    survey: Survey
    axes: Array
    settled: bool  # False if it was still gaining when its time was up


def iteration_calls(size: int) -> int:
    """Roughly the calls in one Newton step, most Hessians of a large fit being updates."""
    return (min(size, 10) + 1) * (size + 2)


def descent_calls(size: int) -> int:
    """The most for one descent, so that one which runs away leaves enough for the search."""
    return _MOST_ITERATIONS * iteration_calls(size)


class _Deadline:
    """Ends a descent that has had its share of the calls, or has all but ceased to gain."""

    def __init__(self, function: CostFunction, sample: Sample) -> None:
        self._function = function
        self._last_call = function.spent + descent_calls(function.size)
        self._mark = function.spent, sample.cost  # of the latest gain that was worth having
        self.has_passed = False

    def __call__(self, sample: Sample) -> bool:
        spent, (marked, cost) = self._function.spent, self._mark
        if sample.cost < cost - 1:
            self._mark = marked, _ = spent, sample.cost
        idle = spent - marked > _MOST_IDLE_ITERATIONS * iteration_calls(self._function.size)
        self.has_passed |= idle or spent > self._last_call
        return self.has_passed


def minimise_locally(function: CostFunction, sample: Sample, widths: Array) -> LocalMinimum:
    """Survey and descend in turn, since scales and noise change on the way down."""
    survey = take_survey(function, sample, widths)
    axes = np.zeros((0, function.size))
    is_late = _Deadline(function, sample)
    for attempt in itertools.count():
        before = sample
        sample, axes, converged = _descend_valleys(
            function, sample, survey, axes if attempt else None, is_late
        )
        noise = survey.noise_at(sample.cost)
        if is_unbounded(sample):
            return LocalMinimum(sample, survey, axes, settled=True)
        if attempt and (not converged or survey.walled.any()) and not is_late(sample):
            directions = np.diag(survey.widths)[~survey.unused] if survey.walled.any() else axes
            sample = nelder_mead(function, sample, directions, max(_SIMPLEX_GOAL, 4 * noise))
        survey, fall = take_survey(function, sample, survey.widths), before.cost - sample.cost
        if is_late(sample) or attempt == _MOST_ROUNDS:
            break
        if attempt and fall < max(NEGLIGIBLE / 10, 6 * noise):
            return LocalMinimum(sample, survey, axes, settled=True)
    if fall >= survey.margin:  # perhaps long ago: a few more steps tell
        before, count = sample, itertools.count(1)
        sample, axes, _ = descend(
            function, sample, survey, _EDM_GOAL, axes, lambda _: next(count) >= _RECENT
        )
        fall = before.cost - sample.cost
    return LocalMinimum(sample, survey, axes, settled=fall < survey.margin)


def _descend_valleys(
    function: CostFunction, sample: Sample, survey: Survey, axes: Array | None, is_late: _Deadline
) -> NewtonResult:
    """Descend, and follow the floor whenever many steps have gone the same way."""
    patience, iterates = _PATIENCE, list[Sample]()

    def is_slow() -> bool:
        return len(iterates) > patience and is_in_valley(function, iterates[-_RECENT:])

    def is_over(iterate: Sample) -> bool:
        if not iterates or iterate.cost < iterates[-1].cost:
            iterates.append(iterate)
        return is_late(iterate) or is_slow()

    if function.has_pulls and axes is None:
        sample = levenberg_marquardt(function, sample, survey, is_late)
    while True:
        result = _newton(function, sample, survey, axes).descend(_EDM_GOAL, is_over)
        if result.converged or is_late.has_passed or is_unbounded(result.sample) or not is_slow():
            return result
        end, earlier = result.sample, iterates[-_RECENT]
        sample, axes, _ = follow_valley(
            function, result, end.point - earlier.point, survey, is_late
        )
        if end.cost - sample.cost < earlier.cost - end.cost:
            patience *= 2  # Newton steps did better
        iterates.clear()


def descend(
    function: CostFunction,
    sample: Sample,
    survey: Survey,
    tolerance: float,
    axes: Array | None,
    done: Callable[[Sample], bool],
) -> NewtonResult:
    """Descend once. Without axes from an earlier descent, any residuals lead the way."""
    if function.has_pulls and axes is None:
        sample = levenberg_marquardt(function, sample, survey, done)
        if done(sample):
            return NewtonResult(sample, np.zeros((0, function.size)), converged=False)
    return _newton(function, sample, survey, axes).descend(tolerance, done)


def _newton(function: CostFunction, sample: Sample, survey: Survey, axes: Array | None) -> Newton:
    held = survey.unused | survey.walled
    return Newton(function, sample, survey, held, fitting_axes(axes, ~held))


def fitting_axes(axes: Array | None, moving: Mask) -> Array | None:
    """The axes, if they span just these parameters."""
    fits = axes is not None and len(axes) == moving.sum() and (moved_by(axes) == moving).all()
    return axes if fits else None
