"""Giving a command's batches to workers, so that it goes as it would have gone without them."""

import contextlib
import functools
import math
import sys
from collections.abc import Callable, Iterator

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.objective import Objective
from minuit_shell.errors import FcnError
from minuit_shell.fcn.blas import one_blas_thread
from minuit_shell.fcn.function import UserFunction
from minuit_shell.workers.calls import Outcome, Share, Team, in_order
from minuit_shell.workers.parcel import UNSEEN_FILES

_ROUNDING = 1e-12  # relative: what another processor or BLAS may do to a long sum


@contextlib.contextmanager
def spreading(
    function: UserFunction, team: Team, objective: Objective, advise: Callable[[str], None]
) -> Iterator[None]:
    """Have the team evaluate the function's batches, for the length of one command."""
    team.prepare(function)
    function.spreader = _Spreader(function, team, objective, advise)
    try:
        with one_blas_thread():
            yield
    finally:
        function.spreader = None


class _Spreader:
    def __init__(
        self,
        function: UserFunction,
        team: Team,
        objective: Objective,
        advise: Callable[[str], None],
    ) -> None:
        self._function, self._team = function, team
        self._objective, self._advise = objective, advise
        self._checked = False

    def __call__(self, points: Array) -> Array:
        values: dict[int, float] = {}
        try:
            if not self._checked:
                values[0] = self._function.value(points[0], 0)
            self._gather(points, values)
            for row in range(len(values), len(points)):  # any that the workers were denied
                values[row] = self._function.value(points[row], 0)
        except BaseException:
            self._keep_lowest(points, values)
            raise
        return np.array(list(values.values()))

    def _gather(self, points: Array, values: dict[int, float]) -> None:
        batch = Share(points, self._function.columns)
        with contextlib.closing(in_order(self._team.evaluate(batch))) as outcomes:
            for row, outcome in outcomes:
                if outcome.error:
                    outcomes.close()
                    raise self._failure(outcome, points[row])
                if row not in values:
                    self._function.pass_on(row, functools.partial(_print, outcome))
                    values[row] = outcome.value
                elif not self._agrees(values[row], outcome.value):
                    return

    def _agrees(self, own: float, theirs: float) -> bool:
        """Judge the one point that is evaluated on both sides.

        A worker's copy of the FCN goes astray if the module draws unseeded random data, or its file
        is edited, or the session's copy is changed. Mixing the two would spoil the fit silently.
        """
        self._checked = True
        if own == theirs or not (math.isfinite(own) or math.isfinite(theirs)):
            return True
        if math.isclose(own, theirs, rel_tol=_ROUNDING):
            self._advise("the workers round differently, so the last digits may depend on them")
            return True
        self._function.spreader = None
        self._advise(
            f"the workers are not used: at one point their FCN gives {theirs!r}, and this "
            f"process's {own!r}; seed any random numbers, and reload the FCN after a change"
        )
        return False

    def _failure(self, outcome: Outcome, point: Array) -> BaseException:
        """Repeat a failed call here, so that a debugger finds the very exception and its frames."""
        error = outcome.error
        assert error is not None
        if isinstance(error, FcnError) and not outcome.fatal:
            self._function.release_output()
            self._function.value(point, 0)
            cause = f"{error.cause} (in a worker, but not in the main process)"
            if "FileNotFoundError" in error.cause:
                cause += f"; {UNSEEN_FILES}"
            return FcnError(cause, error.point, error.user_traceback)
        _print(outcome)
        return error

    def _keep_lowest(self, points: Array, values: dict[int, float]) -> None:
        """The engine sees nothing of a batch that is cut short, but it may hold the best point."""
        objective = self._objective
        for row, value in values.items():
            if -math.inf < value < objective.lowest_value:
                objective.lowest_value, objective.lowest_point = value, points[row].copy()


def _print(outcome: Outcome) -> None:
    for text, stream in zip(outcome.printed, (sys.stdout, sys.stderr), strict=True):
        if text and stream is not None:
            stream.write(text)
