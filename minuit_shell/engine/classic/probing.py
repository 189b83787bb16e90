"""Finite differences along every axis, one axis after another or all in step.

A method describes the work on one axis as a generator: it yields a step, is sent the FCN's values
that far either side of the point, and at last returns its result. It depends on no other axis, so
the order in which the axes are served cannot affect the outcome.
"""

import math
from collections.abc import Callable, Generator, Iterator
from typing import Any, TypeVar

from minuit_shell.engine import machine
from minuit_shell.engine.fit import Fit

Result = TypeVar("Result")
Probe = Generator[float, tuple[float, float], Result]

_RETREATS = 6


def probe_axes(fit: Fit, probes: list[Probe[Result]]) -> Iterator[Result]:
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


def values_displaced(
    fit: Fit, columns: list[machine.Int], coordinates: list[float], each: machine.Int, counted: bool
) -> list[float]:
    """The FCN at copies of the point. Each takes the next `each` coordinates in their columns."""
    base, width = fit.parameters.values, len(fit.parameters.values)
    values: list[float] = []
    count, move = len(columns) // each, 0
    for part in fit.objective.chunks(count, width):
        rows: machine.Int = min(part.stop, count) - part.start
        points = machine.repeated(base, rows)
        cells = machine.cells(points, rows * width)
        for row in range(rows):
            for _ in range(each):
                cells[row * width + columns[move]] = coordinates[move]
                move += 1
        values += fit.objective.batch(points, counted)
    return values


def _in_turn(fit: Fit, probes: list[Probe[Result]]) -> Iterator[Result]:
    point, objective = machine.copy_of(fit.parameters.values), fit.objective
    for slot in range(len(probes)):
        variable, probe = fit.parameters.free[slot], probes[slot]
        column, centre = variable.number - 1, variable.internal
        unmoved = machine.get(point, column)
        try:
            step: float = next(probe)
            while True:
                machine.put(point, column, variable.bounds.external(centre + step))
                above = objective.value(point)
                machine.put(point, column, variable.bounds.external(centre - step))
                step = probe.send((above, objective.value(point)))
        except StopIteration as end:
            result: Result = end.value
        machine.put(point, column, unmoved)
        yield result


def _in_step(fit: Fit, probes: list[Probe[Result]]) -> Iterator[Result]:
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
    fit: Fit, probes: list[Probe[Result]]
) -> tuple[list[tuple[Result, int]], list[int]]:
    """Each round takes the next step of every unfinished probe, and evaluates them as one batch.

    Returns each slot's result and number of calls, and the slot that asked for each pair of calls.
    """
    ends: list[Any] = [None] * len(probes)
    asked: list[int] = []
    calls, slots = 0, list(range(len(probes)))
    values: list[float] = []
    while slots:
        unfinished, moved = [], []
        columns: list[int] = []
        for place in range(len(slots)):
            slot = slots[place]
            pair: Any = (values[2 * place], values[2 * place + 1]) if calls else None
            try:
                step: float = probes[slot].send(pair)  # None starts a generator
            except StopIteration as end:
                ends[slot] = end.value, calls
                continue
            variable = fit.parameters.free[slot]
            unfinished.append(slot)
            columns += variable.number - 1, variable.number - 1
            moved.append(variable.bounds.external(variable.internal + step))
            moved.append(variable.bounds.external(variable.internal - step))
        values = values_displaced(fit, columns, moved, 1, False)
        calls, slots = calls + 2, unfinished
        asked += unfinished
    return ends, asked
