"""What programs ask of a session beyond the commands: whole starts in, and results out."""

from __future__ import annotations

import contextlib
import math
import numbers
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.results import MinosError, Quality
from minuit_shell.engine.strategy import Strategy
from minuit_shell.errors import InputError
from minuit_shell.session.constrained import ConstrainedSession
from minuit_shell.session.given_covariance import (
    internal_matrix,
    is_positive_definite,
    read_covariance,
)
from minuit_shell.session.views import Key, State, minos_errors_of

if TYPE_CHECKING:  # a batch job needs none of these, so they are imported where they are used
    from minuit_shell.session.result import Result
    from minuit_shell.session.starts import Entries, Fixed, Limits, Start, Steps


class LibrarySession(ConstrainedSession):
    """A session that takes a start, a covariance or a strategy whole, and gives a `Result`."""

    def result(self) -> Result:
        """The fit as it stands, which no later step changes. The FCN is not called."""
        from minuit_shell.session.result import take_result

        return take_result(self)

    @property
    def minos_errors(self) -> dict[str, MinosError]:
        """By name, for the parameters on which MINOS or MNCONTOUR has run."""
        return minos_errors_of(self.parameters)

    # Starting

    def start_from(
        self,
        start: Result | Entries | None = None,
        *,
        names: Sequence[str] | None = None,
        steps: Steps | None = None,
        limits: Limits | None = None,
        fixed: Fixed | None = None,
        constraints: str | Sequence[str] | None = None,
        covariance: ArrayLike | None = None,
    ) -> None:
        """Replace all the parameters. The keywords override what `start` says.

        A result also brings its covariance and constraints, and its errordef if the FCN has none.
        """
        from minuit_shell.session.result import Result
        from minuit_shell.session.starts import overridden, read_starts

        earlier, entries = (start, start.starts) if isinstance(start, Result) else (None, start)
        starts = read_starts(entries, names, self.function.signature.arguments)
        starts = overridden(starts, steps, limits, fixed)
        if constraints is None:
            constraints = earlier.constraints if earlier else ()
        matrix = None
        if covariance is not None:
            matrix = read_covariance(covariance, [s.step != 0 and not s.fixed for s in starts])
        elif earlier and steps is None and not (constraints or earlier.constraints):
            matrix = _inherited_covariance(earlier, starts)

        with self._wholly_or_not_at_all():
            if earlier and self.function.definition.errordef is None:
                self.errordef = earlier.errordef
            self._replace_parameters(starts if matrix is None else _with_errors(starts, matrix))
            for equation in [constraints] if isinstance(constraints, str) else constraints:
                self.constrain(equation)
            if matrix is not None:
                self._take_covariance(matrix)

    @contextlib.contextmanager
    def _wholly_or_not_at_all(self) -> Iterator[None]:
        before, calls = self.snapshot(), self.fit.calls
        try:
            yield
        except BaseException:
            self.return_to(before)
            self.fit.objective.calls = calls
            raise

    def _replace_parameters(self, starts: list[Start]) -> None:
        self.clear()
        for value, step, lower, upper, _, name, number in starts:
            self.define(name or "", value, step, lower, upper, number)
        if held := [s.number for s in starts if s.number and s.fixed and s.step != 0]:
            self.fix(*held)

    # Single settings

    def set_error(self, parameter: Key, error: float) -> None:
        """Give a variable or fixed parameter a new step. The covariance is forgotten."""
        variable = self.table.variable(parameter, State.VARIABLE, State.FIXED)
        name, bounds = self.table.names[variable.number], variable.bounds
        if not 0 < error < math.inf:
            raise InputError(f"the error of {name} must be positive and finite, not {error}")
        value = self.fit.value_of(variable)
        self.define(name, value, error, bounds.lower, bounds.upper, variable.number)

    def remove_limits(self, *parameters: Key) -> None:
        """Take the limits off these parameters, or off all variable ones."""
        variables = [self.table.variable(key, State.VARIABLE, State.FIXED) for key in parameters]
        for number in [variable.number for variable in variables] or (None,):
            self.set_limits(number)

    def set_covariance(self, covariance: ArrayLike) -> None:
        """Give the next minimisation a first matrix: square, or packed by columns.

        It counts as approximate, so that MIGRAD does not hand it back unchecked.
        """
        variable = [parameter.state is State.VARIABLE for parameter in self.parameters]
        self._take_covariance(read_covariance(covariance, variable))

    def _take_covariance(self, covariance: Array) -> None:
        self.set_internal_matrix(internal_matrix(self.fit, covariance), Quality.APPROXIMATE)
        self.fit.refresh_errors()

    @property
    def strategy_settings(self) -> Strategy:
        """The single settings of the present strategy level. Other levels keep their own."""
        return self.fit.effort

    @strategy_settings.setter
    def strategy_settings(self, settings: Strategy) -> None:
        _check_strategy(settings)
        levels = list(self.fit.strategies)
        levels[self.fit.strategy] = settings
        self.fit.strategies = tuple(levels)


def _check_strategy(settings: Strategy) -> None:
    if not isinstance(settings, Strategy):
        raise InputError(f"the settings must be a Strategy, not a {type(settings).__name__}")
    for name, setting in settings._asdict().items():
        counts = name.endswith("cycles")
        is_number = isinstance(setting, numbers.Integral if counts else numbers.Real)
        if not (is_number and setting > 0):
            kind = "whole number" if counts else "number"
            raise InputError(f"{name} must be a positive {kind}, not {setting!r}")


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
