"""What has been learnt about points of the function, kept for whenever the fit stands there.

Nothing here is ever invalidated. A record simply applies while the function, the free set and the
point are those it was made for, so it lapses with any change and returns with UNDO.
"""

from __future__ import annotations

import math
from collections import deque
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
from minuit_shell.engine.observations import Examination, Outset
from minuit_shell.engine.results import DavidonResult, Quality
from minuit_shell.fcn.function import Definition
from minuit_shell.session.state import SessionState

_Fact = TypeVar("_Fact")

_KEPT_RECORDS = 32
_KEPT_FOOTPRINTS = 40
_SAME_PLACE = 0.1  # in errors
_SAME_VALUE = 0.01  # in ERRORDEF


class Trail(NamedTuple):
    """What one run of MIGRAD or DAVIDON went through."""

    outset: Outset  # of the first run, if this one went on from another
    troubles: list[Concern | Milestone]
    footprints: deque[tuple[Array, float]]  # the values of all parameters, and the FCN
    variances: Array | None = None  # the diagonal of its last matrix, if it called that accurate


class Record(NamedTuple, Generic[_Fact]):
    fact: _Fact
    problem: tuple[object, ...]
    point: Array
    errors: Array
    fval: float
    errordef: float


class Records(Generic[_Fact]):
    def __init__(self, session: SessionState) -> None:
        self._session = session
        self._records: deque[Record[_Fact]] = deque(maxlen=_KEPT_RECORDS)

    def add(self, fact: _Fact) -> Record[_Fact]:
        fit = self._session.fit
        errors = np.array([variable.error for variable in fit.free])
        record = Record(fact, self._problem(), self._point(), errors, fit.fval, fit.errordef)
        self._records.appendleft(record)
        return record

    def applying(self) -> list[Record[_Fact]]:
        """The newest first."""
        fit = self._session.fit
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
        fit = self._session.fit
        return np.array([fit.value_of(variable) for variable in fit.free])

    def _problem(self) -> tuple[object, ...]:
        fit, definition = self._session.fit, self._session.function.definition
        others = fit.values.copy()
        others[[variable.number - 1 for variable in fit.variables]] = 0.0
        free = [(v.number, v.bounds.lower, v.bounds.upper) for v in fit.free]
        return _Same(definition), free, fit.constraints, others.tobytes()


class _Same:
    """Compares by identity, since a user's callable may answer == in any way."""

    def __init__(self, definition: Definition) -> None:
        self._definition = definition

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other._definition is self._definition


class Memory:
    """A session's examinations, and the trail of each MIGRAD and DAVIDON, for which it listens."""

    def __init__(self, session: SessionState) -> None:
        self.examinations: Records[Examination] = Records(session)
        self._trails: Records[Trail] = Records(session)
        self._davidon_trails: Records[Trail] = Records(session)
        self._session = session
        self._running: Trail | None = None

    def trail(self) -> Trail | None:
        """That of the MIGRAD which led here, or else that of the DAVIDON, which tells less."""
        records = self._trails.applying() or self._davidon_trails.applying()
        return records[0].fact if records else None

    def outset(self) -> Outset:
        trail = self.trail()
        return trail.outset if trail else Outset.of(self._session.fit)

    def __call__(self, event: object) -> None:
        fit, trail = self._session.fit, self._running
        if fit.nested:
            return
        if type(event) in (MigradStarted, DavidonStarted):
            self._running = Trail(self.outset(), [], deque(maxlen=_KEPT_FOOTPRINTS))
            self._leave_footprint(self._running)
        elif trail is None:
            return
        elif type(event) in (MigradIteration, DavidonIteration):
            self._leave_footprint(trail)
        elif type(event) is Message and isinstance(event.kind, Concern):
            trail.troubles.append(event.kind)
        elif event is Milestone.MIGRAD_STALLED:
            trail.troubles.append(Milestone.MIGRAD_STALLED)
        elif event is Milestone.MIGRAD_ENDED:
            accurate = fit.quality is Quality.ACCURATE
            self._trails.add(trail._replace(variances=fit.matrix.diagonal() if accurate else None))
            self._running = None
        elif type(event) is DavidonResult:
            self._davidon_trails.add(trail._replace(troubles=[]))
            self._running = None

    def _leave_footprint(self, trail: Trail) -> None:
        fit = self._session.fit
        if math.isfinite(fit.fval):
            trail.footprints.append((fit.values.copy(), fit.fval))


def memory_of(session: SessionState) -> Memory:
    """The memory among a session's listeners. The first request puts it there."""
    memory = next((one for one in session.listeners if isinstance(one, Memory)), None)
    if memory is None:
        session.listeners.append(memory := Memory(session))
    return memory
