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
from minuit_shell.engine.solve.survey import Survey, take_survey

_EDM_GOAL = 1e-9  # in a curved valley the least slope across it changes the curvature along it
_SIMPLEX_GOAL = 1e-6
NEGLIGIBLE = 1e-3  # a fall in cost that moves no parameter by more than 3 % of its error
_MOST_ROUNDS, _MOST_ITERATIONS = 12, 300


class LocalMinimum(NamedTuple):
    """Where a descent has ended."""

    sample: Sample
    survey: Survey
    axes: Array
    settled: bool  # False if it was still gaining when its time was up


def iteration_calls(size: int) -> int:
    """Roughly the calls in one Newton step, most Hessians of a large fit being updates."""
    return (min(size, 10) + 1) * (size + 2)


def minimise_locally(function: CostFunction, sample: Sample, widths: Array) -> LocalMinimum:
    """Survey and descend in turn, since scales and noise change on the way down."""
    survey = take_survey(function, sample, widths)
    axes = np.zeros((0, function.size))
    last_call = function.spent + _MOST_ITERATIONS * iteration_calls(function.size)

    def is_late(_: Sample) -> bool:
        return function.spent > last_call

    for attempt in itertools.count():
        before = sample
        sample, axes, converged = descend(
            function, sample, survey, _EDM_GOAL, axes if attempt else None, is_late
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
    return LocalMinimum(sample, survey, axes, settled=fall < survey.margin)


def descend(
    function: CostFunction,
    sample: Sample,
    survey: Survey,
    tolerance: float,
    axes: Array | None = None,
    done: Callable[[Sample], bool] | None = None,
) -> NewtonResult:
    """Descend once. Without axes from an earlier descent, any residuals lead the way."""
    if function.has_pulls and axes is None:
        sample = levenberg_marquardt(function, sample, survey, done)
    held = survey.unused | survey.walled
    return Newton(function, sample, survey, held, fitting_axes(axes, ~held)).descend(
        tolerance, done
    )


def fitting_axes(axes: Array | None, moving: Mask) -> Array | None:
    """The axes, if they move just these parameters."""
    return axes if axes is not None and np.array_equal(axes.any(axis=0), moving) else None
