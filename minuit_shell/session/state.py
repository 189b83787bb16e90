"""What a session holds: its function, parameters and settings, and the ways to change them."""

from __future__ import annotations

import contextlib
import copy
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.engine.arithmetic import TENTH, Array, Precision
from minuit_shell.engine.bounds import UNBOUNDED
from minuit_shell.engine.covariance import external_covariance
from minuit_shell.engine.events import Debug, Listener, Message, Remark
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.objective import Flag, Objective
from minuit_shell.engine.random import MODULUS
from minuit_shell.engine.recovery import recover
from minuit_shell.engine.results import Descent, Quality, Status, Stop
from minuit_shell.engine.variable import Variable
from minuit_shell.errors import FcnError, InputError
from minuit_shell.fcn.function import Definition, UserFunction, make_function
from minuit_shell.session.constraints import equation
from minuit_shell.session.definition import bounds_between, default_step
from minuit_shell.session.events import Defined
from minuit_shell.session.messages import MessageBuffer
from minuit_shell.session.names import Names
from minuit_shell.session.parameters import ParameterTable
from minuit_shell.session.settings import PrintSettings
from minuit_shell.session.views import ByParameter, Key, Parameter, State, numbers_named

_USUAL_ERRORDEFS = (0.5, 1.0)  # of −ln L and of χ²
_NEW_MINIMUM_GAIN = 0.01  # in units of ERRORDEF


class Snapshot(NamedTuple):
    """A session's state at one moment, less its function and its call count."""

    fit: Fit
    names: dict[int, str]
    implied: set[int]
    title: str | None
    printing: PrintSettings


class SessionState:
    """The parameters and settings that commands read and change."""

    def __init__(self, definition: Definition) -> None:
        self.listeners: list[Listener] = []
        self.printing = PrintSettings()
        self.title: str | None = None
        self.held_warnings = MessageBuffer()
        self.held_notes = MessageBuffer()
        self.function: UserFunction = make_function(definition)
        self.fit = Fit(Objective(self.function), self._dispatch)
        self.table = ParameterTable(self.fit)
        self.initialised = False  # whether the FCN has had its IFLAG = 1 call
        self._sigma_errordef = 1.0
        self._bound_names: dict[int, str] | None = None
        self._adopt_function_settings()

    # Reading

    @property
    def parameters(self) -> list[Parameter]:
        """The defined parameters, in order of number."""
        return self.table.describe()

    @property
    def values(self) -> ByParameter:
        """The value of each defined parameter."""
        return self.table.values()

    @property
    def errors(self) -> ByParameter:
        """The parabolic error of each defined parameter; 0 if it is fixed or constant."""
        return self.table.errors()

    @property
    def covariance(self) -> Array | None:
        """The covariance of the variable parameters, or None if there is no matrix."""
        return external_covariance(self.fit) if self.fit.quality and self.fit.free else None

    @property
    def covariance_status(self) -> Quality:
        """0 no matrix, 1 approximate, 2 forced positive-definite, 3 accurate."""
        return self.fit.quality

    @property
    def constraints(self) -> list[str]:
        """The linear constraints, as equations in full precision. The first is number 1."""
        return [equation(constraint, self.table.names) for constraint in self.fit.constraints]

    @property
    def fval(self) -> float | None:
        """The FCN at the current values, or None if it has not been evaluated there."""
        return None if math.isnan(self.fit.fval) else self.fit.fval

    @property
    def edm(self) -> float | None:
        """The estimated distance to the minimum, in units of the FCN, or None if unknown."""
        return self.fit.edm if math.isfinite(self.fit.edm) else None

    @property
    def nfcn(self) -> int:
        """The number of FCN calls since the parameters were last cleared."""
        return self.fit.calls

    @property
    def status(self) -> Status:
        """The STATUS word of the latest command."""
        return self.fit.status

    # Settings

    @property
    def errordef(self) -> float:
        """The rise of the FCN that defines an error: 1 for chi-square, 0.5 for −ln L."""
        return self.fit.errordef

    @errordef.setter
    def errordef(self, errordef: float) -> None:
        if not 0 < errordef < math.inf:
            raise InputError(f"errordef must be positive and finite, not {errordef}")
        if errordef != self.fit.errordef:
            self.fit.errordef = float(errordef)
            self.fit.forget_minos_errors()
            self.fit.refresh_errors()
        if errordef in _USUAL_ERRORDEFS:
            self._sigma_errordef = float(errordef)

    @property
    def sigma_errordef(self) -> float:
        """The errordef of one standard deviation, from which confidence levels are reckoned.

        It is the one that the FCN declares; failing that, whichever of 0.5 and 1 was set last.
        """
        return float(self.function.definition.errordef or self._sigma_errordef)

    @sigma_errordef.setter
    def sigma_errordef(self, errordef: float) -> None:
        self._sigma_errordef = errordef

    @property
    def strategy(self) -> int:
        """0 saves calls, 1 is the default, 2 takes the most care."""
        return self.fit.strategy

    @strategy.setter
    def strategy(self, strategy: int) -> None:
        if strategy not in (0, 1, 2):
            raise InputError(f"the strategy must be 0, 1 or 2, not {strategy}")
        self.fit.strategy = int(strategy)

    @property
    def precision(self) -> float:
        """The relative accuracy of the FCN's arithmetic, as in SET EPSMACHINE."""
        return self.fit.precision.epsilon

    @precision.setter
    def precision(self, epsilon: float) -> None:
        if not 0 < epsilon < TENTH:
            raise InputError(f"the precision must lie between 0 and 0.1, not {epsilon:g}")
        # The default resolution has a factor 2 that this one lacks: classic, and kept.
        self.fit.precision = Precision(epsilon, math.sqrt(epsilon))

    @property
    def seed(self) -> int:
        """The state of the random numbers for SEEK, IMPROVE and JUMP."""
        return self.fit.seed

    @seed.setter
    def seed(self, seed: int) -> None:
        if seed % MODULUS == 0:
            raise InputError(f"a seed of {seed} would make every random number 0")
        self.fit.seed = seed

    def set_internal_matrix(self, matrix: ArrayLike, quality: Quality = Quality.ACCURATE) -> None:
        """Take MINUIT's own matrix, as SET COVARIANCE does: internal, and without ERRORDEF."""
        array, size = np.array(matrix, dtype=np.float64), len(self.fit.free)
        if array.shape != (size, size) or not np.isfinite(array).all():
            raise InputError(f"the matrix must be finite, with {size} rows and columns")
        self.fit.matrix, self.fit.quality, self.fit.shifted = array, quality, False
        self.fit.drift = 0.5 if quality is Quality.APPROXIMATE else 0.0

    # Parameters

    def define(
        self,
        name: str,
        value: float,
        step: float | None = None,
        lower: float | None = None,
        upper: float | None = None,
        number: int | None = None,
    ) -> int:
        """Define or redefine a parameter, and return its number. A step of 0 makes a constant."""
        number = self._number_for(name) if number is None else number
        step = default_step(value) if step is None else step
        low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
        limits = None if (low, high) == (-math.inf, math.inf) else (float(low), float(high))
        self.table.define(Defined(number, name, float(value), float(step), limits))
        if implied := self.table.implied:
            for twin in implied.intersection(self.table.names.exactly(name)):
                self.table.remove(twin, heir=number)
        return number

    def fix(self, *parameters: Key) -> None:
        """Hold variable parameters at their current values."""
        variables = [self.table.variable(key, State.VARIABLE, State.FIXED) for key in parameters]
        self.fit.stamp("FIX")
        self.table.change_free_set((v for v in variables if v not in self.fit.fixed), fix=True)

    def release(self, *parameters: Key) -> None:
        """Let fixed parameters vary again."""
        variables = [self.table.variable(key, State.VARIABLE, State.FIXED) for key in parameters]
        self.fit.stamp("RELease")
        self.table.change_free_set((v for v in variables if v in self.fit.fixed), fix=False)

    def restore(self, *, last_only: bool = False) -> None:
        """Release all fixed parameters, or only the one fixed last."""
        self.fit.stamp("REStore")
        self.table.restore(last_only=last_only)

    def set_value(self, parameter: Key, value: float) -> None:
        """Move a parameter, whatever its state."""
        self.table.set_value(self.table.number_of(parameter), float(value))

    def set_limits(
        self, parameter: Key | None, lower: float | None = None, upper: float | None = None
    ) -> None:
        """Limit one parameter, or with None all variable ones. No limits given removes them."""
        low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
        bounds = UNBOUNDED if lower is upper is None else bounds_between(float(low), float(high))
        movable = State.VARIABLE, State.FIXED
        variable = None if parameter is None else self.table.variable(parameter, *movable)
        self.table.set_limits(variable, bounds)

    def clear(self) -> None:
        """Forget all parameters and the call count. Settings stay."""
        self.table.clear()
        self.held_warnings.drain()
        self.held_notes.drain()
        self.fit.objective.calls, self.fit.descent = 0, None
        self.fit.stamp("CLEAR")
        self.fit.status = Status.UNDEFINED

    def _number_for(self, name: str) -> int:
        """The number that the name has; or its place among the FCN's arguments; or the next."""
        names = self.table.names
        if own := names.exactly(name):
            return own[0]
        for number, argument in enumerate(self.function.signature.arguments, 1):
            if argument.name == name and number not in names:
                return number
        return len(self.fit.values) + 1

    # The function

    def use(self, definition: Definition) -> None:
        """Switch to another FCN, keeping the parameters."""
        function, reloaded = make_function(definition), self.function.definition
        _check_errordef(definition)
        self.function = self.fit.objective.function = function
        self.initialised, self._bound_names = False, None
        self.fit.uses_fcn_gradient &= function.has_gradient
        self.fit.full_reset()
        # A reload must not undo SET ERRORDEF, unless the module's own value was edited.
        if (definition.source, definition.errordef) != (reloaded.source, reloaded.errordef):
            self._adopt_function_settings()
        self.define_defaults()

    def define_defaults(self) -> None:
        """Give each argument of the FCN that has a default, and no parameter yet, a parameter."""
        for name, default, limits, _ in self.function.signature.arguments:
            if default is not None and not numbers_named(name, self.table.names):
                self.table.implied.add(self.define(name, default, None, *limits or (None, None)))

    def _adopt_function_settings(self) -> None:
        definition = self.function.definition
        _check_errordef(definition)
        if definition.errordef is not None:
            self.errordef = definition.errordef

    def _bind_function(self) -> None:
        if self.function.is_missing:
            raise InputError("there is no FCN yet; load one with FCN MODULE, or with --fcn")
        if self._bound_names != self.table.names:
            self.define_defaults()
            if not self.table.names:
                raise InputError("no parameter is defined yet; see HELP PARAMETERS")
            self.function.bind(self._column_of)
            self._bound_names = dict(self.table.names)

    def _column_of(self, argument: str) -> int:
        if not numbers_named(argument, self.table.names):
            raise InputError(
                f"the FCN's argument {argument} has no default, and no parameter has that name"
            )
        return self.table.number_of(argument) - 1

    @contextlib.contextmanager
    def running(
        self,
        origin: str | None = None,
        *,
        minimiser: str | None = None,
        axes: Sequence[Variable] = (),
    ) -> Iterator[Fit]:
        """Guard any work that calls the FCN.

        If it is cut short, the session is left at the best point so far with nothing half done.
        A `minimiser` keeps any gain; other work keeps only what would count as a new minimum.
        The `axes`, from `table.axes`, are in `fit.free` meanwhile, whatever the constraints.
        """
        self._bind_function()
        fit = self.fit
        if origin:
            fit.stamp(origin)
        first_call = fit.calls
        fit.objective.forget_lowest()
        fit.mark_sound()
        try:
            if self.function.keeps_state and not self.initialised:
                fit.objective.signal(fit.values_within_limits(), Flag.INITIALISE)
                self.initialised = True
            fit.choose_axes(*axes)
            yield fit
        except BaseException as error:
            self._recover_from(error, minimiser, first_call)
            raise
        finally:
            fit.choose_axes()

    def _recover_from(self, error: BaseException, minimiser: str | None, first_call: int) -> None:
        fit, interrupted = self.fit, isinstance(error, KeyboardInterrupt)
        recover(fit, 0.0 if minimiser else _NEW_MINIMUM_GAIN * fit.errordef)
        fit.status = Status.INTERRUPTED if interrupted else Status.FAILED
        if minimiser:
            stop = Stop.INTERRUPTED if interrupted else Stop.FAILED
            fit.descent = Descent(minimiser, stop, fit.fval, fit.edm, 0.0, fit.calls - first_call)
            fit.converged = False
        if isinstance(error, FcnError) and len(error.point) == len(fit.values):
            names = sorted(self.table.names.items())
            error.named_values = [(name, error.point[number - 1]) for number, name in names]

    # Snapshots and messages

    def snapshot(self) -> Snapshot:
        names, implied = dict(self.table.names), set(self.table.implied)
        return Snapshot(self.fit.copy(), names, implied, self.title, copy.copy(self.printing))

    def return_to(self, snapshot: Snapshot) -> None:
        self.fit.adopt(snapshot.fit)
        self.table.names, self.table.implied = Names(snapshot.names), set(snapshot.implied)
        self.title, self.printing = snapshot.title, copy.copy(snapshot.printing)

    def _dispatch(self, event: object) -> None:
        if isinstance(event, Message):
            if isinstance(event.kind, Remark):
                if Debug.NOTES not in self.fit.debug:
                    return self.held_notes.hold(event)
            elif not self.printing.warnings:
                return self.held_warnings.hold(event)
        for listener in self.listeners:
            listener(event)
        return None


def _check_errordef(definition: Definition) -> None:
    errordef = definition.errordef
    usable = isinstance(errordef, int | float | np.number) and 0 < errordef < math.inf
    if errordef is not None and not usable:
        raise InputError(f"the FCN's errordef must be a positive number, not {errordef!r}")
