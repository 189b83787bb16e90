"""Finite differences along every axis, one axis after another or all in step.

A method describes the work on one axis as a generator: it yields a step, is sent the FCN's values
that far either side of the point, and at last returns its result. It changes nothing itself, so
the order in which the axes are served cannot affect the outcome.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence
from typing import TypeVar, cast

import numpy as np

from minuit_shell.engine.fit import Fit
from minuit_shell.engine.variable import Variable

Result = TypeVar("Result")
Probe = Generator[float, tuple[float, float], Result]

_RETREATS = 6


def probe_axes(fit: Fit, probes: Sequence[Probe[Result]]) -> Iterator[Result]:
    """Run one probe per free parameter. An axis's calls are booked when its result is taken."""
    if fit.objective.function.batched:
        return _in_step(fit, probes)
    return (_alone(fit, *pair) for pair in zip(fit.free, probes, strict=True))


def retreat(step: float) -> Probe[tuple[float, float, float] | None]:
    """After an undefined value, shorten the step until both sides are defined."""
    for _ in range(_RETREATS):
        step *= 0.1
        above, below = yield step
        if math.isfinite(above + below):
            return step, above, below
    return None


def _alone(fit: Fit, variable: Variable, probe: Probe[Result]) -> Result:
    point, column = fit.values.copy(), variable.number - 1
    centre, external, value = variable.internal, variable.bounds.external, fit.objective.value
    try:
        step = next(probe)
        while True:
            point[column] = external(centre + step)
            above = value(point)
            point[column] = external(centre - step)
            step = probe.send((above, value(point)))
    except StopIteration as end:
        return cast("Result", end.value)


def _in_step(fit: Fit, probes: Sequence[Probe[Result]]) -> Iterator[Result]:
    results: dict[int, Result] = {}
    calls = [0] * len(probes)
    pairs: dict[int, tuple[float, float] | None] = dict.fromkeys(range(len(probes)))
    while pairs:
        steps = {}
        for slot, pair in pairs.items():
            try:
                steps[slot] = next(probes[slot]) if pair is None else probes[slot].send(pair)
                calls[slot] += 2
            except StopIteration as end:
                results[slot] = end.value
        pairs = dict(zip(steps, _central_pairs(fit, steps), strict=True))
    for slot, used in enumerate(calls):
        fit.objective.calls += used
        yield results[slot]


def _central_pairs(fit: Fit, steps: dict[int, float]) -> list[tuple[float, float]]:
    columns, moved = [], []
    for slot, step in steps.items():
        variable = fit.free[slot]
        external = variable.bounds.external
        columns += [variable.number - 1] * 2
        moved += [external(variable.internal + step), external(variable.internal - step)]
    values: list[float] = []
    for part in fit.objective.chunks(len(moved), len(fit.values)):
        points = np.tile(fit.values, (len(moved[part]), 1))
        points[np.arange(len(points)), columns[part]] = moved[part]
        values += fit.objective.values(points, counted=False).tolist()
    return list(zip(values[::2], values[1::2], strict=True))
