"""A first look round a point: each parameter's scale, any walls, and the FCN's noise."""

import math
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.cost import CostFunction, Mask, Sample
from minuit_shell.engine.solve.step_lengths import find_lengths

_EPSILON = 2.0**-52
_FARTHEST, _NEAREST = 1e40, 1e-40  # in units of the first guess
_SLACK = 4.0
_AT_WALL = 0.01  # the distance to the wall, in widths
# Irregular, so that no periodic noise can hide between the samples.
_NOISE_SAMPLES = np.array([0.1, 0.171, 0.283, 0.359, 0.487, 0.563, 0.691, 0.773, 0.907, 1.0])
_NOISE_SPANS = 0.3 * 0.1 ** np.arange(6)  # in widths
_NOISE_OFFSET = 0.4  # out on the slope, where the rounding of the parameters shows too
_MOST_SHORTENINGS = 40
_NOISE_DEGREE = 3
_PLATEAU = 4.0
HARMFUL_NOISE = 0.03
_CONFIRMATIONS = 3  # the shorter pieces on which harmful noise must show again


class Survey(NamedTuple):
    widths: Array  # how far each parameter alone must move to change the cost by about 1
    unused: Mask  # no value of the parameter changes the cost
    walled: Mask  # the cost jumps, or is undefined, right beside the point
    noise: float
    cost: float  # at which the noise was measured

    @property
    def margin(self) -> float:
        """The least fall that counts as a new minimum: as for MINOS, unless noise could fake it."""
        return max(0.01, 6 * self.noise)

    def with_noise(self, noise: float) -> "Survey":
        return self._replace(noise=max(noise, self.noise))

    def noise_at(self, cost: float) -> float:
        """Rounding errors shrink with the value, and never vanish."""
        share = min((abs(cost) + 1) / (abs(self.cost) + 1), 1.0)
        return max(self.noise * share, _rounding(cost))


class _Sides(NamedTuple):
    """Each has a row for the way up and one for the way down, and a column for each parameter."""

    distances: Array
    changes: Array  # of the cost, at those distances
    reached: Mask  # whether that is the change that was sought
    blocked: Mask
    felt: Mask  # whether any trial changed the cost


def take_survey(function: CostFunction, sample: Sample, guesses: Array) -> Survey:
    """Go out either way along each parameter, from a first guess at its width."""
    distances, changes, reached, blocked, felt = _go_both_ways(function, sample, guesses)
    # The shorter side counts: on the other the cost may level off, or pass through a minimum.
    reaches = np.where(reached, distances, math.inf)
    widths = np.where(reached, distances / np.sqrt(changes), math.inf).min(axis=0)
    widths = np.where(np.isfinite(widths), widths, function.spans(sample.point))

    signs = np.where(reaches[0] <= reaches[1], 1.0, -1.0)
    line = np.where(reached.any(axis=0), signs * reaches.min(axis=0), 0.0)
    noise = _measure_noise(function, sample, line / math.sqrt(function.size))

    # A high wall stops the search short. A low one gives the change at once, however near.
    walls = blocked & reached[::-1] & (distances < _AT_WALL * reaches[::-1])
    nearby = _rays(_AT_WALL**2 * distances)[reached.ravel()]
    jumps = function.costs(sample.point + nearby) - sample.cost
    walls[reached] = jumps > np.maximum(changes[reached] / 2, 10 * noise)
    unfelt = ~felt.any(axis=0)
    walled = np.asarray(walls.any(axis=0) | (unfelt & blocked.all(axis=0)))
    return Survey(widths, unfelt & ~walled, walled, noise, sample.cost)


def _go_both_ways(function: CostFunction, sample: Sample, guesses: Array) -> _Sides:
    rise = _sought_change(sample)
    lengths = np.tile(np.maximum(guesses, 8 * _EPSILON * np.abs(sample.point)), (2, 1))
    rays, felt = _rays(lengths), np.zeros(lengths.size, dtype=bool)

    def changes_at(lines: list[int], factors: Array) -> Array:
        points = function.clip(sample.point + factors[:, np.newaxis] * rays[lines])
        changes = np.abs(function.costs(points) - sample.cost)
        felt[lines] |= (changes > 0) & np.isfinite(changes)
        return changes

    room = np.array([function.upper - sample.point, sample.point - function.lower])
    most = np.minimum(room / lengths, _FARTHEST).ravel()
    found = np.array(find_lengths(changes_at, rise, _SLACK, _NEAREST, most))
    factors, changes, blocked = found.T.reshape(3, 2, -1)
    reached = changes >= rise / _SLACK
    return _Sides(factors * lengths, changes, reached, blocked > 0, felt.reshape(2, -1))


def _sought_change(sample: Sample) -> float:
    return max(1.0, 1e-5 * abs(sample.cost))  # single precision could not resolve much less


def _rays(lengths: Array) -> Array:
    return np.concatenate([np.diag(lengths[0]), -np.diag(lengths[1])])


def _measure_noise(function: CostFunction, sample: Sample, line: Array) -> float:
    """The scatter about a cubic, on ever shorter pieces of a line.

    What a cubic misses of a smooth function, or of a corner, shrinks with the piece; noise stays.
    Where a term has died out the line is far too long, and whole peaks look like noise for a while.
    """
    for _ in range(_MOST_SHORTENINGS):  # moves that are harmless alone can multiply
        change = function.at(sample.point + _NOISE_OFFSET * line).cost - sample.cost
        if abs(change) < 10 * _SLACK * _sought_change(sample):
            break
        line = line / 10
    longer, repeats = math.inf, 0
    for span in _NOISE_SPANS:
        shares = _NOISE_OFFSET + span * _NOISE_SAMPLES
        rises = function.costs(sample.point + np.outer(shares, line)) - sample.cost
        if not np.isfinite(rises).all():
            continue
        if len(set(rises.tolist())) <= len(rises) // 2:  # within the steps of a staircase
            return longer if math.isfinite(longer) else float(np.ptp(rises)) / 2
        scatter = _scatter(rises)
        repeats = repeats + 1 if scatter * _PLATEAU > longer else 0
        if repeats and (max(scatter, longer) < HARMFUL_NOISE or repeats == _CONFIRMATIONS):
            return max(scatter, longer)
        if scatter < _PLATEAU * _rounding(sample.cost):
            return scatter
        longer = scatter
    return longer if math.isfinite(longer) else 0.0


def _scatter(rises: Array) -> float:
    powers = np.vander(_NOISE_SAMPLES - 0.5, _NOISE_DEGREE + 1)
    misses = rises - powers @ np.linalg.lstsq(powers, rises)[0]
    return math.hypot(*misses) / math.sqrt(len(rises) - _NOISE_DEGREE - 1)


def _rounding(cost: float) -> float:
    return _EPSILON * (abs(cost) + 1)
