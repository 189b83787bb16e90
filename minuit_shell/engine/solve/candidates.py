"""The end of a descent, examined: a candidate for the answer."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.observations import Observation, Trait
from minuit_shell.engine.solve.examine import Shape, examine, shapeless
from minuit_shell.engine.solve.settle import NEGLIGIBLE, Rest, settle
from minuit_shell.engine.solve.survey import Survey
from minuit_shell.engine.solve.terrain import Spot, Terrain, is_bottomless

_MOST_ROUNDS = 5
_MOST_TURNED = 6
_NEAR = 3.0  # in errors: a descent from this near to a minimum will end in it


class Candidate(NamedTuple):
    spot: Spot
    survey: Survey
    shape: Shape

    def has(self, *traits: Trait) -> bool:
        return any(observation.trait in traits for observation in self.shape.observations)

    def is_beaten_by(self, spot: Spot) -> bool:
        return spot.height < self.spot.height - self.survey.margin

    def is_near(self, spot: Spot) -> bool:
        rise = spot.height - self.spot.height
        return rise < _NEAR**2 and bool(self._errors_to(spot).max() <= _NEAR)

    def farthest(self, spot: Spot) -> tuple[int, float]:
        """The parameter that is most errors away at the spot, and its value there."""
        slot = int(self._errors_to(spot).argmax())
        return slot, spot.point.item(slot)

    def _errors_to(self, spot: Spot) -> Array:
        return np.asarray(np.abs(spot.point - self.spot.point) / self.shape.errors)


def arrive(terrain: Terrain, spot: Spot, widths: Array) -> Candidate:
    """Descend and examine, and again if the examination turns up a lower point."""
    for _ in range(_MOST_ROUNDS):
        rest = settle(terrain, spot, widths)
        widths = rest.survey.widths
        if is_bottomless(rest.spot):
            return _unexamined(terrain, rest, Trait.NO_MINIMUM)
        if not rest.settled:
            break
        if mirror := _mirror_image(terrain, rest):
            rest = settle(terrain, mirror, widths)
        terrain.best = rest.spot
        shape = examine(terrain, rest.spot, rest.survey, rest.axes)
        found, spot = Candidate(rest.spot, rest.survey, shape), terrain.best
        if rest.spot.height - spot.height <= max(NEGLIGIBLE, 6 * rest.survey.noise):
            return found if shape.bowl is shape.fine else found._replace(spot=spot)
        if found.has(Trait.NO_MINIMUM) and not found.is_beaten_by(spot):
            return found  # there will always be a little more to gain
    return _unexamined(terrain, rest, Trait.STILL_FALLING)


def _unexamined(terrain: Terrain, rest: Rest, trait: Trait) -> Candidate:
    """Blame the parameter that has gone farthest."""
    moves = (rest.spot.point - terrain.start) / terrain.steps
    slot = int(np.abs(moves).argmax())
    observation = Observation(trait, (slot,), (moves.item(slot),))
    return Candidate(rest.spot, rest.survey, shapeless(rest.survey.widths, [observation]))


def _mirror_image(terrain: Terrain, rest: Rest) -> Spot | None:
    """An equally low point with more of the start's signs, as for a width that enters squared."""
    spot = rest.spot
    turned = np.flatnonzero(terrain.turned(spot.point)).tolist()
    groups = [[slot] for slot in turned]
    groups += map(list, itertools.combinations(turned[:_MOST_TURNED], 2))
    for group in groups:
        point = spot.point.copy()
        point[group] = np.copysign(point[group], terrain.start[group])
        if (np.abs(point - spot.point) > rest.survey.widths).any():
            image = terrain.at(point)
            if image.height <= spot.height + 4 * rest.survey.noise_at(spot.height):
                spot = image
    return None if spot is rest.spot else spot
