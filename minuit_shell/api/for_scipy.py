"""MINUIT as a ``method=`` of ``scipy.optimize.minimize``. SciPy calls us; we never import it."""

import contextlib
import inspect
import sys
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.api.one_call import Method, descend
from minuit_shell.api.session import Session
from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.events import MigradIteration, SimplexCycle
from minuit_shell.errors import InputError
from minuit_shell.fcn.signature import UserCallable
from minuit_shell.session.result import Problem, Result
from minuit_shell.session.starts import Start, Steps

_SUCCESS, _OUT_OF_BUDGET, _FAILURE, _STOPPED_BY_CALLBACK = 0, 1, 2, 99  # SciPy's `status`


def scipy_method(
    fun: UserCallable,
    x0: ArrayLike,
    args: tuple[Any, ...] = (),
    *,
    jac: UserCallable | None = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: UserCallable | None = None,
    tol: float | None = None,
    maxfev: int | None = None,
    maxiter: int | None = None,
    disp: bool = False,
    method: Method = "migrad",
    steps: Steps | None = None,
    errordef: float | None = None,
    strategy: int = 1,
    hess: object = None,
    hessp: object = None,
) -> Any:
    """Pass this as ``method=``; the arguments from `maxfev` to `strategy` are its ``options``.

    The ``OptimizeResult`` also holds our own `Result`, as ``minuit``. `hess` and `hessp` are
    not used.
    """
    fcn, gradient = _Counted(fun, args), _Counted(jac, args) if callable(jac) else None
    if errordef is None:
        errordef = getattr(fun, "errordef", None)
    session = Session(fcn, gradient=gradient, errordef=errordef)
    session.strategy = strategy
    session.start_from(_starts(np.ravel(x0).tolist(), bounds), steps=steps)
    for constraint in constraints if isinstance(constraints, list | tuple) else [constraints]:
        _impose(session, constraint)
    iterations = _Iterations(session, callback, maxiter)
    session.messages.listeners.append(iterations)
    with contextlib.suppress(_StoppedError):
        descend(session, method, maxfev, tol)

    result = session.result()
    if disp:
        print(result)
    status, message = iterations.ending or (_status(result), result.message)
    covariance = result.covariance_of()
    return _optimize_result(
        x=np.asarray(result.values),
        fun=result.fval,
        success=status == _SUCCESS,
        status=status,
        message=message,
        nfev=fcn.calls,
        njev=gradient.calls if gradient else 0,
        nit=iterations.count,
        hess_inv=None if covariance is None else covariance / (2 * result.errordef),
        minuit=result,
    )


def _optimize_result(**fields: Any) -> Any:
    """SciPy's own class, which is loaded if SciPy is the caller."""
    return getattr(sys.modules.get("scipy.optimize"), "OptimizeResult", SimpleNamespace)(**fields)


def _status(result: Result) -> int:
    if Problem.CALL_LIMIT in result.problems:
        return _OUT_OF_BUDGET
    return _SUCCESS if result.valid else _FAILURE


def _starts(values: list[float], bounds: Any) -> list[Start]:
    """As in SciPy, equal bounds hold a parameter there."""
    starts = []
    for value, (lower, upper) in zip(values, _pairs(bounds, len(values)), strict=True):
        held = lower is not None and lower == upper
        starts.append(Start(lower, fixed=True) if held else Start(value, None, lower, upper))
    return starts


def _pairs(bounds: Any, count: int) -> Sequence[Any]:
    if bounds is None:
        return [(None, None)] * count
    is_object = hasattr(bounds, "lb")  # a scipy.optimize.Bounds
    pairs = list(np.broadcast(np.ravel(bounds.lb), np.ravel(bounds.ub)) if is_object else bounds)
    if len(pairs) not in (1, count) or any(np.shape(pair) != (2,) for pair in pairs):
        raise InputError(f"bounds must hold a pair (lower, upper) for each of {count} parameters")
    return pairs * (count // len(pairs))


def _impose(session: Session, constraint: Any) -> None:
    if constraint is None:
        return
    if not hasattr(constraint, "A") or not np.array_equal(constraint.lb, constraint.ub):
        raise InputError("the only constraint that can be met is a LinearConstraint with lb = ub")
    rows = constraint.A.toarray() if hasattr(constraint.A, "toarray") else constraint.A
    for row, total in zip(rows.tolist(), constraint.lb.tolist(), strict=True):
        session.constrain({n: factor for n, factor in enumerate(row, start=1) if factor}, total)


class _Counted:
    """A function of an array alone, whatever the signature of the user's may suggest."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self._function = function
        self._args = args
        self.calls = 0

    def __call__(self, x: Array) -> Any:
        self.calls += 1
        return self._function(x, *self._args)


class _StoppedError(Exception):
    """Carries a request to stop out through the engine, which keeps its best point."""


class _Iterations:
    """A listener that counts iterations, and serves the callback."""

    def __init__(self, session: Session, callback: UserCallable | None, most: int | None) -> None:
        self._session = session
        self._callback = callback
        self._wants_result = callback is not None and _takes_result(callback)
        self._most = most
        self.count = 0
        self.ending: tuple[int, str] | None = None  # the status and message, if we stopped it

    def __call__(self, event: object) -> None:
        if not isinstance(event, MigradIteration | SimplexCycle):
            return
        self.count += 1
        try:
            self._call_back()
        except StopIteration:
            self.ending = _STOPPED_BY_CALLBACK, "the callback raised StopIteration"
        else:
            if self._most is not None and self.count >= self._most:
                self.ending = _OUT_OF_BUDGET, "the iteration limit was reached"
        if self.ending:
            raise _StoppedError

    def _call_back(self) -> None:
        if self._callback is None:
            return
        point = self._session.readout.point()
        if self._wants_result:
            self._callback(intermediate_result=_optimize_result(x=point, fun=self._session.fval))
        else:
            self._callback(point)


def _takes_result(callback: UserCallable) -> bool:
    """SciPy tells its two kinds of callback apart by the name of the argument."""
    try:
        return list(inspect.signature(callback).parameters) == ["intermediate_result"]
    except (TypeError, ValueError):  # compiled code may have no signature
        return False
