"""The search behind MINOS and MNCONTOUR: where does the profile rise by ERRORDEF?"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from minuit_shell.engine.arithmetic import FIFTH, HUNDREDTH, TENTH, divide, single
from minuit_shell.engine.classic.line_search import Sample, parabola_through
from minuit_shell.engine.classic.migrad import migrad
from minuit_shell.engine.events import Concern, Debug, DebugCurve, Remark
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.results import Crossing, Stop

FARTHEST = 100.0  # along a ray, in units of its direction
_MOST_POINTS = 15
_MOST_RETREATS = 8


class Ray(NamedTuple):
    """The external value origin + α·direction of a temporarily fixed parameter."""

    variable: Variable
    origin: float
    direction: float

    def at(self, position: float) -> float:
        return self.variable.bounds.clip(self.origin + position * self.direction)

    @property
    def reach(self) -> float:
        """The position at which it meets a limit."""
        if not self.direction:
            return math.inf
        bounds = self.variable.bounds
        return (
            (bounds.upper if self.direction > 0 else bounds.lower) - self.origin
        ) / self.direction


class Allowance(NamedTuple):
    """What each minimisation over the other parameters may spend and must achieve."""

    budget: int
    tolerance: float


def find_crossing(fit: Fit, rays: Sequence[Ray], allowance: Allowance) -> tuple[Crossing, float]:
    """Follow the rays from `fit.fval`, the minimum. Returns the outcome and the position."""
    search = _Search(fit, rays, allowance)
    fit.nested = True
    try:
        result = Crossing.FOUND, search.run()
    except _SearchEndedError as end:
        result = end.outcome, search.latest_position
    fit.nested = False
    if Debug.CROSSING in fit.settings.debug:
        fit.notify(DebugCurve(Debug.CROSSING, search.samples))
    return result


class _SearchEndedError(Exception):
    """Any probe can end the search, from any depth."""

    def __init__(self, outcome: Crossing) -> None:
        self.outcome = outcome


class _Search:
    def __init__(self, fit: Fit, rays: Sequence[Ray], allowance: Allowance) -> None:
        self._fit = fit
        self._rays = rays
        self._allowance = allowance
        self._minimum = fit.fval
        self._target = fit.fval + fit.errordef
        self._value_tolerance = HUNDREDTH * fit.errordef
        self._reach = min(FARTHEST, *(ray.reach for ray in rays))
        self.samples: list[Sample] = []
        self.latest_position = 0.0

    def run(self) -> float:
        first = self._probe(0.0, blocked=self._reach < HUNDREDTH)
        # If the profile is a parabola with its minimum at −1, this is the crossing.
        value = max(first.value, self._minimum + TENTH * self._fit.errordef)
        ratio = math.sqrt(divide(self._fit.errordef, value - self._minimum))
        position = (1 + first.position) * ratio - 1
        if abs(value - self._target) < self._value_tolerance:
            return position
        second = self._probe(max(min(position, 1.0), -0.5))
        if not _slope(first, second) > 0:
            first, second = self._climb(second)
        return self._follow_secants(first, second)

    # Probing

    def _probe(self, position: float, blocked: bool | None = None) -> Sample:
        if blocked is None:
            blocked, position = position > self._reach, min(position, self._reach)
        for _ in range(_MOST_RETREATS):
            value = self._profile(position)
            if math.isfinite(value):
                break
            defined = self.samples[-1].position if self.samples else -1.0
            position, blocked = 0.5 * (position + defined), False
        else:
            raise _SearchEndedError(Crossing.FAILED)
        self.samples.append(Sample(position, value))
        if blocked and value <= self._target:
            raise _SearchEndedError(Crossing.AT_LIMIT)
        return self.samples[-1]

    def _profile(self, position: float) -> float:
        """The FCN at a position on the rays, minimised over the free parameters."""
        fit = self._fit
        if not math.isfinite(position):
            raise _SearchEndedError(Crossing.FAILED)
        self.latest_position = position
        for ray in self._rays:
            fit.parameters.set_value(ray.variable, ray.at(position))
        value = fit.value_at(fit.parameters.point)
        if not fit.free:
            return value
        fit.fval = value
        descent = migrad(fit, self._allowance.budget, 0.5 * self._allowance.tolerance)
        if descent.converged or not math.isfinite(fit.fval):
            return fit.fval
        starved = descent.stop is Stop.CALL_LIMIT
        raise _SearchEndedError(Crossing.CALL_LIMIT if starved else Crossing.FAILED)

    @property
    def _points_left(self) -> int:
        # MINUIT's tally starts at 2 for one ray, and at 1 for two.
        return _MOST_POINTS - len(self.samples) - (3 - len(self._rays))

    def _miss(self, sample: Sample) -> float:
        return abs(sample.value - self._target)

    def _is_settled(self, position: float, known: Sequence[Sample]) -> bool:
        """Whether a prediction is as good as known. If not, there must be points left."""
        distance = min(abs(position - sample.position) for sample in known)
        miss = min(map(self._miss, known))
        if distance < _position_tolerance(position) and miss < self._value_tolerance:
            return True
        if self._points_left <= 0:
            raise _SearchEndedError(Crossing.FAILED)
        return False

    # Stages

    def _climb(self, latest: Sample) -> tuple[Sample, Sample]:
        """Stride outwards until the profile rises."""
        self._fit.report(Remark.LOOKING_FOR_SLOPE, "MNCROS")
        for stride in range(1, self._points_left + 1):
            previous, latest = latest, self._probe(latest.position + single(FIFTH * stride))
            if _slope(previous, latest) > 0:
                return previous, latest
        self._fit.report(Concern.NO_SLOPE, "MNCROS")
        raise _SearchEndedError(Crossing.FAILED)

    def _follow_secants(self, first: Sample, second: Sample) -> float:
        """Extrapolate linearly until there are points on both sides of the target."""
        while True:
            position = second.position + divide(self._target - second.value, _slope(first, second))
            if self._is_settled(position, (first, second)):
                return position
            near, far = sorted((first.position, second.position))
            third = self._probe(max(min(position, far + 1), near - 1))
            triple = [first, second, third]
            closest = min((third, first, second), key=self._miss)
            below = sum(sample.value < self._target for sample in triple)
            if below in (1, 2):
                return self._follow_parabolas(triple, closest)
            if closest is third:
                triple[triple.index(max(triple, key=self._miss))] = third
                first, second = triple[:2]
            elif below:
                first, second = self._climb(third)
            else:
                raise _SearchEndedError(Crossing.FAILED)

    def _follow_parabolas(self, triple: list[Sample], reference: Sample) -> float:
        while True:
            position, slope = self._rising_root(triple)
            if self._is_settled(position, (reference,)):
                return position
            later_first = triple[::-1]
            inner = min((s for s in later_first if s.value <= self._target), key=self._miss)
            outer = min(
                (s for s in later_first if s.value > self._target), key=self._miss, default=None
            )
            if outer is None:  # so the inner point lies exactly on the target
                return inner.position
            spare = next(i for i, s in enumerate(triple) if s is not inner and s is not outer)

            margin = TENTH * _position_tolerance(position)
            if slope * margin > self._value_tolerance:
                margin = self._value_tolerance / slope
            if max(map(self._miss, triple)) > 10 * self._miss(triple[spare]):  # a lopsided triple
                position = 0.5 * position + 0.25 * (outer.position + inner.position)
            low, high = inner.position + margin, outer.position - margin
            position = 0.5 * (low + high) if low > high else max(min(position, high), low)
            triple[spare] = reference = self._probe(position)

    def _rising_root(self, triple: list[Sample]) -> tuple[float, float]:
        """Where the parabola through the points rises through the target, and its slope there."""
        constant, linear, quadratic = parabola_through(triple)
        if quadratic <= 0:
            self._fit.report(Remark.CONCAVE_PROFILE, "MNCROS")
        discriminant = linear * linear - 4 * quadratic * (constant - self._target)
        if not discriminant > 0:
            self._fit.report(Remark.NO_ROOT, "MNCROS")
            raise _SearchEndedError(Crossing.FAILED)
        slope = math.sqrt(discriminant)
        if linear > 0:  # the form without cancellation, which also serves a straight line
            return 2 * (self._target - constant) / (linear + slope), slope
        return divide(slope - linear, 2 * quadratic), slope


def _slope(first: Sample, second: Sample) -> float:
    return divide(second.value - first.value, second.position - first.position)


def _position_tolerance(position: float) -> float:
    return HUNDREDTH * max(abs(position), 1.0)
