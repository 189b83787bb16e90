"""A whole fit in one call, on a session of its own."""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from numpy.typing import ArrayLike

from minuit_shell.api.session import Session
from minuit_shell.engine.strategy import Strategy
from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.fcn.signature import UserCallable
from minuit_shell.session.result import Result
from minuit_shell.session.starts import Entries, Fixed, Limits, Steps
from minuit_shell.session.views import Key

if TYPE_CHECKING:
    from concurrent.futures import Executor

Method: TypeAlias = Literal["migrad", "simplex", "minimize", "scan", "solve", "davidon"]

_METHODS: tuple[str, ...] = get_args(Method)
_WITHOUT_MATRIX = ("simplex", "scan")
_SCAN_POINTS = 41


def minimize(
    fcn: UserCallable | str | os.PathLike[str] | None,
    start: Result | Entries | None = None,
    *,
    method: Method = "migrad",
    names: Sequence[str] | None = None,
    steps: Steps | None = None,
    limits: Limits | None = None,
    fixed: Fixed | None = None,
    constraints: str | Sequence[str] | None = None,
    covariance: ArrayLike | None = None,
    gradient: UserCallable | None = None,
    residuals: UserCallable | None = None,
    fcn_many: UserCallable | None = None,
    errordef: float | None = None,
    strategy: int = 1,
    strategy_settings: Strategy | None = None,
    precision: float | None = None,
    maxcalls: int | None = None,
    tolerance: float | None = None,
    hesse: bool | None = None,
    minos: bool | Key | Sequence[Key] = False,
    workers: int = 1,
    executor: Executor | None = None,
) -> Result:
    """Minimise `fcn` from `start`, and return the result. Nothing is printed, and nothing kept.

    `start` is a list of values, a mapping from names to values, or an earlier `Result`; a `Start`
    may stand for any value. `steps`, `limits` and `fixed` go by name or number, or in order.
    `hesse` and `minos` add an error analysis; unless `hesse` is False, HESSE also runs if the
    matrix is unverified. A fit that fails gives a result that is not `valid`; bad input
    raises InputError, and a failure in the FCN raises FcnError.
    """
    session = Session(
        fcn, gradient=gradient, residuals=residuals, fcn_many=fcn_many, errordef=errordef
    )
    session.strategy = strategy
    if strategy_settings is not None:
        session.strategy_settings = strategy_settings
    if precision is not None:
        session.precision = precision
    session.start_from(
        start,
        names=names,
        steps=steps,
        limits=limits,
        fixed=fixed,
        constraints=constraints,
        covariance=covariance,
    )
    analysed = _minos_numbers(session, minos)

    with session:
        session.workers, session.executor = workers, executor
        descend(session, method, maxcalls, tolerance)
        if session.readout.free and (hesse or (hesse is None and session.verdict.awaits_hesse())):
            session.hesse()
            if session.verdict.awaits_hesse():
                session.hesse()
        if session.readout.free and (minos is True or analysed):
            session.minos(*analysed, maxcalls=maxcalls)
    result = session.result()
    return result if result.method else dataclasses.replace(result, method=method.upper())


def descend(session: Session, method: str, maxcalls: int | None, tolerance: float | None) -> None:
    """Run a method by its name, with the FCN's own gradient if it has one."""
    name = str(method).lower()
    if name not in _METHODS:
        hint = did_you_mean(name, _METHODS) or f"; there are {', '.join(_METHODS)}"
        raise InputError(f"there is no method {method}{hint}")
    for role, setting in (("maxcalls", maxcalls), ("tolerance", tolerance)):
        if setting is not None and not 0 <= setting < math.inf:
            raise InputError(f"{role} must be positive and finite, not {setting}")
    if name == "solve" and tolerance:
        raise InputError("SOLVE takes no tolerance")
    if session.runner.function.definition.gradient is not None:
        session.use_gradient(check=False)
    if name in _WITHOUT_MATRIX:  # a given covariance has set the steps, and is no result of theirs
        session.controls.forget_matrix()

    if not session.readout.free:
        session.evaluate()
    elif name == "scan":
        _scan_each(session, maxcalls)
    elif name == "solve":
        session.solve(maxcalls)
    else:
        getattr(session, name)(maxcalls, tolerance)


def _scan_each(session: Session, maxcalls: int | None) -> None:
    """One by one, since a scan of all together passes on its number of points."""
    numbers = session.readout.free
    points = max(int(maxcalls) // len(numbers), 2) if maxcalls else _SCAN_POINTS
    for number in numbers:
        session.scan(number, points)


def _minos_numbers(session: Session, minos: bool | Key | Sequence[Key]) -> list[int]:
    """Those named. They are looked up before the fit, so that a misspelt name costs no calls."""
    if isinstance(minos, bool):
        return []
    keys = minos if isinstance(minos, Iterable) and not isinstance(minos, str) else [minos]
    return [session.table.variable_number(key) for key in keys]
