"""The end of a descent, examined: a candidate for the answer."""

import itertools
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.observations import Observation, Trait
from minuit_shell.engine.solve.cost import CostFunction, Sample, is_unbounded
from minuit_shell.engine.solve.examine import Shape, examine, shapeless
from minuit_shell.engine.solve.local_minimum import (
    NEGLIGIBLE,
    LocalMinimum,
    descent_calls,
    minimise_locally,
)
from minuit_shell.engine.solve.survey import Survey

_MOST_ROUNDS = 5
_MOST_TURNED = 6
_NEAR = 3.0  # in errors: a descent from this near to a minimum will end in it
NO_MINIMUM = (Trait.STILL_FALLING, Trait.SADDLE, Trait.NO_MINIMUM)
NO_MATRIX = (*NO_MINIMUM, Trait.FLAT, Trait.UNUSED)
# What it looks like where a peak shrinks onto one event, or a density goes negative.
SINGULAR = (Trait.STILL_FALLING, Trait.AT_WALL, Trait.CORNER, Trait.TOO_NOISY)


class Candidate(NamedTuple):
    sample: Sample
    survey: Survey
    shape: Shape

    def has(self, *traits: Trait) -> bool:
        return any(observation.trait in traits for observation in self.shape.observations)

    @property
    def is_sound(self) -> bool:
        return not self.has(*NO_MATRIX, *SINGULAR)

    def is_beaten_by(self, sample: Sample) -> bool:
        if self.shape.regression and self.is_near(sample):  # a chance dip
            return False
        return sample.cost < self.sample.cost - self.survey.margin

    def is_near(self, sample: Sample) -> bool:
        rise = sample.cost - self.sample.cost
        return rise < _NEAR**2 and bool(self._errors_to(sample).max() <= _NEAR)

    def farthest(self, sample: Sample) -> tuple[int, float]:
        """The parameter that is most errors away at the sample, and its value there."""
        slot = int(self._errors_to(sample).argmax())
        return slot, sample.point.item(slot)

    def _errors_to(self, sample: Sample) -> Array:
        return np.asarray(np.abs(sample.point - self.sample.point) / self.shape.errors)


def find_candidate(function: CostFunction, sample: Sample, widths: Array) -> Candidate:
    """Descend and examine, and again if the examination turns up a lower point."""
    last_call = function.spent + descent_calls(function.size)
    for _ in range(_MOST_ROUNDS):
        minimum = minimise_locally(function, sample, widths)
        widths = minimum.survey.widths
        if is_unbounded(minimum.sample):
            return _unexamined(function, minimum, Trait.NO_MINIMUM)
        if not minimum.settled:
            break
        if mirror := _mirror_image(function, minimum):
            minimum = minimise_locally(function, mirror, widths)
        function.best = minimum.sample
        shape = examine(function, minimum.sample, minimum.survey, minimum.axes)
        if regression := shape.regression:
            function.best = regression.sample
            survey = minimum.survey.with_noise(regression.scatter)
            return Candidate(regression.sample, survey, shape)
        found, sample = Candidate(minimum.sample, minimum.survey, shape), function.best
        if minimum.sample.cost - sample.cost <= max(NEGLIGIBLE, 6 * minimum.survey.noise):
            return found if shape.model is shape.fine else found._replace(sample=sample)
        if found.has(Trait.NO_MINIMUM) and not found.is_beaten_by(sample):
            return found  # there will always be a little more to gain
        if function.spent > last_call and not found.is_sound:
            break
    return _unexamined(function, minimum, Trait.STILL_FALLING)


def _unexamined(function: CostFunction, minimum: LocalMinimum, trait: Trait) -> Candidate:
    """Blame the parameter that has gone farthest."""
    sample, survey = minimum.sample, minimum.survey
    moves = (sample.point - function.start) / function.steps
    slot = int(np.abs(moves).argmax())
    observation = Observation(trait, (slot,), (moves.item(slot),))
    return Candidate(sample, survey, shapeless(survey.widths, [observation]))


def _mirror_image(function: CostFunction, minimum: LocalMinimum) -> Sample | None:
    """An equally low point with more of the start's signs, as for a width that enters squared."""
    sample = minimum.sample
    turned = np.flatnonzero(function.turned(sample.point)).tolist()
    groups = [[slot] for slot in turned]
    groups += map(list, itertools.combinations(turned[:_MOST_TURNED], 2))
    for group in groups:
        point = sample.point.copy()
        point[group] = np.copysign(point[group], function.start[group])
        if (np.abs(point - sample.point) > minimum.survey.widths).any():
            image = function.at(point)
            if image.cost <= sample.cost + 4 * minimum.survey.noise_at(sample.cost):
                sample = image
    return None if sample is minimum.sample else sample
