"""SOLVE: descend, test the result, look for a better one, and hand the best to the fit."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Examination, Observation, Solving, Trait
from minuit_shell.engine.results import Descent, Quality, Status, Stop
from minuit_shell.engine.solve.examine import Shape, examine, runaway
from minuit_shell.engine.solve.footing import find_footing
from minuit_shell.engine.solve.handover import install, place
from minuit_shell.engine.solve.search import Home, Search
from minuit_shell.engine.solve.settle import EDM_GOAL, NEGLIGIBLE, Rest, settle
from minuit_shell.engine.solve.terrain import OutOfCallsError, Spot, Terrain, quietly

_METHOD = "SOLVE"
_MOST_EFFORT, _MODEST_HEIGHT = 6.0, 200.0
_MOST_TURNED = 6
_NO_MINIMUM = (Trait.NOT_MINIMUM, Trait.SADDLE, Trait.NO_MINIMUM)
_NO_MATRIX = (*_NO_MINIMUM, Trait.FLAT, Trait.UNUSED)
_PITS = (Trait.AT_WALL, Trait.CORNER, Trait.TOO_NOISY)  # as where a peak shrinks onto one event


def solve(fit: Fit, budget: int, has_pulls: bool) -> tuple[Descent, Examination]:
    first_call, goal = fit.calls, EDM_GOAL * fit.errordef
    if not fit.free:
        return Descent(_METHOD, Stop.NOTHING_FREE, fit.fval, fit.edm, goal, 0), Examination(())
    fit.notify(Solving.STARTED)
    terrain = Terrain(fit, budget - 1, has_pulls)  # one call is kept for the final value
    with quietly():
        run = _Run(terrain)
        stop, examination = run.solve()
        point, shape = run.result
        fval = fit.objective.value(terrain.external(point))
        if shape is None:
            place(fit, point, fval)
            fit.edm = math.inf
            fit.soft_reset()
        else:
            quality = Quality.APPROXIMATE if examination.has(*_NO_MATRIX) else Quality.ACCURATE
            install(fit, point, fval, shape, quality)
    if terrain.failure and examination.has(Trait.AT_WALL, Trait.UNDEFINED):
        raise terrain.failure  # it stood in the way, so it cannot be passed over
    statuses = {Stop.CONVERGED: Status.CONVERGED, Stop.CALL_LIMIT: Status.CALL_LIMIT}
    fit.status = statuses.get(stop, Status.FAILED)
    fit.stamp(_METHOD, since=first_call)
    descent = fit.conclude(_METHOD, stop, goal, first_call)
    fit.notify(Solving.ENDED)
    return descent, examination


class _Candidate(NamedTuple):
    """The end of a descent, examined."""

    rest: Rest
    shape: Shape

    @property
    def home(self) -> Home:
        return Home(self.rest.spot, self.rest.survey, self.shape.errors)

    def has(self, *traits: Trait) -> bool:
        return any(observation.trait in traits for observation in self.shape.observations)

    @property
    def effort(self) -> float:
        """How hard to look for a lower minimum.

        Hardest if this one is degenerate, as when a term of the model has died out. Otherwise the
        height is the only hint: a small chi-square leaves little to gain.
        """
        if self.has(*_NO_MATRIX, Trait.AT_LIMIT, Trait.AT_WALL):
            return _MOST_EFFORT
        return min(max(abs(self.rest.spot.height) / _MODEST_HEIGHT, 1.0), _MOST_EFFORT)


class _Run:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._best: _Candidate | None = None
        self._remarks: list[Observation] = []

    @property
    def result(self) -> tuple[Array, Shape | None]:
        if self._best is None:
            return self._terrain.best.point, None
        return self._best.rest.spot.point, self._best.shape

    def solve(self) -> tuple[Stop, Examination]:
        terrain = self._terrain
        try:
            start = find_footing(terrain)
            if not math.isfinite(start.height):
                return Stop.NOT_FINITE, Examination((Observation(Trait.UNDEFINED),))
            self._best = self._arrive(start, terrain.steps)
            self._improve(Search(terrain, start), self._best)
        except OutOfCallsError:
            if self._best is None or self._best.home.is_beaten_by(terrain.best):
                self._best = None
                return Stop.CALL_LIMIT, Examination(())
            self._remarks.append(Observation(Trait.SEARCH_CUT_SHORT))
        if terrain.failure:
            self._remarks.append(Observation(Trait.FCN_FAILED))
        shape = self._best.shape
        examination = Examination((*shape.observations, *self._remarks), shape.quotable_errors)
        return Stop.FAILED if examination.has(*_NO_MINIMUM) else Stop.CONVERGED, examination

    def _arrive(self, spot: Spot, widths: Array) -> _Candidate:
        """Descend and examine, again and again while the examination turns up a lower point."""
        terrain = self._terrain
        while True:
            rest = settle(terrain, spot, widths)
            if mirror := _mirror_image(terrain, rest):
                rest = settle(terrain, mirror, rest.survey.widths)
            terrain.best = rest.spot
            if terrain.is_bottomless(rest.spot):
                return _Candidate(rest, runaway(terrain, rest.spot))
            shape = examine(terrain, rest.spot, rest.survey, rest.axes)
            spot, widths = terrain.best, rest.survey.widths
            if rest.spot.height - spot.height <= max(NEGLIGIBLE, 6 * rest.survey.noise):
                return _Candidate(rest, shape)

    def _improve(self, search: Search, best: _Candidate) -> None:
        """Move to each lower minimum that turns up, but never from a sound one into a pit."""
        terrain = self._terrain
        while not terrain.is_bottomless(best.rest.spot) and (
            lower := search.find_lower(best.home, best.effort)
        ):
            rival = self._arrive(lower, best.rest.survey.widths)
            pit = terrain.is_bottomless(rival.rest.spot) or rival.has(*_PITS)
            if pit and not best.has(*_NO_MATRIX, *_PITS):
                slot, value = _farthest(best.home, rival.rest.spot)
                self._remarks.append(Observation(Trait.LOWER_ELSEWHERE, (slot,), (value,)))
                return
            self._best = best = rival
        if not best.has(*_NO_MATRIX):
            self._remarks += _other_minima(best.home, search.ends)


def _mirror_image(terrain: Terrain, rest: Rest) -> Spot | None:
    """An equally low point with more of the start's signs, as for a width that enters squared."""
    spot = rest.spot
    turned = np.flatnonzero(np.sign(spot.point) * np.sign(terrain.start) < 0).tolist()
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


def _other_minima(home: Home, ends: list[Spot]) -> Iterator[Observation]:
    """Those within ERRORDEF of the best, and outside its errors. A change of sign is no news."""
    for end in sorted(ends, key=lambda end: -end.height):
        gap = end.height - home.spot.height
        unsigned = Spot(np.copysign(end.point, home.spot.point), end.height)
        if gap >= 1 or home.is_near(end):
            continue
        slot, value = _farthest(home, end)
        if gap > home.survey.margin:
            yield Observation(Trait.SECOND_MINIMUM, (slot,), (gap, value))
        elif not home.is_near(unsigned):
            yield Observation(Trait.TWIN_MINIMUM, (slot,), (value,))


def _farthest(home: Home, spot: Spot) -> tuple[int, float]:
    """The parameter that is most errors away at the spot, and its value there."""
    slot = int((np.abs(spot.point - home.spot.point) / home.errors).argmax())
    return slot, spot.point.item(slot)
