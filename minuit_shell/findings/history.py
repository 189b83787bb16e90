"""What has been learnt about points of the function, kept for whenever the fit stands there.

Nothing here is ever invalidated. A record simply applies while the function, the free set and the
point are those it was made for, so it lapses with any change and returns with UNDO.
"""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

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
from minuit_shell.engine.parameters import Parameters
from minuit_shell.engine.results import DavidonResult, Quality

_Fact = TypeVar("_Fact")

_KEPT_RECORDS = 32
_KEPT_ITERATES = 40
_KEPT_MATRICES = 4
_SAME_PLACE = 0.1  # in errors
_SAME_VARIANCE = 0.2  # relative
_SAME_VALUE = 0.01  # in ERRORDEF

# The FCN, and a row of each free parameter's internal value and gradient.
Iterate = tuple[float, Array]


class Prior(NamedTuple):
    """What was known at a point before HESSE first ran there."""

    matrix: Array | None  # from a minimiser's updates alone
    slopes: list[tuple[float, float]]  # each derivative, and the step that it was taken with


class Measured(NamedTuple):
    """An error matrix from HESSE or SOLVE."""

    numbers: list[int]  # of the parameters that were free
    matrix: Array
    prior: Prior | None = None  # for HESSE's, as are these:
    differences: Sequence[tuple[float, ...]] = ()  # each derivative and its step, first and second


class Trajectory(NamedTuple):
    """What one run of MIGRAD or DAVIDON went through."""

    start: Parameters  # before the first run, if this one went on from another
    troubles: list[Concern | Milestone]
    iterates: deque[Iterate]  # with those of any MIGRAD that this MIGRAD went on from
    by_migrad: bool
    measured: Array | None = None  # the final matrix, if that was HESSE's or all but


class Record(NamedTuple, Generic[_Fact]):
    fact: _Fact
    function: object
    parameters: Parameters  # a copy
    fval: float
    errordef: float


class Records(Generic[_Fact]):
    def __init__(self, fit: Fit, function: Callable[[], object]) -> None:
        self._fit, self._function = fit, function
        self._records: list[Record[_Fact]] = []

    def add(self, fact: _Fact) -> Record[_Fact]:
        fit = self._fit
        record = Record(fact, self._function(), fit.parameters.copy(), fit.fval, fit.errordef)
        self._records = [record, *self._records[: _KEPT_RECORDS - 1]]
        return record

    def applying(self) -> list[Record[_Fact]]:
        """The newest first."""
        fval, function, parameters = self._fit.fval, self._function(), self._fit.parameters
        return [
            record
            for record in self._records
            if record.function is function
            and abs(record.fval - fval) <= _SAME_VALUE * record.errordef
            and _is_same_place(record.parameters, parameters)
        ]


def _is_same_place(then: Parameters, now: Parameters) -> bool:
    return _problem(then) == _problem(now) and all(
        abs(then.value_of(v) - now.value_of(v)) <= _SAME_PLACE * v.error for v in then.free
    )


def _is_alike(one: Array, other: Array) -> bool:
    if one is other or one.shape != other.shape:
        return one is other
    pairs = zip(one.diagonal().tolist(), other.diagonal().tolist(), strict=True)
    return all(abs(first - second) <= _SAME_VARIANCE * first for first, second in pairs)


def _problem(parameters: Parameters) -> tuple[object, ...]:
    others = parameters.values.copy()
    others[[variable.number - 1 for variable in parameters.variables]] = 0.0
    free = [(v.number, v.bounds.lower, v.bounds.upper) for v in parameters.free]
    return free, parameters.constraints, others.tobytes()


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
        self._prior: Prior | None = None

    def trajectory(self) -> Trajectory | None:
        """That of the MIGRAD which led here, or else that of the DAVIDON, which tells less."""
        records = self._trajectories.applying() or self._davidon_trajectories.applying()
        return records[0].fact if records else None

    def outset(self) -> Outset:
        trajectory = self.trajectory()
        return Outset.of(trajectory.start if trajectory else self._fit.parameters)

    def _start(self, event: object) -> None:
        if self._fit.nested:
            return
        earlier, by_migrad = self.trajectory(), type(event) is MigradStarted
        start = earlier.start if earlier else self._fit.parameters.copy()
        self._running = Trajectory(start, [], deque(maxlen=_KEPT_ITERATES), by_migrad)
        if earlier and earlier.by_migrad and by_migrad:
            self._running = earlier._replace(troubles=[], iterates=earlier.iterates.copy())
        if not by_migrad:  # MIGRAD has no gradient until its first pass
            self._note_iterate(event)

    def _note_iterate(self, _: object) -> None:
        fit = self._fit
        if self._running and not fit.nested:
            self._running.iterates.append((fit.fval, fit.parameters.point_and_gradient()))

    def _note_message(self, message: Message) -> None:
        if isinstance(message.kind, Concern):
            self._note_trouble(message.kind)

    def _note_trouble(self, trouble: Concern | Milestone) -> None:
        if self._running and not self._fit.nested:
            self._running.troubles.append(trouble)

    def _note_prior(self, _: object) -> None:
        fit, matrix = self._fit, self._fit.matrix.elements
        if fit.nested:
            return
        if self.measured and self.measured[0].matrix is matrix:
            self._prior = self.measured[0].prior
            return
        is_updated = len(self._running.iterates) > 1 if self._running else fit.matrix.quality
        is_inherited = self.measured and _is_alike(self.measured[0].matrix, matrix)
        exact = fit.settings.uses_fcn_gradient
        slopes = [(v.gradient, 0.0 if exact else v.probe) for v in fit.free]
        self._prior = Prior(matrix if is_updated and not is_inherited else None, slopes)

    def _note_matrix(self, event: object) -> None:
        fit, prior = self._fit, None if event is Solving.ENDED else self._prior
        if fit.matrix.quality is Quality.ACCURATE and not fit.nested:
            numbers = [variable.number for variable in fit.free]
            differences = [(v.gradient, v.probe, v.curvature, v.step) for v in fit.free]
            self.measured.appendleft(Measured(numbers, fit.matrix.elements, prior, differences))

    def _note_examination(self, examination: Examination) -> None:
        """One by a model's exact derivatives. It must not hide what SOLVE or DIAGNOSE has seen."""
        if not any(record.fact.errors is not None for record in self.examinations.applying()):
            self.examinations.add(examination)

    def _end_migrad(self, _: object) -> None:
        running, matrix = self._running, self._fit.matrix.elements
        if running and not self._fit.nested:
            if self.measured and _is_alike(self.measured[0].matrix, matrix):
                running = Trajectory(*running[:-1], matrix)
            self._trajectories.add(running)
            self._running = None

    def _end_davidon(self, _: object) -> None:
        if self._running and not self._fit.nested:
            self._davidon_trajectories.add(self._running._replace(troubles=[]))
            self._running = None


# The events that a history takes: milestones, and types of named tuple.
HANDLERS: dict[object, Callable[[History, Any], None]] = {
    MigradStarted: History._start,
    DavidonStarted: History._start,
    Milestone.MIGRAD_PASS: History._note_iterate,
    MigradIteration: History._note_iterate,
    DavidonIteration: History._note_iterate,
    Message: History._note_message,
    Milestone.MIGRAD_STALLED: History._note_trouble,
    Milestone.HESSE_STARTED: History._note_prior,
    Milestone.HESSE_SUCCEEDED: History._note_matrix,
    Solving.ENDED: History._note_matrix,
    Milestone.MIGRAD_ENDED: History._end_migrad,
    DavidonResult: History._end_davidon,
    Examination: History._note_examination,
}
