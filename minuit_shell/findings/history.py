"""What has been learnt about points of the function, kept for whenever the fit stands there.

Nothing here is ever invalidated. A record simply applies while the function, the free set and the
point are those it was made for, so it lapses with any change and returns with UNDO.
"""

import math
from collections import deque
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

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
from minuit_shell.engine.observations import Examination, Outset
from minuit_shell.engine.results import DavidonResult, Quality

_Fact = TypeVar("_Fact")

_KEPT_RECORDS = 32
_KEPT_ITERATES = 40
_SAME_PLACE = 0.1  # in errors
_SAME_VALUE = 0.01  # in ERRORDEF


class Trajectory(NamedTuple):
    """What one run of MIGRAD or DAVIDON went through."""

    outset: Outset  # of the first run, if this one went on from another
    troubles: list[Concern | Milestone]
    iterates: deque[tuple[Array, float]]  # the values of all parameters, and the FCN
    variances: Array | None = None  # the diagonal of its last matrix, if it called that accurate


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
        fit, trajectory = self._fit, self._running
        if fit.nested:
            return
        if type(event) in (MigradStarted, DavidonStarted):
            self._running = Trajectory(self.outset(), [], deque(maxlen=_KEPT_ITERATES))
            self._note_iterate(self._running)
        elif trajectory is None:
            return
        elif type(event) in (MigradIteration, DavidonIteration):
            self._note_iterate(trajectory)
        elif type(event) is Message and isinstance(event.kind, Concern):
            trajectory.troubles.append(event.kind)
        elif event is Milestone.MIGRAD_STALLED:
            trajectory.troubles.append(Milestone.MIGRAD_STALLED)
        elif event is Milestone.MIGRAD_ENDED:
            accurate = fit.matrix.quality is Quality.ACCURATE
            self._trajectories.add(
                trajectory._replace(variances=fit.matrix.elements.diagonal() if accurate else None)
            )
            self._running = None
        elif type(event) is DavidonResult:
            self._davidon_trajectories.add(trajectory._replace(troubles=[]))
            self._running = None

    def _note_iterate(self, trajectory: Trajectory) -> None:
        fit = self._fit
        if math.isfinite(fit.fval):
            trajectory.iterates.append((fit.parameters.values.copy(), fit.fval))
