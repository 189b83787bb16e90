"""Looking for a lower minimum, by short descents from the dips of scans and from random points."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterator

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.scans import find_dips
from minuit_shell.engine.solve.settle import descend
from minuit_shell.engine.solve.survey import Survey
from minuit_shell.engine.solve.terrain import Spot, Terrain

_SCOUT_TOLERANCE = 1e-3
_SCOUT_ITERATIONS = 60
_HOME = 3.0  # in errors: a scout this near to the known minimum will end in it
_SPREADS = (0.5, 1.0, 2.0)


class Search:
    """It remembers its random numbers and its scans of the start from one minimum to the next."""

    def __init__(self, terrain: Terrain, start: Spot) -> None:
        self._terrain, self._start = terrain, start
        self._random = random.Random(0)  # its own, so that SEEK's numbers stay as they were
        self._start_dips: list[Spot] | None = None
        self.ends: list[Spot] = []  # where scouts have converged

    def find_lower(
        self, home: Spot, survey: Survey, errors: Array, patience: int, margin: float
    ) -> Spot | None:
        """A point lower than `home` by the margin, or None once patience has run out.

        A scout that comes home uses up more patience than one that shows the ground to be rugged.
        """

        def is_home(spot: Spot) -> bool:
            near = (np.abs(spot.point - home.point) <= _HOME * errors).all()
            return bool(near) and 0 <= spot.height - home.height < _HOME**2

        def is_done(spot: Spot) -> bool:
            return spot.height < home.height - margin or is_home(spot)

        for seed in self._dips(home, survey, patience):
            end = self._scout(seed, survey, is_done)
            if end.height < home.height - margin:
                return end
        while patience > 0:
            end = self._scout(self._random_seed(home, survey), survey, is_done)
            if end.height < home.height - margin:
                return end
            patience -= 3 if is_home(end) else 1
        return None

    def _scout(self, seed: Spot, survey: Survey, is_done: Callable[[Spot], bool]) -> Spot:
        terrain = self._terrain
        if is_done(seed) or not math.isfinite(seed.height):
            return seed
        nowhere = np.zeros(terrain.size, dtype=bool)
        survey = survey._replace(unused=nowhere, walled=nowhere)
        iteration = (min(terrain.size, 10) + 2) * (terrain.size + 3)
        terrain.require(iteration)
        with terrain.allowing(_SCOUT_ITERATIONS * iteration):
            landing = descend(terrain, seed, survey, _SCOUT_TOLERANCE, done=is_done)
        if landing.converged:
            self.ends.append(landing.spot)
        return landing.spot

    def _dips(self, home: Spot, survey: Survey, patience: int) -> list[Spot]:
        """The best dips seen from the minimum, and from the start, where nothing had died yet."""
        dips = self._scan(home, survey)[: patience // 3]
        if self._start_dips is None:
            self._start_dips = self._scan(self._start, survey)
        fresh, self._start_dips = (
            self._start_dips[: patience // 3],
            self._start_dips[patience // 3 :],
        )
        return sorted([*dips, *fresh], key=lambda spot: spot.height)

    def _scan(self, base: Spot, survey: Survey) -> list[Spot]:
        """The dips away from the base: each parameter's lowest, then their next, and so on."""
        ranks = itertools.zip_longest(
            *(
                [
                    dip
                    for dip in find_dips(self._terrain, base.point, slot, width)
                    if dip.point[slot] != base.point[slot]
                ]
                for slot, width in enumerate(survey.widths.tolist())
            )
        )
        return [dip for rank in ranks for dip in sorted(filter(None, rank), key=lambda d: d.height)]

    def _random_seed(self, home: Spot, survey: Survey) -> Spot:
        """The lowest of a few mixtures of the start and the minimum, shaken."""
        terrain, spread = self._terrain, self._random.choice(_SPREADS)
        bases = self._random.choice([(terrain.start,), (terrain.start, home.point), (home.point,)])
        points = np.array([list(self._shaken(bases, survey, spread)) for _ in range(4)])
        heights = terrain.heights(points)
        return Spot(points[heights.argmin()], float(heights.min()))

    def _shaken(self, bases: tuple[Array, ...], survey: Survey, spread: float) -> Iterator[float]:
        terrain, draw = self._terrain, self._random
        spans = np.maximum(terrain.spans(terrain.start), survey.widths)
        for slot, span in enumerate(spans.tolist()):
            value, lower, upper = draw.choice(bases)[slot], terrain.lower[slot], terrain.upper[slot]
            kind, shift = draw.random(), spread * draw.gauss()
            if kind < 0.3 and upper - lower < 100 * max(abs(value), span):
                value = draw.uniform(lower, upper)
            elif kind < 0.8 and value:  # by a factor, which keeps the sign of a rate or a width
                value *= math.exp(shift * min(span / abs(value), 1.0))
            else:
                value += shift * span
            yield value if lower <= value <= upper else draw.choice(bases)[slot]
