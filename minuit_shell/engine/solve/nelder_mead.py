"""Nelder and Mead's simplex, for corners and walls, where no quadratic model holds."""

import contextlib

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.cost import CostFunction, OutOfCallsError, Sample, lowest

_MOVES_PER_AXIS = 150


def nelder_mead(function: CostFunction, sample: Sample, axes: Array, tolerance: float) -> Sample:
    """Shrink a simplex, spanned by the axes, until its costs agree within the tolerance."""
    corners = [sample]
    with contextlib.suppress(OutOfCallsError):
        for axis in axes:
            corners.append(
                lowest(function.at(sample.point + axis), function.at(sample.point - axis))
            )
        for _ in range(_MOVES_PER_AXIS * len(axes)):
            corners.sort(key=lambda corner: corner.cost)
            if corners[-1].cost - corners[0].cost < tolerance:
                break
            corners = _moved(function, corners)
    return lowest(*corners)


def _moved(function: CostFunction, corners: list[Sample]) -> list[Sample]:
    """Replace the worst corner. The strides grow gentler with the dimension, against collapse."""
    *kept, worst = corners
    gentleness = 1 / max(len(kept), 2)
    centre = np.mean([corner.point for corner in kept], axis=0)

    def beyond_centre(stride: float) -> Sample:
        return function.at(centre + stride * (centre - worst.point))

    mirrored = beyond_centre(1.0)
    if mirrored.cost < kept[0].cost:
        return [*kept, lowest(mirrored, beyond_centre(1 + 2 * gentleness))]
    if mirrored.cost < kept[-1].cost:
        return [*kept, mirrored]
    stride = 0.75 - gentleness / 2
    nearer = beyond_centre(stride if mirrored.cost < worst.cost else -stride)
    if nearer.cost < min(mirrored.cost, worst.cost):
        return [*kept, nearer]
    best = corners[0]
    points = best.point + (1 - gentleness) * np.array([c.point - best.point for c in corners[1:]])
    return [best, *map(Sample, points, function.costs(points).tolist())]
