"""The session's FCN: binding it to the parameters, and guarding the work that calls it."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.classic.gradient import check_gradient
from minuit_shell.engine.events import Listener, Milestone
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.objective import Flag, Objective
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.recovery import recover
from minuit_shell.engine.results import GradientComparison
from minuit_shell.errors import FcnError, InputError
from minuit_shell.fcn.function import Definition, UserFunction, make_function
from minuit_shell.session.dataset import Dataset, Toys
from minuit_shell.session.definition import default_step
from minuit_shell.session.messages import Defined, FirstCalls, UnrepeatableValue
from minuit_shell.session.names import Names
from minuit_shell.session.table import ParameterTable
from minuit_shell.session.views import numbers_named


class Snapshot(NamedTuple):
    """All but the page settings and the workers."""

    fit: Fit
    calls: int
    names: dict[int, str]
    implied: set[int]
    title: str | None
    definition: Definition
    usual_errordef: float
    errordef_is_given: bool
    dataset: Dataset | None
    toys: Toys | None

    @property
    def sigma_errordef(self) -> float:
        return float(self.definition.errordef or self.usual_errordef)

    @property
    def strategy(self) -> int:
        return self.fit.settings.strategy

    @property
    def matrix_bytes(self) -> int:
        return self.fit.matrix.elements.nbytes

    @property
    def is_fresh(self) -> bool:
        """Whether loading the FCN is all that had been done."""
        settings, origin = self.fit.settings, self.fit.stamps.origin
        untouched = origin in ("CLEAR", "PARAMETR") and not self.calls and self.title is None
        usual = (settings.errordef, settings.strategy) == (self.definition.errordef or 1.0, 1)
        return untouched and usual and self.names.keys() == self.implied and not self.dataset


# Gets the FROM word and the minimiser's name, and encloses the work.
Guard = Callable[[str | None, str | None], contextlib.AbstractContextManager[None]]

_USUAL_ERRORDEFS = (0.5, 1.0)  # of −ln L and of χ²
_LAST_ORDINARY_FLAG = 5
_LARGEST_FLAG = 2**31 - 1


class Runner:
    """Its `fit` is for the session's own parts. Code above them asks the session."""

    def __init__(self, definition: Definition, notify: Listener) -> None:
        self.function: UserFunction = make_function(definition)
        self.fit = Fit(Objective(self.function), notify)
        self.table = ParameterTable(self.fit)
        self.guards: list[Guard] = []  # the outermost first
        self.on_new_function: Callable[[], None] | None = None
        self.usual_errordef = 1.0  # whichever of 0.5 and 1 was set last
        self.errordef_is_given = False  # by the user, so that no model may estimate it
        self.dataset: Dataset | None = None
        self.toys: Toys | None = None  # the latest of this FCN
        self.initialised = False  # whether the FCN has had its IFLAG = 1 call
        self.hosted = False  # whether a program gives the commands, and so makes that call itself
        self._bound_names: dict[int, str] | None = None
        self._adopt_function_settings()

    def set_errordef(self, errordef: float) -> None:
        if not 0 < errordef < math.inf:
            raise InputError(f"errordef must be positive and finite, not {errordef}")
        if errordef != self.fit.errordef:
            self.fit.settings.errordef = float(errordef)
            self.fit.parameters.forget_minos_errors()
            self.fit.refresh_errors()
        if errordef in _USUAL_ERRORDEFS:
            self.usual_errordef = float(errordef)

    def give_errordef(self, errordef: float) -> None:
        """As the user does. Where a model's errors are unknown, it is their square."""
        self.set_errordef(errordef)
        self.errordef_is_given = True
        if (model := self.function.definition.model) and not model.has_errors:
            self.usual_errordef = float(errordef)

    # The function and its parameters

    def use(self, definition: Definition) -> None:
        """Switch to another FCN, keeping the parameters."""
        function, reloaded = make_function(definition), self.function.definition
        _check_errordef(definition)
        self.function = self.fit.objective.function = function
        self.initialised, self._bound_names, self.toys = False, None, None
        if reloaded.model and not (definition.model or reloaded.model.has_errors):
            self.set_errordef(1.0)  # it was the scatter of that model's data
        self.fit.settings.uses_fcn_gradient &= function.has_gradient
        self.fit.full_reset()
        # A reload must not undo SET ERRORDEF, unless the module's own value was edited.
        if (definition.source, definition.errordef) != (reloaded.source, reloaded.errordef):
            self._adopt_function_settings()
        self.define_defaults()
        if self.on_new_function:
            self.on_new_function()

    def define_defaults(self) -> None:
        """Give each argument of the FCN that has a default, and no parameter yet, a parameter."""
        for name, default, limits, _ in self.function.signature.arguments:
            if default is not None and not numbers_named(name, self.table.names):
                self.table.implied.add(self.define(name, default, None, *limits or (None, None)))

    def declared_limits(self, name: str) -> tuple[float, float] | None:
        """Those that the FCN gives its argument of that name."""
        for argument in self.function.signature.arguments:
            if argument.name == name:
                return argument.limits
        return None

    def _adopt_function_settings(self) -> None:
        definition = self.function.definition
        _check_errordef(definition)
        if definition.errordef is not None:
            self.set_errordef(definition.errordef)

    def bind_function(self) -> None:
        if self.function.is_missing:
            raise InputError("there is no FCN yet; load one with FCN MODULE, or with --fcn")
        if self._bound_names != self.table.names:
            self.define_defaults()
            if not (self.table.names or self.hosted):
                raise InputError("no parameter is defined yet; see HELP PARAMETERS")
            self.function.bind(self._column_of)
            self._bound_names = dict(self.table.names)

    def _column_of(self, argument: str) -> int:
        numbers = numbers_named(argument, self.table.names)
        if not numbers:
            raise InputError(
                f"the FCN's argument {argument} has no default, and no parameter has that name"
            )
        return (numbers[0] if len(numbers) == 1 else self.table.number_of(argument)) - 1

    def define(
        self,
        name: str,
        value: float,
        step: float | None = None,
        lower: float | None = None,
        upper: float | None = None,
        number: int | None = None,
    ) -> int:
        number = self._number_for(name) if number is None else number
        step = default_step(value) if step is None else step
        low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
        limits = None if low == -math.inf and high == math.inf else (float(low), float(high))
        self.table.define(Defined(number, name, float(value), float(step), limits))
        if implied := self.table.implied:
            for twin in implied.intersection(self.table.names.exactly(name)):
                self.table.remove(twin, heir=number)
        return number

    def _number_for(self, name: str) -> int:
        """The number that the name has; or its place among the FCN's arguments; or the next."""
        names = self.table.names
        if own := names.exactly(name):
            return own[0]
        for number, argument in enumerate(self.function.signature.arguments, 1):
            if argument.name == name and number not in names:
                return number
        return len(self.fit.parameters.values) + 1

    # Work

    def running(
        self,
        origin: str | None = None,
        *,
        minimiser: str | None = None,
        axes: Sequence[Variable] = (),
    ) -> contextlib.AbstractContextManager[Fit]:
        """Guard any work that calls the FCN.

        If it is cut short, the fit is left at the best point so far with nothing half done.
        The `axes`, from `table.axes`, are in `fit.free` meanwhile, whatever the constraints.
        """
        work = _Work(self, origin, minimiser, axes)
        return self._guarded(work, origin, minimiser) if self.guards else work

    @contextlib.contextmanager
    def _guarded(self, work: "_Work", origin: str | None, minimiser: str | None) -> Iterator[Fit]:
        with contextlib.ExitStack() as guards:
            for guard in self.guards:
                guards.enter_context(guard(origin, minimiser))
            with work as fit:
                yield fit

    def use_gradient(self, check: bool) -> list[GradientComparison]:
        """Let MIGRAD use the FCN's own derivatives, unless they fail the check."""
        comparisons = []
        if check:
            with self.running() as fit:
                comparisons = check_gradient(fit)
        elif not (self.function.has_gradient or self.function.is_missing):
            raise InputError("the FCN has no gradient function to go with it")
        self.fit.settings.uses_fcn_gradient = all(comparison.agrees for comparison in comparisons)
        return comparisons

    def evaluate(self) -> float:
        """The FCN at the current values, from a new call only if it is not known."""
        if math.isnan(self.fit.fval):
            with self.running() as fit:
                fit.take_first_value()
        return self.fit.fval

    def call(self, flag: int) -> float | None:
        """Call the FCN with any IFLAG. One above 5 says that the function has changed."""
        if abs(flag) > _LARGEST_FLAG:
            raise InputError(f"IFLAG must fit in an INTEGER, which {flag} does not")
        self.initialised |= flag == Flag.INITIALISE
        with self.running("CALl fcn") as fit:
            value = fit.objective.signal(fit.parameters.values_within_limits(), flag)
        if flag == Flag.FINISH:
            fit.final_value = value
        if value is not None and not value >= fit.fval:
            fit.fval = value
            if flag <= _LAST_ORDINARY_FLAG:
                fit.notify(Milestone.VALUE_REPLACED)
        if flag > _LAST_ORDINARY_FLAG:
            fit.full_reset()
        return value

    def make_first_calls(self) -> None:
        """Begin a data block: IFLAG = 1, then IFLAG = 4, and a third call if the two disagree."""
        self.initialised, self.fit.final_value = True, None
        with self.running() as fit:
            fit.notify(FirstCalls(done=False))
            fit.parameters.publish()
            first = fit.objective.signal(fit.parameters.values, Flag.INITIALISE)
            second = fit.objective.signal(fit.parameters.values, Flag.EVALUATE)
            value = first if second is None else second
            if value is None:
                raise FcnError(
                    "the FCN set no value: assign to f[0] or f.value",
                    fit.parameters.values.tolist(),
                )
            fit.fval = value
            fit.notify(FirstCalls(done=True))
            if first != second:
                third = fit.objective.signal(fit.parameters.values, Flag.EVALUATE) or 0.0
                if third != value:
                    fit.notify(UnrepeatableValue(value, third))

    def finish(self) -> None:
        """Make the closing IFLAG = 3 call, unless one has been made at this value."""
        fit = self.fit
        has_work = not self.function.is_missing and (self.table.names or self.hosted)
        if fit.final_value == fit.fval or not has_work:
            return
        with self.running() as fit:
            fit.notify(Milestone.FINAL_CALL)
            point = fit.parameters.values_within_limits()
            fit.final_value = fit.objective.signal(point, Flag.FINISH)

    # Snapshots

    def snapshot(self) -> Snapshot:
        table, definition = self.table, self.function.definition
        return Snapshot(
            self.fit.copy(),
            self.fit.calls,
            dict(table.names),
            set(table.implied),
            table.title,
            definition,
            self.usual_errordef,
            self.errordef_is_given,
            self.dataset,
            self.toys,
        )

    def return_to(self, then: Snapshot) -> None:
        if then.definition is not self.function.definition:
            self.use(then.definition)
        self.fit.adopt(then.fit)
        self.fit.objective.calls, self.usual_errordef = then.calls, then.usual_errordef
        self.table.names, self.table.implied = Names(then.names), set(then.implied)
        self.table.title, self.errordef_is_given = then.title, then.errordef_is_given
        self.dataset, self.toys = then.dataset, then.toys

    def is_as(self, then: Snapshot) -> bool:
        """Whether nothing has changed since, but for the stamps and the count of calls."""
        return (
            then.definition is self.function.definition
            and then.dataset is self.dataset
            and (then.title, then.names) == (self.table.title, self.table.names)
            and then.fit.equals(self.fit)
        )

    @contextlib.contextmanager
    def wholly_or_not_at_all(self) -> Iterator[None]:
        before = self.snapshot()
        try:
            yield
        except BaseException:
            self.return_to(before)
            raise


class _Work:
    """The context of `Runner.running`."""

    def __init__(
        self, runner: Runner, origin: str | None, minimiser: str | None, axes: Sequence[Variable]
    ) -> None:
        self._runner, self._origin, self._minimiser, self._axes = runner, origin, minimiser, axes

    def __enter__(self) -> Fit:
        runner, fit = self._runner, self._runner.fit
        runner.bind_function()
        self._first_call = fit.objective.calls
        if self._origin:
            fit.stamp(self._origin)
        fit.objective.forget_lowest()
        fit.mark_sound()
        try:
            if runner.function.keeps_state and not (runner.initialised or runner.hosted):
                fit.objective.signal(fit.parameters.values_within_limits(), Flag.INITIALISE)
                runner.initialised = True
            fit.choose_axes(*self._axes)
        except BaseException as error:
            self.__exit__(type(error), error, None)
            raise
        return fit

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        fit = self._runner.fit
        try:
            if error is not None:
                interrupted = isinstance(error, KeyboardInterrupt)
                recover(fit, self._minimiser, self._first_call, interrupted=interrupted)
                if isinstance(error, FcnError) and len(error.point) == len(fit.parameters.values):
                    names = sorted(self._runner.table.names.items())
                    error.named_values = [(name, error.point[n - 1]) for n, name in names]
        finally:
            fit.choose_axes()


def _check_errordef(definition: Definition) -> None:
    errordef = definition.errordef
    if errordef is None:
        return
    if not (isinstance(errordef, int | float | np.number) and 0 < errordef < math.inf):
        raise InputError(f"the FCN's errordef must be a positive number, not {errordef!r}")
