"""Wide scans along each parameter, for dips from which another minimum may be reached."""

import math

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.cost import CostFunction, Sample

_STRIDE = 1.6  # the ratio of successive distances in the coarsest scan
_MOST_STRIDES = 16
_EVEN_POINTS = 13
_LEAST_HALVINGS = 3
_DIP = 0.01  # the least depth that counts


def find_dips(
    function: CostFunction, base: Array, slot: int, width: float, calls: int, *, is_minimum: bool
) -> list[Sample]:
    """The local minima along one parameter, lowest first.

    A base that is `is_minimum` in a minimum knows its own dip. From any other, a descent moves all
    the parameters at once, and may well miss the dip that this one slopes down to.

    A scan that shows a plateau or several dips is refined for as long as new dips appear, and
    `calls` allows.
    """

    def costs_at(values: Array) -> Array:
        points = np.tile(base, (len(values), 1))
        points[:, slot] = values
        return function.costs(points)

    values = _coarse_grid(function, base, slot, width)
    costs = costs_at(values)
    dips = _dips(costs)
    plain = len(dips) <= 1 and not (np.abs(np.diff(costs)) < _DIP)[[0, -1]].any()
    for halving in range(0 if plain else int(math.log2(max(calls / len(values), 1)))):
        places, middles = np.arange(1, len(values)), (values[1:] + values[:-1]) / 2
        values = np.insert(values, places, middles)
        costs = np.insert(costs, places, costs_at(middles))
        known, dips = len(dips), _dips(costs)
        if halving + 1 >= _LEAST_HALVINGS and len(dips) < 1.2 * known + 1:
            break
    along = np.arange(len(base)) == slot
    own = int(np.searchsorted(values, base[slot]))
    apart = [dip for dip in dips if not (is_minimum and _slopes_down(costs, own, dip))]
    samples = [Sample(np.where(along, values[dip], base), costs[dip]) for dip in apart]
    return sorted(samples, key=lambda sample: sample.cost)


def _coarse_grid(function: CostFunction, base: Array, slot: int, width: float) -> Array:
    """Ever longer strides from the base, thirds towards 0, and even steps between limits."""
    centre, lower, upper = base[slot], function.lower[slot], function.upper[slot]
    span = max(function.spans(base)[slot], width)
    farthest = 10 * max(abs(centre), span)
    nearest = max(min(span / 10, 3 * width), farthest / _STRIDE**_MOST_STRIDES / 10)
    count = min(math.ceil(math.log(farthest / nearest, _STRIDE)), _MOST_STRIDES)
    distances = np.geomspace(nearest, farthest, count)
    parts = [[centre], centre + distances, centre - distances, centre / 3.0 ** np.arange(1, 7)]
    if abs(centre) > 10 * abs(function.start[slot]):  # it may have run away from all that matters
        parts.append(function.start[slot] * 3.0 ** np.arange(-6, 3))
    if upper - lower < 100 * farthest:
        parts.append(np.linspace(lower, upper, _EVEN_POINTS))
    return np.unique(np.clip(np.concatenate(parts), lower, upper))


def _dips(costs: Array) -> list[int]:
    """Where the cost has fallen, and is about to rise by more than a trifle or to end."""
    dips, bottom, top, falling = [], 0, -math.inf, True
    levels = costs.tolist()
    for place, cost in enumerate(levels):
        if falling and cost > levels[bottom] + _DIP:
            dips.append(bottom)
            top, falling = cost, False
        elif cost < (levels[bottom] if falling else top - _DIP):
            bottom, falling = place, True
        top = max(top, cost)
    return [*dips, bottom] if falling and math.isfinite(levels[bottom]) else dips


def _slopes_down(costs: Array, top: int, bottom: int) -> bool:
    """Whether a descent would get from one place to the other: no rise, and no plateau first."""
    way = costs[top : bottom + 1] if top <= bottom else costs[bottom : top + 1][::-1]
    falls = way[:-1] - way[1:]
    return bool((falls > -_DIP).all() and (falls[: len(falls) // 2] > _DIP).all())
