"""Replacing all the parameters at once, from a start or from an earlier result."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.engine.arithmetic import Array
from minuit_shell.session.given_covariance import (
    is_positive_definite,
    read_covariance,
    take_covariance,
)
from minuit_shell.session.result import Result
from minuit_shell.session.runner import Runner
from minuit_shell.session.starts import (
    Entries,
    Fixed,
    Limits,
    Start,
    Steps,
    overridden,
    read_starts,
)


def restart(
    runner: Runner,
    start: Result | Entries | None,
    names: Sequence[str] | None,
    overrides: tuple[Steps | None, Limits | None, Fixed | None],
    constraints: str | Sequence[str] | None,
    covariance: ArrayLike | None,
) -> None:
    """`overrides` holds the steps, the limits and the fixed parameters."""
    earlier, entries = (start, start.starts) if isinstance(start, Result) else (None, start)
    starts = read_starts(entries, names, runner.function.signature)
    starts = overridden(starts, *overrides)
    if constraints is None:
        constraints = earlier.constraints if earlier else ()
    matrix = None
    if covariance is not None:
        matrix = read_covariance(covariance, [s.step != 0 and not s.fixed for s in starts])
    elif earlier and overrides[0] is None and not (constraints or earlier.constraints):
        matrix = _inherited_covariance(earlier, starts)

    with runner.wholly_or_not_at_all():
        if earlier and runner.function.definition.errordef is None:
            runner.set_errordef(earlier.errordef)
        _replace_parameters(runner, starts if matrix is None else _with_errors(starts, matrix))
        for equation in [constraints] if isinstance(constraints, str) else constraints:
            runner.table.constrain(equation, None)
        if matrix is not None:
            take_covariance(runner.fit, matrix)


def _replace_parameters(runner: Runner, starts: list[Start]) -> None:
    runner.table.clear()
    for value, step, lower, upper, _, name, number in starts:
        runner.define(name or "", value, step, lower, upper, number)
    if held := [s.number for s in starts if s.number and s.fixed and s.step != 0]:
        runner.table.set_fixed(held, fix=True)


def _inherited_covariance(earlier: Result, starts: list[Start]) -> Array | None:
    """The earlier covariance, given the parameters that are now held, if it is of any use."""
    slots = {parameter.name: slot for slot, parameter in enumerate(earlier.variables)}
    rows = [slots.get(s.name or "", -1) for s in starts if s.step != 0 and not s.fixed]
    covariance = earlier.covariance
    if covariance is None or not rows or -1 in rows or not is_positive_definite(covariance):
        return None
    if any(parameter.at_limit for parameter in earlier.variables):
        return None
    held = sorted(set(slots.values()) - set(rows))
    # The last block of the Cholesky factor is that of the covariance given the first parameters.
    factor = np.linalg.cholesky(covariance[np.ix_(held + rows, held + rows)])
    block = factor[len(held) :, len(held) :]
    conditioned: Array = block @ block.T
    return conditioned


def _with_errors(starts: list[Start], covariance: Array) -> list[Start]:
    errors = iter(np.sqrt(covariance.diagonal()).tolist())
    return [s if s.step == 0 or s.fixed else s._replace(step=next(errors) or None) for s in starts]
