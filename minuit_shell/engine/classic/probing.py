"""Finite differences along every axis, one axis after another or all in step.

A method describes the work on one axis as a `Probe`. That depends on no other axis, so the order
in which the axes are served cannot affect the outcome.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from minuit_shell.engine import machine
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable

_RETREATS = 6


class Probe:
    """Asks for the FCN a `step` either side of the point, for as long as its methods say True."""

    def aim(self, variable: Variable, logged: bool) -> None:
        self.variable = variable
        self.step = 0.0
        self.retreats = 0
        self.calls = 0  # made in step with other axes, and not yet booked
        self.trouble: object = None
        self.log: list[Sequence[float]] | None = [] if logged else None  # a row for each cycle

    def begin(self) -> bool:
        return True

    def take(self, above: float, below: float) -> bool:
        raise NotImplementedError

    def retreat(self, trouble: object) -> bool:
        """After an undefined value, shorten the step; or at last give up, with this trouble."""
        if self.retreats == _RETREATS:
            return self.end(trouble)
        self.retreats += 1
        self.step *= 0.1
        return True

    def end(self, trouble: object) -> bool:
        self.trouble = trouble
        return False


class Axes:
    """Serves one probe for each free parameter. An axis's calls are booked when it is finished."""

    def __init__(self, fit: Fit, probes: Sequence[Probe]) -> None:
        self._fit = fit
        self._point = machine.recycled(fit.objective.spare, fit.parameters.values)
        self._in_step = fit.objective.function.batched
        self._in_pairs = fit.objective.function.prefers_rows
        if self._in_step:
            self._releases: dict[Probe, list[Callable[[], None]]] = {}  # of what workers printed
            with fit.objective.function.withholding_output() as withheld:
                asked = self._run_rounds(probes)
            for position, release in withheld.items():
                self._releases.setdefault(asked[position // 2], []).append(release)

    def finish(self, probe: Probe) -> None:
        if self._in_step:
            self._fit.objective.calls += probe.calls
            for release in self._releases.get(probe, ()) if self._releases else ():
                release()
        elif self._in_pairs:
            self._run_in_pairs(probe)
        else:
            self._run_alone(probe)

    def _run_alone(self, probe: Probe) -> None:
        objective, point, variable = self._fit.objective, self._point, probe.variable
        column = variable.number - 1
        unmoved = machine.get(point, column)
        goes_on = probe.begin()
        while goes_on:
            machine.put(point, column, variable.bounds.external(variable.internal + probe.step))
            above = objective.value(point)
            machine.put(point, column, variable.bounds.external(variable.internal - probe.step))
            goes_on = probe.take(above, objective.value(point))
        machine.put(point, column, unmoved)

    def _run_in_pairs(self, probe: Probe) -> None:
        variable, goes_on = probe.variable, probe.begin()
        columns = [variable.number - 1] * 2
        while goes_on:
            above = variable.bounds.external(variable.internal + probe.step)
            below = variable.bounds.external(variable.internal - probe.step)
            pair = machine.displaced(self._point, columns, [above, below], 1)
            values: list[float] = self._fit.objective.batch(pair, True)
            goes_on = probe.take(values[0], values[1])

    def _run_rounds(self, probes: Sequence[Probe]) -> list[Probe]:
        """Each round is one batch. Returns the probe that asked for each pair of calls."""
        probe: Probe
        asked: list[Probe] = []
        unfinished: list[Probe] = [probe for probe in probes if probe.begin()]
        while unfinished:
            columns: list[int] = []
            moved: list[float] = []
            for probe in unfinished:
                variable = probe.variable
                for step in (probe.step, -probe.step):
                    columns.append(variable.number - 1)
                    moved.append(variable.bounds.external(variable.internal + step))
                probe.calls += 2
            values: list[float] = self._fit.objective.displaced(
                self._point, columns, moved, 1, False
            )
            asked += unfinished
            unfinished = [
                unfinished[at]
                for at in range(len(unfinished))
                if unfinished[at].take(values[2 * at], values[2 * at + 1])
            ]
        return asked
