"""Finite differences along every axis, one axis after another or all in step.

A method describes the work on one axis as a generator: it yields a step, is sent the FCN's values
that far either side of the point, and at last returns its result. It depends on no other axis, so
the order in which the axes are served cannot affect the outcome.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from minuit_shell.engine.fit import Fit

Result = TypeVar("Result")
Probe = Generator[float, tuple[float, float], Result]

_RETREATS = 6


def probe_axes(fit: Fit, probes: Sequence[Probe[Result]]) -> Iterator[Result]:
    """Run one probe per free parameter. An axis's calls are booked when its result is taken."""
    return (_in_step if fit.objective.function.batched else _in_turn)(fit, probes)


def retreat(step: float) -> Probe[tuple[float, float, float] | None]:
    """After an undefined value, shorten the step until both sides are defined."""
    for _ in range(_RETREATS):
        step *= 0.1
        above, below = yield step
        if math.isfinite(above + below):
            return step, above, below
    return None


def _in_turn(fit: Fit, probes: Sequence[Probe[Result]]) -> Iterator[Result]:
    point, value = fit.values.copy(), fit.objective.value
    for slot, variable in enumerate(fit.free):
        probe, column = probes[slot], variable.number - 1
        centre, external, unmoved = variable.internal, variable.bounds.external, point.item(column)
        try:
            step = next(probe)
            while True:
                point[column] = external(centre + step)
                above = value(point)
                point[column] = external(centre - step)
                step = probe.send((above, value(point)))
        except StopIteration as end:
            result: Result = end.value
        point[column] = unmoved
        yield result


def _in_step(fit: Fit, probes: Sequence[Probe[Result]]) -> Iterator[Result]:
    with fit.objective.function.withholding_output() as withheld:
        ends, asked = _run_rounds(fit, probes)
    releases: dict[int, list[Callable[[], None]]] = {}  # of what workers printed, by slot
    for position, release in withheld.items():
        releases.setdefault(asked[position // 2], []).append(release)
    for slot in range(len(probes)):
        result, used = ends[slot]
        fit.objective.calls += used
        for release in releases.get(slot, ()):
            release()
        yield result


def _run_rounds(
    fit: Fit, probes: Sequence[Probe[Result]]
) -> tuple[dict[int, tuple[Result, int]], list[int]]:
    """Each round takes the next step of every unfinished probe, and evaluates them as one batch.

    Returns each slot's result and number of calls, and the slot that asked for each pair of calls.
    """
    ends: dict[int, tuple[Result, int]] = {}
    asked: list[int] = []
    calls, slots = 0, list(range(len(probes)))
    pairs: Iterable[Any] = [None] * len(probes)  # None starts a generator
    while slots:
        unfinished, columns = [], []
        moved: list[float] = []
        for slot, pair in zip(slots, pairs, strict=True):
            try:
                step = probes[slot].send(pair)
            except StopIteration as end:
                ends[slot] = end.value, calls
                continue
            variable = fit.free[slot]
            centre, external = variable.internal, variable.bounds.external
            unfinished.append(slot)
            columns.append(variable.number - 1)
            moved += external(centre + step), external(centre - step)
        values = _values_along_axes(fit, columns, moved) if unfinished else []
        calls, slots, pairs = calls + 2, unfinished, zip(values[::2], values[1::2], strict=True)
        asked += unfinished
    return ends, asked


def _values_along_axes(fit: Fit, columns: list[int], moved: list[float]) -> list[float]:
    """The FCN with one coordinate changed at a time; there are two values for each column."""
    each_column = np.array(columns).repeat(2)
    values: list[float] = []
    for part in fit.objective.chunks(len(moved), len(fit.values)):
        points = fit.copies_of_point(len(each_column[part]))
        points[np.arange(len(points)), each_column[part]] = moved[part]
        values += fit.objective.values(points, counted=False).tolist()
    return values
