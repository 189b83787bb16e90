"""SOLVE: descend, test the result, look for a better one, and hand the best to the fit."""

from __future__ import annotations

import math

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Examination, Observation, Solving, Trait
from minuit_shell.engine.results import Descent, Quality, Status, Stop
from minuit_shell.engine.solve.examine import Shape, examine
from minuit_shell.engine.solve.footing import find_footing
from minuit_shell.engine.solve.handover import install, place
from minuit_shell.engine.solve.search import Search
from minuit_shell.engine.solve.settle import EDM_GOAL, NEGLIGIBLE, Rest, settle
from minuit_shell.engine.solve.terrain import OutOfCallsError, Spot, Terrain, quietly

_METHOD = "SOLVE"
_PATIENCE, _LONG_PATIENCE = 12, 48
_NO_MINIMUM = (Trait.NOT_MINIMUM, Trait.SADDLE, Trait.NO_MINIMUM)
_NO_MATRIX = (*_NO_MINIMUM, Trait.FLAT, Trait.UNUSED)
_DOUBTS = (*_NO_MATRIX, Trait.AT_LIMIT, Trait.AT_WALL, Trait.NOT_PARABOLIC, Trait.CORNER)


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


class _Run:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._found: tuple[Rest, Shape] | None = None
        self._remarks: list[Observation] = []

    @property
    def result(self) -> tuple[Array, Shape | None]:
        if self._found is None:
            return self._terrain.best.point, None
        return self._found[0].spot.point, self._found[1]

    def solve(self) -> tuple[Stop, Examination]:
        terrain = self._terrain
        try:
            start = find_footing(terrain)
            if not math.isfinite(start.height):
                return Stop.NOT_FINITE, Examination((Observation(Trait.UNDEFINED),))
            self._found = self._arrive(start, terrain.steps)
            self._search(Search(terrain, start), *self._found)
        except OutOfCallsError:
            if self._found is None:
                return Stop.CALL_LIMIT, Examination(())
            self._remarks.append(Observation(Trait.SEARCH_CUT_SHORT))
        if terrain.failure:
            self._remarks.append(Observation(Trait.FCN_FAILED))
        shape = self._found[1]
        examination = Examination((*shape.observations, *self._remarks), shape.quotable_errors)
        return Stop.FAILED if examination.has(*_NO_MINIMUM) else Stop.CONVERGED, examination

    def _arrive(self, spot: Spot, widths: Array) -> tuple[Rest, Shape]:
        """Descend and examine, again and again while the examination turns up a lower point."""
        terrain = self._terrain
        while True:
            rest = settle(terrain, spot, widths)
            terrain.best = rest.spot
            shape = examine(terrain, rest.spot, rest.survey, rest.axes)
            spot, widths = terrain.best, rest.survey.widths
            if rest.spot.height - spot.height <= max(NEGLIGIBLE, 6 * rest.survey.noise):
                return rest, shape

    def _search(self, search: Search, rest: Rest, shape: Shape) -> None:
        """Search longer where the result is doubtful, or another minimum has already turned up."""
        doubtful = any(observation.trait in _DOUBTS for observation in shape.observations)
        patience = _LONG_PATIENCE if doubtful else _PATIENCE
        while lower := search.find_lower(
            rest.spot, rest.survey, shape.errors, patience, rest.survey.margin
        ):
            self._found = None
            self._found = rest, shape = self._arrive(lower, rest.survey.widths)
            patience = _LONG_PATIENCE
