"""The user's FCN and its companions, behind the engine's `Function` protocol."""

from __future__ import annotations

import contextlib
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.objective import Flag, Withheld
from minuit_shell.errors import FcnError, InputError
from minuit_shell.fcn.failures import USER_FAILURES, as_number, as_numbers, failure
from minuit_shell.fcn.pointers import ClassicRoutine, routine_in
from minuit_shell.fcn.signature import Form, NamedArgument, Signature, UserCallable, signature_of

ColumnFinder = Callable[[str], int]
Picker = Callable[[list[float]], Sequence[float]]
# A function, and what picks its arguments from a point. With None it takes a copy of the array,
# which is its own to keep or spoil.
Caller = tuple[UserCallable, Picker | None]

# At 64 kB a batch and fcn_many's temporaries stay in the cache, and malloc reuses their memory.
_NUMBERS_FOR_FCN_MANY = 8_192
_NUMBERS_FOR_WORKERS = 262_144  # points for 500 workers, even at 500 parameters


class Definition(NamedTuple):
    """What an FCN module, or the arguments of a Session, may supply."""

    fcn: UserCallable | None = None
    gradient: UserCallable | None = None
    residuals: UserCallable | None = None
    fcn_many: UserCallable | None = None
    errordef: float | None = None
    standard: UserCallable | None = None
    source: str | None = None  # MODULE[:NAME], from which it can be loaded again


def make_function(definition: Definition) -> UserFunction:
    for role in ("fcn", "gradient", "residuals", "fcn_many"):
        supplied = getattr(definition, role)
        if supplied is not None and not callable(supplied):
            raise InputError(f"{role} must be a function, not a {type(supplied).__name__}")
    main = definition.fcn if definition.fcn is not None else definition.residuals
    routine = routine_in(definition.fcn)
    if isinstance(routine, ClassicRoutine):
        return ClassicFunction(definition, routine)
    signature = Signature(Form.ARRAY) if main is None or routine else signature_of(main)
    kind = FiveArgumentFunction if signature.form is Form.FIVE_ARGUMENTS else UserFunction
    return kind(definition, signature)


class UserFunction:
    """An FCN without memory: the same point gives the same value, in any order."""

    keeps_state = False

    def __init__(self, definition: Definition, signature: Signature) -> None:
        self.definition = definition
        self.signature = signature
        self.columns: list[int] = []  # where each named argument stands in a point
        self.spreader: Callable[[Array], Array] | None = None  # has workers evaluate a batch
        self._callers: dict[str, Caller] = {}
        self._withheld: Withheld | None = None
        self._points_sent = 0  # before the present batch, since output began to be withheld
        self._fcn: Caller | None = None

    @property
    def batched(self) -> bool:
        gains = self.definition.fcn_many is not None or self.spreader is not None
        return gains and not self.keeps_state

    @property
    def batch_numbers(self) -> int:
        return _NUMBERS_FOR_FCN_MANY if self.spreader is None else _NUMBERS_FOR_WORKERS

    @property
    def is_bound(self) -> bool:
        return bool(self._callers)

    @property
    def is_missing(self) -> bool:
        fcn, _, residuals, fcn_many, *_ = self.definition
        return fcn is None and residuals is None and fcn_many is None

    @property
    def has_gradient(self) -> bool:
        return self.definition.gradient is not None

    @property
    def has_residuals(self) -> bool:
        return self.definition.residuals is not None

    def bind(self, column_of: ColumnFinder) -> None:
        """Match named arguments to parameters. Needed before the first call, and after changes."""
        self.columns = [column_of(argument.name) for argument in self.signature.arguments]
        main = "fcn" if self.definition.fcn is not None else "residuals"
        for role in ("fcn", "gradient", "residuals"):
            if (supplied := getattr(self.definition, role)) is not None:
                signature = self.signature if role == main else signature_of(supplied)
                routine = routine_in(supplied) if role == "fcn" else None
                self._callers[role] = _caller(routine or supplied, signature, column_of)
        self._fcn = self._callers.get("fcn")

    def value(self, point: Array, free_count: int) -> float:
        if self._fcn is None:
            return self._value_without_fcn(point)
        fcn, pick = self._fcn
        try:  # `_call` written out, since this runs for every point
            result = fcn(point.copy()) if pick is None else fcn(*pick(point.tolist()))
        except USER_FAILURES as error:
            raise failure("the FCN", error, point) from error
        return float(result) if isinstance(result, float) else as_number("the FCN", result, point)

    def each_value(self, points: Array, free_count: int) -> Iterator[float]:
        if self._fcn is None or self._fcn[1] is not None or self.keeps_state:
            return (self.value(point, free_count) for point in points)
        return _values_of_rows(self._fcn[0], points)

    def values(self, points: Array, free_count: int) -> Array:
        fcn_many = self.definition.fcn_many
        if self.spreader is not None and len(points) > 1:
            values = self.spreader(points)
            self._points_sent += len(points)
            return values
        if fcn_many is None:
            return np.array(list(self.each_value(points, free_count)))
        try:
            result = fcn_many(points.copy())
        except USER_FAILURES as error:
            raise failure("fcn_many", error, points[0]) from error
        return as_numbers("fcn_many", result, points[0], (len(points),))

    @contextlib.contextmanager
    def withholding_output(self) -> Iterator[Withheld]:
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

    def gradient(self, point: Array, free_count: int) -> Array:
        derivatives = np.full(len(point), math.nan)
        if self.has_gradient:
            # An FCN with named arguments gives its derivatives in the order of those arguments.
            columns = self.columns or list(range(len(point)))
            supplied = self._call("gradient", point)
            derivatives[columns] = as_numbers("gradient", supplied, point, (len(columns),))
        return derivatives

    def residuals(self, point: Array) -> Array:
        return as_numbers("residuals", self._call("residuals", point), point)

    def signal(self, point: Array, flag: int, free_count: int) -> float | None:
        return self.value(point, free_count)

    def _value_without_fcn(self, point: Array) -> float:
        if not self.has_residuals:
            return float(self.values(point[np.newaxis], 0)[0])
        pulls = self.residuals(point)
        with np.errstate(all="ignore"):
            return float(pulls @ pulls)

    def _call(self, role: str, point: Array) -> Any:
        function, pick = self._callers[role]
        try:
            return function(point.copy()) if pick is None else function(*pick(point.tolist()))
        except USER_FAILURES as error:
            raise failure(role, error, point) from error


def _values_of_rows(fcn: UserCallable, points: Array) -> Iterator[float]:
    """One copy serves all the points, which halves our cost per call."""
    for row, point in enumerate(points.copy()):
        try:
            result = fcn(point)
        except USER_FAILURES as error:
            raise failure("the FCN", error, points[row]) from error
        is_float = isinstance(result, float)
        yield float(result) if is_float else as_number("the FCN", result, points[row])


def _caller(function: UserCallable, signature: Signature, column_of: ColumnFinder) -> Caller:
    if signature.form is Form.UNPACKED:
        return function, tuple
    if signature.form is Form.NAMED:
        return _named_caller(function, signature.arguments, column_of)
    return function, None


def _named_caller(
    function: UserCallable, arguments: tuple[NamedArgument, ...], column_of: ColumnFinder
) -> Caller:
    positions = [column_of(a.name) for a in arguments if not a.by_keyword]
    keywords = {a.name: column_of(a.name) for a in arguments if a.by_keyword}
    if not keywords and len(positions) > 1:  # for one position, itemgetter gives no tuple
        return function, operator.itemgetter(*positions)

    def with_keywords(point: Array) -> Any:
        named = {name: point.item(column) for name, column in keywords.items()}
        return function(*map(point.item, positions), **named)

    return with_keywords, None


class _Count(int):
    """NPAR, which TMinuit scripts read as a number, as ``npar[0]`` or as ``npar.value``."""

    @property
    def value(self) -> int:
        return int(self)

    def __getitem__(self, position: int) -> int:
        return [int(self)][position]


class _Result:
    """F, which they set as ``f[0]`` or as ``f.value``."""

    value: Any = None

    def __getitem__(self, position: int) -> Any:
        return [0.0 if self.value is None else self.value][position]

    def __setitem__(self, position: int, value: Any) -> None:
        self.value = value


class FiveArgumentFunction(UserFunction):
    """fcn(npar, gin, f, par, iflag). It may keep state, so its calls stay in the classic order."""

    keeps_state = True

    def __init__(self, definition: Definition, signature: Signature) -> None:
        super().__init__(definition, signature)
        self._derivatives = np.zeros(0)  # GIN persists from call to call

    @property
    def has_gradient(self) -> bool:
        return True

    def value(self, point: Array, free_count: int) -> float:
        value = self.signal(point, Flag.EVALUATE, free_count)
        if value is None:
            raise FcnError("the FCN set no value: assign to f[0] or f.value", point.tolist())
        return value

    def gradient(self, point: Array, free_count: int) -> Array:
        if self.definition.gradient is not None:
            return super().gradient(point, free_count)
        self.signal(point, Flag.GRADIENT, free_count)
        return self._derivatives.copy()

    def signal(self, point: Array, flag: int, free_count: int) -> float | None:
        if len(self._derivatives) != len(point):
            self._derivatives = np.full(len(point), math.nan)
        fcn, result = self.definition.fcn, _Result()
        assert fcn is not None
        try:
            fcn(_Count(free_count), self._derivatives, result, point.copy(), int(flag))
        except USER_FAILURES as error:
            raise failure("the FCN", error, point) from error
        return None if result.value is None else as_number("the FCN", result.value, point)


class ClassicFunction(FiveArgumentFunction):
    """The same in compiled code."""

    def __init__(self, definition: Definition, routine: ClassicRoutine) -> None:
        super().__init__(definition, Signature(Form.FIVE_ARGUMENTS))
        self._routine = routine

    def signal(self, point: Array, flag: int, free_count: int) -> float | None:
        value = self._routine.call(point, flag, free_count)
        if flag == Flag.GRADIENT:
            self._derivatives = self._routine.derivatives
        return value
