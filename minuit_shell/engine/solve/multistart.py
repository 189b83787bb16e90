"""Looking for a lower minimum, by short descents from the dips of scans and from random points."""

import itertools
import math
import random
from collections import deque
from collections.abc import Iterator

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.candidates import Candidate
from minuit_shell.engine.solve.cost import CostFunction, Sample, lowest
from minuit_shell.engine.solve.local_minimum import descend, iteration_calls
from minuit_shell.engine.solve.newton import ALWAYS_MEASURED
from minuit_shell.engine.solve.scans import find_dips
from minuit_shell.engine.solve.survey import Survey

_TRIAL_TOLERANCE = 1e-3
_RETURNS = 5  # in a row, for each unit of effort, show that there is no other basin
# A descent must close this share of its gap to the incumbent in so many steps.
_LEAST_PROGRESS, _WINDOW = 0.05, 4
_LEAST_ITERATIONS = 50  # that a trial descent is allowed
_BRIEF_CALLS = 3000  # and a Hessian's: for the trials, while nothing hints at another basin
_LARGE = 20  # parameters. Among more, random points find little, and the scans must lead.
_SLIGHT_EFFORT = 0.5  # with no more than this, the start is not scanned
_SPREADS = (0.5, 1.0, 2.0)
_RESCALED, _DECADES = 0.2, 3.0  # this share of the random points is tried in other units


class Multistart:
    """It remembers its random numbers and its scans of the start from one minimum to the next."""

    def __init__(self, function: CostFunction, first: Sample) -> None:
        """`first` is where the first descent begins: the start, unless MIGRAD has left that."""
        start = first if (first.point == function.start).all() else function.at(function.start)
        self._function, self._start = function, start if math.isfinite(start.cost) else first
        self._untried = [] if self._start is first else [start]
        self._random = random.Random(0)  # its own, so that SEEK's numbers stay as they were
        self._start_dips: list[tuple[int, Sample]] = []
        self._start_effort = _SLIGHT_EFFORT  # with which the start has been scanned
        self.ends: list[Sample] = []  # where trial descents have converged

    def lower_points(self, incumbent: Candidate, effort: float) -> Iterator[Sample]:
        """Points that beat the incumbent, as they are found. An effort of 1 is the usual one."""
        function = self._function
        calls = int(
            effort * max(1400, 15 * min(function.size, 12) * iteration_calls(function.size))
        )
        longest = max(calls // 5, _LEAST_ITERATIONS * iteration_calls(function.size))
        last_call, returns = function.spent + calls, 0
        dips = self._dips(incumbent, effort, calls)
        last_call = max(last_call, function.spent + calls // 2)
        is_alone = incumbent.is_sound and all(map(incumbent.is_near, dips))
        scanned, brief = function.spent, _BRIEF_CALLS + function.size**2
        for planned, seed in self._seeds(dips, incumbent):
            is_alone = is_alone and all(map(incumbent.is_near, self.ends))
            stop = last_call
            if is_alone or self._is_large(incumbent):
                stop = min(stop, scanned + (2 * brief if planned and not is_alone else brief))
            if function.spent >= stop or (returns >= _RETURNS * effort and not planned):
                return
            end = self._try_start(seed, incumbent, min(stop, function.spent + longest))
            if incumbent.is_beaten_by(end):
                paused = function.spent
                yield end
                last_call += (function.spent - paused) // 2  # following it up is partly searching
            returns = returns + 1 if incumbent.is_near(end) else 0

    def _is_large(self, incumbent: Candidate) -> bool:
        return self._function.size > _LARGE and incumbent.is_sound

    def _seeds(self, dips: list[Sample], incumbent: Candidate) -> Iterator[tuple[bool, Sample]]:
        """Two dips for each random point while they last, each marked as planned."""
        while self._untried:
            yield True, self._untried.pop()
        for count, dip in enumerate(dips):
            yield True, dip
            if count % 2 and not self._is_large(incumbent):
                yield True, self._random_seed(incumbent.sample, incumbent.survey)
        while True:
            yield False, self._random_seed(incumbent.sample, incumbent.survey)

    def _try_start(self, seed: Sample, incumbent: Candidate, last_call: int) -> Sample:
        """Descend until it is clear how that will end."""
        function, gaps = self._function, deque[float](maxlen=_WINDOW + 1)

        def is_done(sample: Sample) -> bool:
            gaps.append(sample.cost - incumbent.sample.cost)
            hopeless = len(gaps) > _WINDOW and gaps[-1] > max((1 - _LEAST_PROGRESS) * gaps[0], 1)
            late = function.spent >= last_call
            return hopeless or late or incumbent.is_beaten_by(sample) or incumbent.is_near(sample)

        if not math.isfinite(seed.cost) or is_done(seed):
            return seed
        widths = self._widths_at(seed.point, incumbent.survey.widths)
        nowhere = np.zeros(function.size, dtype=bool)
        survey = incumbent.survey._replace(widths=widths, unused=nowhere, walled=nowhere)
        function.require(iteration_calls(function.size))
        # Where Hessians are dear, the incumbent's is the first guess.
        is_updated = function.size > ALWAYS_MEASURED and not function.has_pulls
        axes = incumbent.shape.all_axes if is_updated and incumbent.is_sound else None
        outcome = descend(function, seed, survey, _TRIAL_TOLERANCE, axes, is_done)
        if is_updated and outcome.converged:  # or else the updates have lost a direction
            outcome = descend(function, outcome.sample, survey, _TRIAL_TOLERANCE, None, is_done)
        if outcome.converged:
            self.ends.append(outcome.sample)
        return outcome.sample

    def _dips(self, incumbent: Candidate, effort: float, calls: int) -> list[Sample]:
        """The dips seen from the minimum, and from the start, where no term had died out yet."""
        function = self._function
        most = int(effort * function.size) + 2
        slots = list(range(function.size))
        own_dips = self._scan(incumbent.sample, slots, incumbent, calls)
        if self._is_large(incumbent):
            slots = sorted({slot for slot, _ in own_dips})
        if effort > self._start_effort:
            self._start_dips = self._scan(self._start, slots, incumbent, calls)
            self._start_effort = effort
        from_start = [
            self._blend(dip, slot, incumbent.sample) for slot, dip in self._start_dips[:most]
        ]
        from_incumbent = [dip for _, dip in own_dips[:most]]
        ranked = [sorted(dips, key=lambda dip: dip.cost) for dips in (from_start, from_incumbent)]
        # A peak that has turned into a dip, say, is looking for the opposite of what is there.
        if function.turned(incumbent.sample.point).any():
            upright = function.at(function.upright(incumbent.sample.point))
            ranked.append(
                [upright, *(dip for _, dip in self._scan(upright, slots, incumbent, calls)[:most])]
            )
        return [dip for rank in itertools.zip_longest(*ranked) for dip in rank if dip]

    def _scan(
        self, base: Sample, slots: list[int], incumbent: Candidate, calls: int
    ) -> list[tuple[int, Sample]]:
        """Each parameter's lowest dip, then their next, and so on; with the parameter's slot."""
        function, widths = self._function, self._widths_at(base.point, incumbent.survey.widths)
        share, is_minimum = calls // (3 * min(function.size, 8)), base is incumbent.sample
        ranked = [
            (rank, dip.cost, slot, dip)
            for slot in slots
            for rank, dip in enumerate(
                find_dips(
                    function, base.point, slot, widths.item(slot), share, is_minimum=is_minimum
                )
            )
        ]
        return [(slot, dip) for _, _, slot, dip in sorted(ranked, key=lambda row: row[:3])]

    def _widths_at(self, point: Array, widths: Array) -> Array:
        """Where a term has died out the widths are vast, and mean nothing anywhere else."""
        return np.asarray(
            np.minimum(widths, np.maximum(self._function.spans(point), np.abs(point)))
        )

    def _blend(self, dip: Sample, scanned: int, incumbent: Sample) -> Sample:
        """Take over each of the minimum's other values that lowers the dip."""
        for slot in range(self._function.size):
            if slot != scanned:
                point = dip.point.copy()
                point[slot] = incumbent.point[slot]
                dip = lowest(dip, self._function.at(point))
        return dip

    def _random_seed(self, incumbent: Sample, survey: Survey) -> Sample:
        """The lowest of a few mixtures of the start and the minimum, shaken."""
        function, spread = self._function, self._random.choice(_SPREADS)
        start, upright = function.start, function.upright(incumbent.point)
        bases = self._random.choice(
            [(start,), (start, upright), (upright,), (start, incumbent.point)]
        )
        points = np.array([list(self._shaken(bases, survey, spread)) for _ in range(4)])
        if self._random.random() < _RESCALED:
            factors = [[10 ** self._random.uniform(-_DECADES, _DECADES)] for _ in points]
            points = function.clip(points * factors)
        costs = function.costs(points)
        return Sample(points[costs.argmin()], float(costs.min()))

    def _shaken(self, bases: tuple[Array, ...], survey: Survey, spread: float) -> Iterator[float]:
        function, draw = self._function, self._random
        mixture = np.array([draw.choice(values) for values in zip(*bases, strict=True)])
        spans = np.maximum(function.spans(mixture), self._widths_at(mixture, survey.widths))
        for slot, span in enumerate(spans.tolist()):
            value, lower, upper = mixture[slot], function.lower[slot], function.upper[slot]
            kind, shift = draw.random(), spread * draw.gauss()
            if kind < 0.3 and upper - lower < 100 * max(abs(value), span):
                value = draw.uniform(lower, upper)
            elif kind < 0.8 and value:  # by a factor, which keeps the sign of a rate or a width
                value *= math.exp(shift * min(span / abs(value), 1.0))
            else:
                value += shift * span
            yield value if lower <= value <= upper else mixture[slot]
