"""Finite differences along every axis, one axis after another or all in step.

A method describes the work on one axis as a generator: it yields a step, is sent the FCN's values
that far either side of the point, and at last returns its result. It depends on no other axis, so
the order in which the axes are served cannot affect the outcome.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from minuit_shell.engine.arithmetic import as_array
from minuit_shell.engine.bounds import UNBOUNDED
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
    point, value = fit.parameters.values.copy(), fit.objective.value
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
    objective = fit.objective
    with objective.function.withholding_output() as withheld:
        ends, asked = _run_rounds(fit, probes)
    releases: dict[int, list[Callable[[], None]]] = {}  # of what workers printed, by slot
    for position, release in withheld.items():
        releases.setdefault(asked[position // 2], []).append(release)
    for slot, (result, calls) in enumerate(ends):
        objective.calls += calls
        if slot in releases:
            for release in releases[slot]:
                release()
        yield result


def _run_rounds(
    fit: Fit, probes: Sequence[Probe[Result]]
) -> tuple[list[tuple[Result, int]], list[int]]:
    """Each round takes the next step of every unfinished probe, and evaluates them as one batch.

    Returns each slot's result and number of calls, and the slot that asked for each pair of calls.
    """
    ends: list[Any] = [None] * len(probes)
    asked: list[int] = []
    calls, slots, free = 0, list(range(len(probes))), fit.free
    pairs: Iterable[Any] = [None] * len(probes)  # None starts a generator
    while True:
        unfinished, columns = [], []
        moved: list[float] = []
        for slot, pair in zip(slots, pairs, strict=True):
            try:
                step = probes[slot].send(pair)
            except StopIteration as end:
                ends[slot] = end.value, calls
                continue
            variable = free[slot]
            above, below = variable.internal + step, variable.internal - step
            if variable.bounds is not UNBOUNDED:  # two idle calls are 2% of a fit with fcn_many
                above, below = variable.bounds.external(above), variable.bounds.external(below)
            unfinished.append(slot)
            columns.append(variable.number - 1)
            moved += above, below
        if not unfinished:
            return ends, asked
        values = _values_along_axes(fit, columns, moved)
        calls, slots, pairs = calls + 2, unfinished, zip(values[::2], values[1::2], strict=True)
        asked += unfinished


def _values_along_axes(fit: Fit, columns: list[int], moved: list[float]) -> list[float]:
    """The FCN with one coordinate changed at a time; there are two values for each column."""
    each_column, coordinates = np.fromiter(columns, np.intp).repeat(2), as_array(moved)
    values: list[float] = []
    for part in fit.objective.chunks(len(moved), len(fit.parameters.values)):
        points = fit.parameters.displaced_points((each_column[part], coordinates[part]))
        values += fit.objective.batch(points, counted=False).tolist()
    return values
