"""What has been learnt about points of the function, kept for whenever the fit stands there.

Nothing here is ever invalidated. A record simply applies while the function, the free set and the
point are those it was made for, so it lapses with any change and returns with UNDO.
"""

import operator
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.events import (
    Concern,
    DavidonIteration,
    DavidonStarted,
    Message,
    MigradIteration,
    MigradStarted,
    Milestone,
)
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Examination, Outset, Solving
from minuit_shell.engine.results import DavidonResult, Quality

_Fact = TypeVar("_Fact")

_KEPT_RECORDS = 32
_KEPT_ITERATES = 40
_KEPT_MATRICES = 4
_SAME_PLACE = 0.1  # in errors
_SAME_VALUE = 0.01  # in ERRORDEF

_value_and_gradient = operator.attrgetter("internal", "gradient")
# The FCN, and each free parameter's internal value and gradient. Plain tuples are made fastest.
Iterate = tuple[float, list[tuple[float, float]]]


class Measured(NamedTuple):
    """An error matrix from HESSE or SOLVE."""

    numbers: list[int]  # of the parameters that were free
    matrix: Array


class Trajectory(NamedTuple):
    """What one run of MIGRAD or DAVIDON went through."""

    outset: Outset  # of the first run, if this one went on from another
    troubles: list[Concern | Milestone]
    iterates: deque[Iterate]  # with those of any MIGRAD that this MIGRAD went on from
    by_migrad: bool
    measured: Array | None = None  # the matrix, if this or that MIGRAD ended with HESSE's


class Record(NamedTuple, Generic[_Fact]):
    fact: _Fact
    problem: tuple[object, ...]
    point: Array
    errors: Array
    fval: float
    errordef: float


class Records(Generic[_Fact]):
    def __init__(self, fit: Fit, function: Callable[[], object]) -> None:
        self._fit, self._function = fit, function
        self._records: deque[Record[_Fact]] = deque(maxlen=_KEPT_RECORDS)

    def add(self, fact: _Fact) -> Record[_Fact]:
        fit = self._fit
        errors = np.array([variable.error for variable in fit.free])
        record = Record(fact, self._problem(), self._point(), errors, fit.fval, fit.errordef)
        self._records.appendleft(record)
        return record

    def applying(self) -> list[Record[_Fact]]:
        """The newest first."""
        fit = self._fit
        level = [r for r in self._records if abs(r.fval - fit.fval) <= _SAME_VALUE * r.errordef]
        if not level:
            return []
        problem, point = self._problem(), self._point()
        return [
            record
            for record in level
            if record.problem == problem
            and (np.abs(record.point - point) <= _SAME_PLACE * record.errors).all()
        ]

    def _point(self) -> Array:
        fit = self._fit
        return np.array([fit.parameters.value_of(variable) for variable in fit.free])

    def _problem(self) -> tuple[object, ...]:
        fit = self._fit
        others = fit.parameters.values.copy()
        others[[variable.number - 1 for variable in fit.parameters.variables]] = 0.0
        free = [(v.number, v.bounds.lower, v.bounds.upper) for v in fit.free]
        return _Same(self._function()), free, fit.parameters.constraints, others.tobytes()


class _Same:
    """Compares by identity, since a user's callable may answer == in any way."""

    def __init__(self, function: object) -> None:
        self._function = function

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other._function is self._function


class History:
    """A fit's examinations, and the trajectory of each MIGRAD and DAVIDON, for which it listens.

    `function` gives whatever stands for the present FCN.
    """

    def __init__(self, fit: Fit, function: Callable[[], object]) -> None:
        self.examinations: Records[Examination] = Records(fit, function)
        self._trajectories: Records[Trajectory] = Records(fit, function)
        self._davidon_trajectories: Records[Trajectory] = Records(fit, function)
        self.measured: deque[Measured] = deque(maxlen=_KEPT_MATRICES)
        self._fit = fit
        self._running: Trajectory | None = None

    def trajectory(self) -> Trajectory | None:
        """That of the MIGRAD which led here, or else that of the DAVIDON, which tells less."""
        records = self._trajectories.applying() or self._davidon_trajectories.applying()
        return records[0].fact if records else None

    def outset(self) -> Outset:
        trajectory = self.trajectory()
        return trajectory.outset if trajectory else Outset.of(self._fit)

    def __call__(self, event: object) -> None:
        """This hears every event, so the most frequent cost least."""
        if (hear := _BY_TYPE.get(type(event))) and not self._fit.nested:
            hear(self, event)

    def _start(self, event: object) -> None:
        earlier, by_migrad = self.trajectory(), type(event) is MigradStarted
        outset = earlier.outset if earlier else Outset.of(self._fit)
        self._running = Trajectory(outset, [], deque(maxlen=_KEPT_ITERATES), by_migrad)
        if earlier and earlier.by_migrad and by_migrad:
            self._running = earlier._replace(troubles=[], iterates=earlier.iterates.copy())
        if not by_migrad:  # MIGRAD has no gradient until its first pass
            self._note_iterate(event)

    def _note_iterate(self, _: object) -> None:
        if self._running:
            fit = self._fit
            self._running.iterates.append((fit.fval, [*map(_value_and_gradient, fit.free)]))

    def _note_message(self, message: Message) -> None:
        if self._running and isinstance(message.kind, Concern):
            self._running.troubles.append(message.kind)

    def _note_milestone(self, event: Milestone | Solving) -> None:
        if event not in _NOTABLE:
            return
        fit, running = self._fit, self._running
        matrix = fit.matrix.elements
        if event is Milestone.HESSE_SUCCEEDED or event is Solving.ENDED:
            if fit.matrix.quality is Quality.ACCURATE:
                self.measured.appendleft(Measured([v.number for v in fit.free], matrix))
        elif event is Milestone.MIGRAD_PASS:
            self._note_iterate(event)
        elif running and event is Milestone.MIGRAD_STALLED:
            running.troubles.append(event)
        elif running:
            if self.measured and self.measured[0].matrix is matrix:
                running = running._replace(measured=matrix)
            self._trajectories.add(running)
            self._running = None

    def _end_davidon(self, _: object) -> None:
        if self._running:
            self._davidon_trajectories.add(self._running._replace(troubles=[]))
            self._running = None


_NOTABLE = (
    Milestone.MIGRAD_PASS,
    Milestone.MIGRAD_STALLED,
    Milestone.MIGRAD_ENDED,
    Milestone.HESSE_SUCCEEDED,
    Solving.ENDED,
)
_BY_TYPE: dict[type, Callable[[History, Any], None]] = {
    MigradStarted: History._start,
    DavidonStarted: History._start,
    MigradIteration: History._note_iterate,
    DavidonIteration: History._note_iterate,
    Message: History._note_message,
    Milestone: History._note_milestone,
    Solving: History._note_milestone,
    DavidonResult: History._end_davidon,
}
