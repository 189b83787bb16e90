"""Finding a place to start from when the FCN is undefined at the given one."""

from __future__ import annotations

import math
import random

import numpy as np

from minuit_shell.engine.solve.terrain import Spot, Terrain

_DISTANCES = (0.1, 0.01, 0.3, 1.0, 3.0, 10.0, 100.0, 1e4)  # in spans
_RANDOM_POINTS = 30


def find_footing(terrain: Terrain) -> Spot:
    """The fit's point; or else the lowest of the nearest defined ones."""
    start = terrain.at(terrain.best.point)
    if terrain.failure:  # at the user's own point, so it is a fault in the FCN
        raise terrain.failure
    draw, size = random.Random(0), terrain.size
    for distance in _DISTANCES:
        if math.isfinite(terrain.best.height):
            break
        scatter = np.array([[draw.gauss() for _ in range(size)] for _ in range(_RANDOM_POINTS)])
        directions = np.vstack([np.eye(size), -np.eye(size), scatter])
        terrain.heights(
            terrain.clip(start.point + distance * directions * terrain.spans(start.point))
        )
    return terrain.best
