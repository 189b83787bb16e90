"""SOLVE: descend, test the result, look for a better one, and hand the best to the fit."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Examination, Observation, Outset, Solving, Trait
from minuit_shell.engine.results import Descent, Quality, Status, Stop
from minuit_shell.engine.solve.candidates import Candidate, arrive
from minuit_shell.engine.solve.examine import Shape
from minuit_shell.engine.solve.footing import find_footing
from minuit_shell.engine.solve.handover import install, place
from minuit_shell.engine.solve.search import Search
from minuit_shell.engine.solve.terrain import OutOfCallsError, Spot, Terrain, is_bottomless, quietly

_METHOD = "SOLVE"
_EDM_GOAL = 1e-4  # as MIGRAD's. The descent goes much further if the noise lets it.
_LEAST_EFFORT, _MOST_EFFORT, _MODEST_HEIGHT = 0.7, 6.0, 200.0
_SIGNIFICANT = 5.0  # a value's distance from 0, in errors
_MOST_PITS, _RENEWALS = 40, 5
_ALIEN = 1e4  # a value this many times larger or smaller than any in use is of another kind
_NO_MINIMUM = (Trait.STILL_FALLING, Trait.SADDLE, Trait.NO_MINIMUM)
_NO_MATRIX = (*_NO_MINIMUM, Trait.FLAT, Trait.UNUSED)
# What it looks like where a peak shrinks onto one event, or a density goes negative.
_PITS = (Trait.STILL_FALLING, Trait.AT_WALL, Trait.CORNER, Trait.TOO_NOISY)
_UNSOUND = (*_NO_MATRIX, *_PITS)


def solve(fit: Fit, budget: int, outset: Outset, has_pulls: bool) -> tuple[Descent, Examination]:
    first_call, goal = fit.calls, _EDM_GOAL * fit.errordef
    if not fit.free:
        return Descent(_METHOD, Stop.NOTHING_FREE, fit.fval, fit.edm, goal, 0), Examination(())
    fit.notify(Solving.STARTED)
    terrain = Terrain(fit, budget - 1, outset, has_pulls)  # one call is kept for the final value
    with quietly():
        run = _Run(terrain)
        stop, examination = run.solve()
        point, shape = run.result
        fval = fit.objective.value(terrain.external(point))
        if stop is Stop.CONVERGED and not math.isfinite(fval):  # though it was, a moment ago
            stop, shape = Stop.NOT_FINITE, None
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
    if stop is Stop.CONVERGED:  # the FCN's own values have shown it, whatever noise does to the EDM
        goal = max(goal, fit.edm)
    descent = fit.conclude(_METHOD, stop, goal, first_call)
    fit.notify(Solving.ENDED)
    return descent, examination


class _Run:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._best: Candidate | None = None
        self._pits: list[Candidate] = []
        self._renewals_left = _RENEWALS

    @property
    def result(self) -> tuple[Array, Shape | None]:
        if self._best is None:
            return self._terrain.best.point, None
        return self._best.spot.point, self._best.shape

    def solve(self) -> tuple[Stop, Examination]:
        terrain = self._terrain
        try:
            first = find_footing(terrain)
            if not math.isfinite(first.height):
                return Stop.NOT_FINITE, Examination((Observation(Trait.UNDEFINED),))
            search = Search(terrain, first)
            best = self._best = arrive(terrain, first, terrain.steps)
            while better := self._find_better(search, best):
                best = self._best = better
            remarks = [] if best.has(*_NO_MATRIX) else list(_other_minima(best, search.ends))
        except np.linalg.LinAlgError:
            self._best = None
            return Stop.FAILED, Examination((Observation(Trait.ERRATIC),))
        except OutOfCallsError:
            if self._best is None or self._best.is_beaten_by(terrain.best):
                self._best = None
                return Stop.CALL_LIMIT, Examination(())
            best, remarks = self._best, [Observation(Trait.SEARCH_CUT_SHORT)]
        remarks += self._lower_pits(best)
        if terrain.failure:
            remarks.append(Observation(Trait.FCN_FAILED))
        examination = Examination((*best.shape.observations, *remarks), best.shape.quotable_errors)
        return Stop.FAILED if best.has(*_NO_MINIMUM) else Stop.CONVERGED, examination

    def _find_better(self, search: Search, best: Candidate) -> Candidate | None:
        """A lower candidate. A sound minimum is never given up for a pit."""
        terrain, widths = self._terrain, best.survey.widths
        falling = best.has(Trait.STILL_FALLING)
        self._renewals_left -= falling
        if is_bottomless(best.spot) or self._renewals_left < 0:
            return None
        for lower in search.lower_points(best, _effort(best)):
            rival = arrive(terrain, lower, widths)
            if not (is_bottomless(rival.spot) or (rival.has(*_PITS) and not best.has(*_UNSOUND))):
                return rival
            self._pits.append(rival)
            terrain.best = best.spot
            if len(self._pits) >= _MOST_PITS:
                break
        return arrive(terrain, best.spot, widths) if falling else None

    def _lower_pits(self, best: Candidate) -> Iterator[Observation]:
        """A pit among sensible values may be the answer. So may a search that met only pits."""
        for pit in self._pits:
            if best.is_beaten_by(pit.spot):
                slot, value = best.farthest(pit.spot)
                harmless = self._is_unphysical(pit, best) and len(self._pits) < _MOST_PITS
                trait = Trait.UNPHYSICAL_ELSEWHERE if harmless else Trait.LOWER_ELSEWHERE
                yield Observation(trait, (slot,), (value,))

    def _is_unphysical(self, pit: Candidate, best: Candidate) -> bool:
        """Whether some value there has a sign or a size that neither start nor minimum has."""
        ratios = pit.spot.point / np.array([self._terrain.start, best.spot.point])
        least = 0.0 if pit.has(Trait.AT_WALL) else 1 / _ALIEN  # a wall at 0 is a sensible one
        alien = ((ratios < least) | (ratios > _ALIEN)).all(axis=0)
        return is_bottomless(pit.spot) or bool(alien.any())


def _effort(best: Candidate) -> float:
    """How hard to look for a lower minimum.

    Hardest if this one is degenerate, as when a term of the model has died out. Otherwise the
    height is the only hint: a small chi-square leaves little to gain, and least of all if every
    term is significant. In a side minimum of a weak signal, some term is all but absent.
    """
    if best.has(*_UNSOUND, Trait.AT_LIMIT):
        return _MOST_EFFORT
    significant = (np.abs(best.spot.point) > _SIGNIFICANT * best.shape.errors).all()
    least = _LEAST_EFFORT if significant else 1.0
    return min(max(abs(best.spot.height) / _MODEST_HEIGHT, least), _MOST_EFFORT)


def _other_minima(best: Candidate, ends: list[Spot]) -> Iterator[Observation]:
    """Those within ERRORDEF of the best, and outside its errors. A change of sign is no news."""
    for end in sorted(ends, key=lambda end: -end.height):
        gap = end.height - best.spot.height
        unsigned = Spot(np.copysign(end.point, best.spot.point), end.height)
        if gap >= 1 or best.is_near(end):
            continue
        slot, value = best.farthest(end)
        if gap > best.survey.margin:
            yield Observation(Trait.SECOND_MINIMUM, (slot,), (gap, value))
        elif not best.is_near(unsigned):
            yield Observation(Trait.TWIN_MINIMUM, (slot,), (value,))
