"""Nelder and Mead's simplex, for corners and walls, where no quadratic model holds."""

from __future__ import annotations

import contextlib

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.terrain import OutOfCallsError, Spot, Terrain, lowest

_MOVES_PER_AXIS = 150


def crawl(terrain: Terrain, spot: Spot, axes: Array, tolerance: float) -> Spot:
    """Shrink a simplex, spanned by the axes, until its heights agree within the tolerance."""
    corners = [spot]
    with contextlib.suppress(OutOfCallsError):
        for axis in axes:
            corners.append(lowest(terrain.at(spot.point + axis), terrain.at(spot.point - axis)))
        for _ in range(_MOVES_PER_AXIS * len(axes)):
            corners.sort(key=lambda corner: corner.height)
            if corners[-1].height - corners[0].height < tolerance:
                break
            corners = _moved(terrain, corners)
    return lowest(*corners)


def _moved(terrain: Terrain, corners: list[Spot]) -> list[Spot]:
    """Replace the worst corner. The strides grow gentler with the dimension, against collapse."""
    *kept, worst = corners
    gentleness = 1 / max(len(kept), 2)
    centre = np.mean([corner.point for corner in kept], axis=0)

    def beyond_centre(stride: float) -> Spot:
        return terrain.at(centre + stride * (centre - worst.point))

    mirrored = beyond_centre(1.0)
    if mirrored.height < kept[0].height:
        return [*kept, lowest(mirrored, beyond_centre(1 + 2 * gentleness))]
    if mirrored.height < kept[-1].height:
        return [*kept, mirrored]
    stride = 0.75 - gentleness / 2
    nearer = beyond_centre(stride if mirrored.height < worst.height else -stride)
    if nearer.height < min(mirrored.height, worst.height):
        return [*kept, nearer]
    best = corners[0]
    points = best.point + (1 - gentleness) * np.array([c.point - best.point for c in corners[1:]])
    return [best, *map(Spot, points, terrain.heights(points).tolist())]
