"""Measuring the errors at a point, and putting them to the test."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.observations import Observation, Trait
from minuit_shell.engine.solve.cost import CostFunction, Mask, Sample
from minuit_shell.engine.solve.local_minimum import fitting_axes
from minuit_shell.engine.solve.profiles import Profiles, go_out, take_profiles
from minuit_shell.engine.solve.quadratic_model import (
    QuadraticModel,
    extrapolate,
    lay_stencil,
    measure_curvature,
    moved_by,
    probe_rise,
    whiten,
)
from minuit_shell.engine.solve.regression import MOST_REGRESSED_AXES, Regression, regress
from minuit_shell.engine.solve.step_lengths import find_lengths
from minuit_shell.engine.solve.survey import HARMFUL_NOISE, Survey

_MOST_PASSES = 8
_DECADES = 20
_VAST = 3.0  # an error, in scales
_AT_LIMIT = 0.02  # the distance to the limit, in widths
# The factors by which a rise may miss 1. An error is off by the square root of the factor.
_CLOSE_ENOUGH, _SKEWED, _CROOKED, _USELESS = 1.15, 1.3, 2.25, 4.0
_TRUE, _SUSPECT = 1.05, 1.1  # likewise, for the mean of the two sides
_LEVEL = 0.02  # a rise that is as good as none
_CONCERNED = 0.05  # a parameter's share in a direction, relative to the largest
_NOTABLE_NOISE, _ROUGH = 1e-7, 1e-4
_HARMFUL_SCATTER = 0.3  # any more, and even the errors from a regression may be off by 10 %


class Shape(NamedTuple):
    """The cost round a point."""

    model: QuadraticModel  # over the parameters that are not held
    fine: QuadraticModel  # the same, unless the errors had to be taken from steps one error long
    held_errors: Array  # for the others, how far each alone must move for a rise of 1; else 0
    observations: list[Observation]
    regression: Regression | None = None  # if the FCN is so rough that the model comes from one

    @property
    def errors(self) -> Array:
        return np.asarray(np.sqrt(self.model.covariance.diagonal()) + self.held_errors)

    @property
    def all_axes(self) -> Array:
        """The model's, and then one for each held parameter."""
        return np.vstack([self.model.axes, np.diag(self.held_errors)[self.held_errors > 0]])

    @property
    def quotable_errors(self) -> Array:
        """NaN for a parameter that is held, or that the FCN has shown to have no such error."""
        errors = np.where(self.held_errors > 0, math.nan, self.errors)
        for trait, slots, _ in self.observations:
            if trait is not Trait.ASYMMETRIC:
                errors[list(slots)] = math.nan
        return errors


def examine(
    function: CostFunction, sample: Sample, survey: Survey, axes: Array | None = None
) -> Shape:
    """Any lower point that turns up meanwhile is left in `function.best`."""
    room = np.minimum(sample.point - function.lower, function.upper - sample.point)
    pinned = (room < _AT_LIMIT * survey.widths) & ~survey.unused
    walled = survey.walled & ~pinned
    held = pinned | walled | survey.unused
    observations = [
        Observation(trait, tuple(np.flatnonzero(mask).tolist()))
        for trait, mask in (
            (Trait.UNUSED, survey.unused),
            (Trait.AT_LIMIT, pinned),
            (Trait.AT_WALL, walled),
        )
        if mask.any()
    ]
    held_errors = np.where(survey.unused, function.steps, 0.0)
    held_errors[pinned | walled] = _one_sided_errors(function, sample, survey, pinned | walled)
    if held.all():
        return shapeless(held_errors, [*observations, *_judge_noise(survey, sample)])
    if (axes := fitting_axes(axes, ~held)) is None:
        axes = np.diag(survey.widths)[~held]
    examiner = _Examiner(function, sample, survey)
    fine = examiner.measure(axes, wide=False)
    can_regress = len(axes) <= MOST_REGRESSED_AXES and not walled.any()
    if can_regress and examiner.is_rough(fine) and (fitted := regress(function, sample, fine.axes)):
        examiner = _Examiner(function, fitted.sample, survey.with_noise(fitted.scatter))
        observations += _judge_noise(survey, sample, fitted.scatter)
        observations += examiner.test_profiles(fitted.model)
        return Shape(fitted.model, fitted.model, held_errors, observations, fitted)
    model, fine, faults = examiner.examine(fine)
    return Shape(model, fine, held_errors, [*observations, *_judge_noise(survey, sample), *faults])


def shapeless(errors: Array, observations: list[Observation]) -> Shape:
    """A shape in which every parameter is held."""
    nothing = np.zeros(0)
    model = QuadraticModel(np.zeros((0, len(errors))), nothing, nothing, white=True, blocked=False)
    return Shape(model, model, errors, observations)


def _judge_noise(survey: Survey, sample: Sample, scatter: float = 0.0) -> Iterator[Observation]:
    """`scatter` is that of a regression, which has averaged the noise out."""
    noise = max(survey.noise, scatter)
    # MINUIT takes the noise to be its precision times |FCN| + ERRORDEF, and wants a margin.
    # It also takes no step below 8·√precision·|value|, which must stay within some ten widths.
    coarsest = float(np.min(survey.widths / np.abs(sample.point)) ** 2)
    precision = min(4 * noise / (abs(sample.cost) + 1), coarsest, 0.01)
    if noise > (_HARMFUL_SCATTER if scatter else HARMFUL_NOISE):
        yield Observation(Trait.TOO_NOISY, (), (noise, max(precision, 1e-15)))
    elif noise > _NOTABLE_NOISE and precision > 1e-12:
        yield Observation(Trait.NOISY, (), (noise, precision))


def _one_sided_errors(
    function: CostFunction, sample: Sample, survey: Survey, chosen: Mask
) -> Array:
    rays = np.diag(survey.widths)[chosen]

    def rises_at(lines: list[int], factors: Array) -> Array:
        steps = factors[:, np.newaxis] * rays[lines]
        costs = function.costs(np.concatenate([sample.point + steps, sample.point - steps]))
        return np.asarray(np.abs(costs.reshape(2, -1).min(axis=0) - sample.cost))

    found = find_lengths(rises_at, 1.0, 1.02, 1e-3, np.full(len(rays), 1e3))
    return np.asarray(survey.widths[chosen] * [length.factor or 1.0 for length in found])


def _misses(rises: Array) -> Array:
    """The factor by which each rise misses 1; NaN where it was not tested."""
    return np.asarray(np.maximum(rises, 1 / np.maximum(rises, 1e-9)))


class _Examiner:
    def __init__(self, function: CostFunction, sample: Sample, survey: Survey) -> None:
        self._function, self._sample, self._survey = function, sample, survey
        self._scales = np.max(
            [function.spans(sample.point), survey.widths, np.abs(sample.point)], axis=0
        )
        self._noise = survey.noise_at(sample.cost)
        self._rise = probe_rise(self._noise)
        # A test must go beyond the steps that measured the model, or it would prove nothing.
        self._reach = max(1.0, 2 * math.sqrt(self._rise))

    def is_rough(self, fine: QuadraticModel) -> bool:
        """Whether the noise is strong, or notable and the likely cause of a wrong curvature."""
        noise = self._survey.noise
        if not _NOTABLE_NOISE < noise < _ROUGH:
            return noise >= _ROUGH
        return bool(
            (_misses(self._rises_along(fine.axes, self._reach).mean(axis=1)) > _SUSPECT).any()
        )

    def test_profiles(self, model: QuadraticModel) -> list[Observation]:
        rises = self._profiles(model, _CLOSE_ENOUGH).rises
        crooked = list(self._out_of_true(Trait.NOT_PARABOLIC, rises, _CROOKED))
        return crooked or list(self._out_of_true(Trait.ASYMMETRIC, rises, _SKEWED))

    def examine(
        self, fine: QuadraticModel
    ) -> tuple[QuadraticModel, QuadraticModel, list[Observation]]:
        """Test the curvature at the point. If it fails, see what a view one error wide shows."""
        # Whitened axes may be turned at will, and would blend a corner with sound directions.
        principal = np.linalg.svd(fine.axes / self._survey.widths)[0].T @ fine.axes
        straight_rises = self._rises_along(principal, self._reach)
        sharp = np.fmax(*straight_rises.T) < 1 / _USELESS
        self._try_newton_steps(fine)
        if saddle := self._find_saddle(fine):
            return fine, fine, [saddle]
        # Where an error dwarfs the value, a straight line can rise by 1 by mere chance.
        vast = (np.sqrt(fine.covariance.diagonal()) > _VAST * self._scales).any()
        rises = self._profiles(fine, _LEVEL if vast else _CLOSE_ENOUGH).rises
        crooked = list(self._out_of_true(Trait.NOT_PARABOLIC, rises, _CROOKED))
        remarks = list(self._out_of_true(Trait.ASYMMETRIC, rises, _SKEWED))
        suspects = [*principal[sharp], *fine.axes[(fine.signs <= 0) | fine.blocked]]
        untested = np.isnan(np.fmax(*rises.T)) & moved_by(fine.axes)
        sound = not (suspects or crooked or untested.any())
        means = np.vstack([rises, straight_rises]).mean(axis=1)
        if sound and not (_misses(means) > _SUSPECT).any():
            return fine, fine, remarks

        wide = self.measure(fine.axes, wide=True)
        if not (suspects or untested.any()) and self._holds_further_out(wide):
            return wide, wide, []  # ripples, too smooth to pass for noise, have bent the fine view
        if sound and self._noise > _ROUGH:  # the miss may be the noise's doing
            return fine, fine, list(self._out_of_true(Trait.NOT_PARABOLIC, rises, _SKEWED))
        if sound:
            return fine, fine, remarks
        self._try_newton_steps(wide)
        confirmed = np.fmin(*np.abs(np.log(rises)).T) < math.log(_USELESS)
        level_ways = list(self._find_level_ways(self._profiles(wide, _LEVEL), confirmed))
        if level_ways := level_ways or [self._flat(axis) for axis in wide.axes[wide.signs == 0]]:
            return fine, fine, level_ways
        if sharp.any() or (suspects and not crooked):
            slots = {slot for axis in suspects for slot in self._concerned(axis)}
            return wide, fine, [Observation(Trait.CORNER, tuple(sorted(slots)))]
        useless = (np.fmin(*rises.T) > _USELESS) | (np.fmax(*rises.T) < 1 / _USELESS)
        return wide if useless.any() else fine, fine, crooked or remarks

    def measure(self, axes: Array, *, wide: bool) -> QuadraticModel:
        """With steps one error long, or with the shortest that the noise allows."""
        function, sample, noise = self._function, self._sample, self._noise
        rise, slack = (max(self._rise, 1.0), 1.2) if wide else (self._rise, 10.0)
        for _ in range(_MOST_PASSES):
            stencil = lay_stencil(function, sample, axes, rise, self._scales, slack)
            curvature = measure_curvature(function, sample, stencil, noise)
            if not wide:
                stencil, curvature = extrapolate(function, sample, stencil, curvature, noise)
            model = whiten(stencil, curvature, noise)
            if model.white:
                break
            axes = model.axes
        return model

    def _holds_further_out(self, wide: QuadraticModel) -> bool:
        rises = self._rises_along(wide.axes, 2 * self._reach)
        even = (_misses(rises) < _CLOSE_ENOUGH).all()
        return bool(even and (_misses(rises.mean(axis=1)) < _TRUE).all())

    def _rises_along(self, axes: Array, reach: float) -> Array:
        """A row for each axis: the rises either way, as shares of the parabola's."""
        shares, _, costs = go_out(self._function, self._sample, np.vstack([-axes, axes]), reach)
        rises = np.where(np.isfinite(costs), costs - self._sample.cost, math.nan) / shares**2
        return np.asarray(rises.reshape(2, -1).T)

    def _profiles(self, model: QuadraticModel, low_enough: float) -> Profiles:
        return take_profiles(
            self._function, self._sample, self._survey, model.axes, self._reach, low_enough
        )

    def _try_newton_steps(self, model: QuadraticModel) -> None:
        """Over wide steps a fourth power gives twice the step to its centre, a sixth thrice."""
        step = (model.slopes / 2) @ model.axes
        self._function.costs(
            self._function.clip(self._sample.point - np.outer([1, 1 / 2, 1 / 3], step))
        )

    def _find_saddle(self, model: QuadraticModel) -> Observation | None:
        """An axis along which the cost really falls both ways."""
        function, sample = self._function, self._sample
        for axis in model.axes[model.signs < 0]:
            shares = np.outer([1.0, -1.0], [1.0, 0.3, 0.1, 0.03]).ravel()
            falls = sample.cost - function.costs(sample.point + np.outer(shares, axis))
            if falls.reshape(2, -1).max(axis=1).min() > max(1e-4, 6 * self._noise):
                return Observation(Trait.SADDLE, self._concerned(axis))
        return None

    def _find_level_ways(self, profiles: Profiles, confirmed: Mask) -> Iterator[Observation]:
        """Parameters that can move with no rise: both ways, or one way only."""
        level = profiles.rises < max(_LEVEL, 3 * self._noise / self._reach**2)
        level[confirmed] = False  # in a curved valley the wide view is much too short
        told = np.zeros(len(level), dtype=bool)
        for slot in np.flatnonzero(level.all(axis=1)).tolist():
            move = profiles.moves[slot, 1] - profiles.moves[slot, 0]
            slots = self._concerned(move)
            if slots == (slot,) and self._rises_towards_zero(slot):
                level[slot, int(self._sample.point[slot] < 0)] = False
            elif not told[slot]:
                told[[slot, *slots]] = True
                yield self._flat(move)
        if slots := tuple(np.flatnonzero(level.any(axis=1) & ~told).tolist()):
            signs = tuple(1.0 if level[slot, 1] else -1.0 for slot in slots)
            yield Observation(Trait.NO_MINIMUM, slots, signs)

    def _flat(self, move: Array) -> Observation:
        slots = self._concerned(move)
        return Observation(Trait.FLAT, slots, tuple((move[list(slots)] / move[slots[0]]).tolist()))

    def _rises_towards_zero(self, slot: int) -> bool:
        """From far out, a step of one error leaps over all the values that matter."""
        points = np.tile(self._sample.point, (_DECADES, 1))
        points[:, slot] *= 0.1 ** np.arange(1, _DECADES + 1)
        costs = self._function.costs(points)
        return bool((costs[np.isfinite(costs)] > self._sample.cost + 1).any())

    def _out_of_true(self, trait: Trait, rises: Array, factor: float) -> Iterator[Observation]:
        misses = np.nan_to_num(np.fmax(*_misses(rises).T))
        slots = [slot for slot in np.argsort(-misses).tolist() if misses[slot] > factor]
        if slots:
            yield Observation(trait, tuple(slots), tuple(rises[slots[0]].tolist()))

    def _concerned(self, direction: Array) -> tuple[int, ...]:
        shares = np.abs(direction) / self._survey.widths
        return tuple(np.flatnonzero(shares >= _CONCERNED * shares.max()).tolist())
