"""The user's FCN and its companions, as the engine's `Function`."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from minuit_shell.engine import machine
from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.objective import Flag, Function, Withheld
from minuit_shell.errors import FcnError, InputError
from minuit_shell.fcn.failures import USER_FAILURES, as_number, as_numbers, failure
from minuit_shell.fcn.pointers import ClassicRoutine, routine_in
from minuit_shell.fcn.shapes import ShapeCost
from minuit_shell.fcn.signature import Form, Signature, UserCallable, signature_of

if TYPE_CHECKING:
    from minuit_shell.models.costs import Model

ColumnFinder = Callable[[str], int]

# At 64 kB a batch and fcn_many's temporaries stay in the cache, and malloc reuses their memory.
_NUMBERS_FOR_FCN_MANY = 8_192
_NUMBERS_FOR_WORKERS = 262_144  # points for 500 workers, even at 500 parameters

_EVALUATE = int(Flag.EVALUATE)
_NOTHING_WITHHELD = contextlib.nullcontext(Withheld())
_ARRAY = Signature(Form.ARRAY)


class Definition(NamedTuple):
    """What an FCN module, or the arguments of a Session, may supply."""

    fcn: UserCallable | None = None
    gradient: UserCallable | None = None
    residuals: UserCallable | None = None
    fcn_many: UserCallable | None = None
    errordef: float | None = None
    standard: UserCallable | None = None
    source: str | None = None  # MODULE[:NAME], from which it can be loaded again
    ndata: object = None  # how many data a module says that it fits
    model: Model | None = None  # if MODEL has made the functions


def make_function(definition: Definition) -> UserFunction:
    for role in ("fcn", "gradient", "residuals", "fcn_many"):
        supplied = getattr(definition, role)
        if supplied is not None and not callable(supplied):
            raise InputError(f"{role} must be a function, not a {type(supplied).__name__}")
    main = definition.fcn if definition.fcn is not None else definition.residuals
    routine = routine_in(definition.fcn)
    if isinstance(routine, ClassicRoutine):
        return ClassicFunction(definition, routine)
    takes_array = routine is not None or isinstance(main, ShapeCost)
    signature = _ARRAY if main is None or takes_array else signature_of(main)
    kind = FiveArgumentFunction if signature.form is Form.FIVE_ARGUMENTS else UserFunction
    return kind(definition, signature)


class Caller:
    """One of the user's functions, and how it takes its arguments from a point."""

    def __init__(
        self, role: str, function: UserCallable, signature: Signature, columns: list[int]
    ) -> None:
        self._role, self._function = role, function
        self._is_python = isinstance(function, FunctionType)
        self._takes_all = signature.form is Form.UNPACKED
        self._takes_array = not self._takes_all and signature.form is not Form.NAMED
        self._is_ambiguous = signature.form is Form.ARRAY or signature.or_array
        self._positions: list[int] = []
        self._keywords: dict[str, int] = {}
        for place, argument in enumerate(signature.arguments):
            if argument.by_keyword:
                self._keywords[argument.name] = columns[place]
            else:
                self._positions.append(columns[place])
        self._spare: list[Array] = []

    def call(self, point: Array) -> Any:
        """An array is a copy, which is the function's own to keep or spoil."""
        if not self._is_python:
            machine.attend()
        try:
            if self._takes_array:
                return self._function(machine.recycled(self._spare, point))
            if self._takes_all:
                return self._function(*point.tolist())
            if not self._keywords:
                return machine.call_with(self._function, point, self._positions)
            named = {name: point.item(column) for name, column in self._keywords.items()}
            return self._function(*map(point.item, self._positions), **named)
        except USER_FAILURES as error:
            if self._is_ambiguous and point.shape == (1,) and isinstance(error, TypeError):
                return self._call_in_other_form(point, error)
            raise failure(self._role, error, point if point.ndim == 1 else point[0]) from error

    def _call_in_other_form(self, point: Array, error: TypeError) -> Any:
        """With one argument and one parameter, only a trial tells an array from a number."""
        try:
            result = self._function(point.item(0) if self._takes_array else point.copy())
        except USER_FAILURES:
            raise failure(self._role, error, point) from error
        self._takes_all, self._takes_array = self._takes_array, not self._takes_array
        self._is_ambiguous = False
        return result


class UserFunction(Function):
    """An FCN without memory: the same point gives the same value, in any order."""

    def __init__(self, definition: Definition, signature: Signature) -> None:
        self.definition = definition
        self.signature = signature
        self.keeps_state = signature.form is Form.FIVE_ARGUMENTS
        self.columns: list[int] = []  # where each named argument stands in a point
        self.spreader: Callable[[Array], Array] | None = None  # has workers evaluate a batch
        self.is_bound = False
        self._has_many = definition.fcn_many is not None
        self.has_gradient = self.keeps_state or definition.gradient is not None
        self.has_residuals = definition.residuals is not None
        self.residual_count: int | None = None  # once they have been called for
        self._callers: dict[str, Caller] = {}
        self._withheld: Withheld | None = None
        self._points_sent = 0  # before the present batch, since output began to be withheld
        self._fcn: Caller | None = None

    @property
    def batched(self) -> bool:
        return not self.keeps_state and (self.spreader is not None or self._has_many)

    @property
    def batch_numbers(self) -> int:
        return _NUMBERS_FOR_FCN_MANY if self.spreader is None else _NUMBERS_FOR_WORKERS

    @property
    def is_missing(self) -> bool:
        fcn, _, residuals, fcn_many, *_ = self.definition
        return fcn is None and residuals is None and fcn_many is None

    def bind(self, column_of: ColumnFinder) -> None:
        """Match named arguments to parameters. Needed before the first call, and after changes."""
        definition, signature = self.definition, self.signature
        try:
            self.columns = _columns(signature, column_of)
        except InputError:
            if not signature.or_array:
                raise
            self.columns, signature = [], _ARRAY
        callers = self._callers = {}
        if definition.fcn is not None:
            fcn = routine_in(definition.fcn) or definition.fcn
            callers["fcn"] = Caller("the FCN", fcn, signature, self.columns)
        elif definition.residuals is not None:
            callers["residuals"] = Caller(
                "residuals", definition.residuals, signature, self.columns
            )
        if definition.fcn_many is not None:
            callers["fcn_many"] = Caller("fcn_many", definition.fcn_many, _ARRAY, [])
        for role in ("gradient", "residuals"):
            if role not in callers and (companion := getattr(definition, role)) is not None:
                own = _ARRAY if signature is not self.signature else signature_of(companion)
                try:
                    callers[role] = Caller(role, companion, own, _columns(own, column_of))
                except InputError:  # in a module it may be a mere helper of that name
                    if definition.source is None:
                        raise
        self._fcn, self.is_bound = callers.get("fcn"), True
        self.has_gradient = self.keeps_state or "gradient" in callers
        self.has_residuals = "residuals" in callers

    def value(self, point: Array, free_count: machine.Int) -> float:
        if self._fcn is None:
            return self._value_without_fcn(point)
        result = self._fcn.call(point)
        return _as_value(result, point)

    def values(self, points: Array, free_count: machine.Int) -> Array:
        if self.spreader is not None and len(points) > 1:
            values = self.spreader(points)
            self._points_sent += len(points)
            return values
        if not self._has_many:
            return np.array([self.value(point, free_count) for point in points])
        result = self._callers["fcn_many"].call(points)
        if (
            type(result) is np.ndarray
            and result.dtype is points.dtype
            and result.shape == (len(points),)
        ):
            return result
        return as_numbers("fcn_many", result, points[0], (len(points),))

    def withholding_output(self) -> contextlib.AbstractContextManager[Withheld]:
        return _NOTHING_WITHHELD if self.spreader is None else self._withholding()

    @contextlib.contextmanager
    def _withholding(self) -> Iterator[Withheld]:
        self._withheld, self._points_sent = {}, 0
        try:
            yield self._withheld
        except BaseException:
            self.release_output()
            raise
        finally:
            self._withheld = None

    def release_output(self) -> None:
        """Show all that is withheld, when a failure leaves no order to be kept."""
        while self._withheld:
            self._withheld.pop(next(iter(self._withheld)))()

    def pass_on(self, row: int, release: Callable[[], None]) -> None:
        """Take what a worker printed at one row of the present batch."""
        if self._withheld is None:
            release()
        else:
            self._withheld[self._points_sent + row] = release

    def gradient(self, point: Array, free_count: machine.Int) -> Array:
        derivatives = np.full(len(point), math.nan)
        if "gradient" in self._callers:
            # An FCN with named arguments gives its derivatives in the order of those arguments.
            columns = self.columns or list(range(len(point)))
            supplied = self._callers["gradient"].call(point)
            derivatives[columns] = as_numbers("gradient", supplied, point, (len(columns),))
        return derivatives

    def residuals(self, point: Array) -> Array:
        pulls = as_numbers("residuals", self._callers["residuals"].call(point), point)
        self.residual_count = len(pulls)
        return pulls

    def signal(self, point: Array, flag: machine.Int, free_count: machine.Int) -> float | None:
        return self.value(point, free_count)

    def _value_without_fcn(self, point: Array) -> float:
        if not self.has_residuals:
            return float(self.values(point[np.newaxis], 0)[0])
        pulls = self.residuals(point)
        with np.errstate(all="ignore"):
            return float(pulls @ pulls)


def _as_value(result: Any, point: Array) -> float:
    return float(result) if isinstance(result, float) else as_number("the FCN", result, point)


def _columns(signature: Signature, column_of: ColumnFinder) -> list[int]:
    return [column_of(argument.name) for argument in signature.arguments]


class _Count(int):
    """NPAR, which TMinuit scripts read as a number, as ``npar[0]`` or as ``npar.value``."""

    @property
    def value(self) -> int:
        return int(self)

    def __getitem__(self, position: int) -> int:
        return [int(self)][position]


class _Result:
    """F, which they set as ``f[0]`` or as ``f.value``."""

    def __init__(self) -> None:
        self.value: Any = None

    def __getitem__(self, position: int) -> Any:
        return [0.0 if self.value is None else self.value][position]

    def __setitem__(self, position: int, value: Any) -> None:
        self.value = value


class FiveArgumentFunction(UserFunction):
    """fcn(npar, gin, f, par, iflag). It may keep state, so its calls stay in the classic order."""

    def __init__(self, definition: Definition, signature: Signature) -> None:
        super().__init__(definition, signature)
        self._derivatives = np.zeros(0)  # GIN persists from call to call
        self._count = _Count(0)
        # A routine in another process takes rows of points, to save round trips.
        self._remote: Any = (
            definition.fcn if hasattr(type(definition.fcn), "first_values") else None
        )

    @property
    def prefers_rows(self) -> bool:
        return self._remote is not None and self._remote.prefers_rows

    @property
    def batch_numbers(self) -> int:
        return _NUMBERS_FOR_FCN_MANY if self._remote is None else 0  # then, the least there can be

    def values(self, points: Array, free_count: machine.Int) -> Array:
        made: Any = () if self._remote is None else self._remote.first_values(free_count, points)
        if len(made) == len(points):
            return made  # type: ignore[no-any-return]
        return np.array([*made, *[self.value(point, free_count) for point in points[len(made) :]]])

    def value(self, point: Array, free_count: machine.Int) -> float:
        value = self.signal(point, _EVALUATE, free_count)
        if value is None:
            raise FcnError("the FCN set no value: assign to f[0] or f.value", point.tolist())
        return value

    def gradient(self, point: Array, free_count: machine.Int) -> Array:
        if "gradient" in self._callers:
            return super().gradient(point, free_count)
        self.signal(point, Flag.GRADIENT, free_count)
        return self._supplied_derivatives()

    def _supplied_derivatives(self) -> Array:
        return self._derivatives.copy()

    def signal(self, point: Array, flag: machine.Int, free_count: machine.Int) -> float | None:
        if len(self._derivatives) != len(point):
            self._derivatives = np.full(len(point), math.nan)
        if self._count != free_count:
            self._count = _Count(free_count)
        fcn, result = self.definition.fcn, _Result()
        assert fcn is not None
        try:
            fcn(self._count, self._derivatives, result, machine.copy_of(point), int(flag))
        except USER_FAILURES as error:
            raise failure("the FCN", error, point) from error
        return None if result.value is None else _as_value(result.value, point)


class ClassicFunction(FiveArgumentFunction):
    """The same in compiled code."""

    def __init__(self, definition: Definition, routine: ClassicRoutine) -> None:
        super().__init__(definition, Signature(Form.FIVE_ARGUMENTS))
        self._routine = routine

    def signal(self, point: Array, flag: machine.Int, free_count: machine.Int) -> float | None:
        machine.attend()
        return self._routine.call(point, flag, free_count)

    def _supplied_derivatives(self) -> Array:
        return self._routine.derivatives
