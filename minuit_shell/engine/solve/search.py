"""Looking for a lower minimum, by short descents from the dips of scans and from random points."""

from __future__ import annotations

import itertools
import math
import random
from collections import deque
from collections.abc import Iterator

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.candidates import Candidate
from minuit_shell.engine.solve.scans import find_dips
from minuit_shell.engine.solve.settle import descend, iteration_cost
from minuit_shell.engine.solve.survey import Survey
from minuit_shell.engine.solve.terrain import Spot, Terrain, lowest

_SCOUT_TOLERANCE = 1e-3
_HOMECOMINGS = 5  # in a row, for each unit of effort, show that the ground is plain
_WINDOW, _LEAST_PROGRESS = 4, 0.05  # a scout must close this share of its gap in so many steps
_LEAST_ITERATIONS = 50  # that a scout is allowed
_SPREADS = (0.5, 1.0, 2.0)
_RESCALED, _DECADES = 0.2, 3.0  # this share of the random points is tried in other units


class Search:
    """It remembers its random numbers and its scans of the start from one minimum to the next."""

    def __init__(self, terrain: Terrain, first: Spot) -> None:
        """`first` is where the first descent begins: the start, unless MIGRAD has left that."""
        start = first if (first.point == terrain.start).all() else terrain.at(terrain.start)
        self._terrain, self._start = terrain, start if math.isfinite(start.height) else first
        self._untried = [] if self._start is first else [start]
        self._random = random.Random(0)  # its own, so that SEEK's numbers stay as they were
        self._start_dips: list[tuple[int, Spot]] = []
        self._start_effort = 0.0  # with which the start has been scanned
        self.ends: list[Spot] = []  # where scouts have converged

    def lower_points(self, home: Candidate, effort: float) -> Iterator[Spot]:
        """Points that beat `home`, as they are found. An effort of 1 is the usual one."""
        terrain = self._terrain
        calls = int(effort * max(1400, 15 * min(terrain.size, 12) * iteration_cost(terrain.size)))
        longest = max(calls // 5, _LEAST_ITERATIONS * iteration_cost(terrain.size))
        last_call, homecomings = terrain.spent + calls, 0
        dips = self._dips(home, effort, calls)
        last_call = max(last_call, terrain.spent + calls // 2)
        for planned, seed in self._seeds(dips, home):
            if terrain.spent >= last_call or (homecomings >= _HOMECOMINGS * effort and not planned):
                return
            end = self._scout(seed, home, min(last_call, terrain.spent + longest))
            if home.is_beaten_by(end):
                paused = terrain.spent
                yield end
                last_call += (terrain.spent - paused) // 2  # following it up is partly searching
            homecomings = homecomings + 1 if home.is_near(end) else 0

    def _seeds(self, dips: list[Spot], home: Candidate) -> Iterator[tuple[bool, Spot]]:
        """Two dips for each random point while they last, each marked as planned."""
        while self._untried:
            yield True, self._untried.pop()
        for count, dip in enumerate(dips):
            yield True, dip
            if count % 2:
                yield True, self._random_seed(home.spot, home.survey)
        while True:
            yield False, self._random_seed(home.spot, home.survey)

    def _scout(self, seed: Spot, home: Candidate, last_call: int) -> Spot:
        """Descend until it is clear how that will end."""
        terrain, gaps = self._terrain, deque[float](maxlen=_WINDOW + 1)

        def is_done(spot: Spot) -> bool:
            gaps.append(spot.height - home.spot.height)
            hopeless = len(gaps) > _WINDOW and gaps[-1] > max((1 - _LEAST_PROGRESS) * gaps[0], 1)
            late = terrain.spent >= last_call
            return hopeless or late or home.is_beaten_by(spot) or home.is_near(spot)

        if not math.isfinite(seed.height) or is_done(seed):
            return seed
        widths = self._widths_at(seed.point, home.survey.widths)
        nowhere = np.zeros(terrain.size, dtype=bool)
        survey = home.survey._replace(widths=widths, unused=nowhere, walled=nowhere)
        terrain.require(iteration_cost(terrain.size))
        landing = descend(terrain, seed, survey, _SCOUT_TOLERANCE, done=is_done)
        if landing.converged:
            self.ends.append(landing.spot)
        return landing.spot

    def _dips(self, home: Candidate, effort: float, calls: int) -> list[Spot]:
        """The dips seen from the minimum, and from the start, where no term had died out yet."""
        terrain = self._terrain
        most = int(effort * terrain.size) + 2
        if effort > self._start_effort:
            self._start_dips, self._start_effort = self._scan(self._start, home, calls), effort
        from_start = [self._blend(dip, slot, home.spot) for slot, dip in self._start_dips[:most]]
        from_home = [dip for _, dip in self._scan(home.spot, home, calls)[:most]]
        ranked = [sorted(dips, key=lambda dip: dip.height) for dips in (from_start, from_home)]
        # A peak that has turned into a dip, say, is looking for the opposite of what is there.
        if terrain.turned(home.spot.point).any():
            upright = terrain.at(terrain.upright(home.spot.point))
            ranked.append([upright, *(dip for _, dip in self._scan(upright, home, calls)[:most])])
        return [dip for rank in itertools.zip_longest(*ranked) for dip in rank if dip]

    def _scan(self, base: Spot, home: Candidate, calls: int) -> list[tuple[int, Spot]]:
        """Each parameter's lowest dip, then their next, and so on; with the parameter's slot."""
        terrain, widths = self._terrain, self._widths_at(base.point, home.survey.widths)
        share, at_rest = calls // (3 * min(terrain.size, 8)), base is home.spot
        ranked = [
            (rank, dip.height, slot, dip)
            for slot, width in enumerate(widths.tolist())
            for rank, dip in enumerate(
                find_dips(terrain, base.point, slot, width, share, at_rest=at_rest)
            )
        ]
        return [(slot, dip) for _, _, slot, dip in sorted(ranked, key=lambda row: row[:3])]

    def _widths_at(self, point: Array, widths: Array) -> Array:
        """Where a term has died out the widths are vast, and mean nothing anywhere else."""
        return np.asarray(np.minimum(widths, np.maximum(self._terrain.spans(point), np.abs(point))))

    def _blend(self, dip: Spot, scanned: int, home: Spot) -> Spot:
        """Take over each of the minimum's other values that lowers the dip."""
        for slot in range(self._terrain.size):
            if slot != scanned:
                point = dip.point.copy()
                point[slot] = home.point[slot]
                dip = lowest(dip, self._terrain.at(point))
        return dip

    def _random_seed(self, home: Spot, survey: Survey) -> Spot:
        """The lowest of a few mixtures of the start and the minimum, shaken."""
        terrain, spread = self._terrain, self._random.choice(_SPREADS)
        start, upright = terrain.start, terrain.upright(home.point)
        bases = self._random.choice([(start,), (start, upright), (upright,), (start, home.point)])
        points = np.array([list(self._shaken(bases, survey, spread)) for _ in range(4)])
        if self._random.random() < _RESCALED:
            factors = [[10 ** self._random.uniform(-_DECADES, _DECADES)] for _ in points]
            points = terrain.clip(points * factors)
        heights = terrain.heights(points)
        return Spot(points[heights.argmin()], float(heights.min()))

    def _shaken(self, bases: tuple[Array, ...], survey: Survey, spread: float) -> Iterator[float]:
        terrain, draw = self._terrain, self._random
        mixture = np.array([draw.choice(values) for values in zip(*bases, strict=True)])
        spans = np.maximum(terrain.spans(mixture), self._widths_at(mixture, survey.widths))
        for slot, span in enumerate(spans.tolist()):
            value, lower, upper = mixture[slot], terrain.lower[slot], terrain.upper[slot]
            kind, shift = draw.random(), spread * draw.gauss()
            if kind < 0.3 and upper - lower < 100 * max(abs(value), span):
                value = draw.uniform(lower, upper)
            elif kind < 0.8 and value:  # by a factor, which keeps the sign of a rate or a width
                value *= math.exp(shift * min(span / abs(value), 1.0))
            else:
                value += shift * span
            yield value if lower <= value <= upper else mixture[slot]
