"""The classic methods, run on a session's state with MINUIT's defaults."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeVar

from minuit_shell import limits
from minuit_shell.engine.arithmetic import TENTH
from minuit_shell.engine.contour import LEAST_POINTS, trace_contour
from minuit_shell.engine.covariance import force_positive
from minuit_shell.engine.events import Caveat, Milestone
from minuit_shell.engine.gradient import check_gradient
from minuit_shell.engine.hesse import Hessian, hesse
from minuit_shell.engine.improve import improve
from minuit_shell.engine.migrad import migrad
from minuit_shell.engine.minimize import minimize
from minuit_shell.engine.minos import BOTH_SIDES, minos
from minuit_shell.engine.objective import Flag
from minuit_shell.engine.results import (
    Contour,
    Descent,
    GradientComparison,
    Grid,
    MinosError,
    Scan,
)
from minuit_shell.engine.scan import map_grid, scan
from minuit_shell.engine.seek import jump, seek
from minuit_shell.engine.simplex import simplex
from minuit_shell.engine.variable import NO_MINOS_ERROR, Variable
from minuit_shell.errors import FcnError, InputError
from minuit_shell.session.events import FirstCalls, UnrepeatableValue
from minuit_shell.session.state import SessionState
from minuit_shell.session.views import Key

_Outcome = TypeVar("_Outcome")

_LEAST_CELLS, _MOST_COLUMNS = 11, 114
_LAST_ORDINARY_FLAG = 5


class ClassicSession(SessionState):
    """A session that can minimise and find errors.

    `maxcalls` defaults to 200 + 100n + 5n² for n variable parameters, and `tolerance` to
    0.1·errordef. As in a command file, 0 also asks for the default.
    """

    # Minimising

    def migrad(self, maxcalls: int | None = None, tolerance: float | None = None) -> Descent:
        """Minimise by the variable-metric method, until the EDM is below 0.001·tolerance."""
        with self.running("MIGrad", minimiser="MIGRAD") as fit:
            return self._moved(migrad(fit, self.budget(maxcalls), self._tolerance(tolerance)))

    def simplex(self, maxcalls: int | None = None, tolerance: float | None = None) -> Descent:
        """Minimise without derivatives, until the EDM is below the tolerance. Gives no errors."""
        with self.running("SIMplex", minimiser="SIMPLEX") as fit:
            return self._moved(simplex(fit, self.budget(maxcalls), self._tolerance(tolerance)))

    def minimize(self, maxcalls: int | None = None, tolerance: float | None = None) -> Descent:
        """MIGRAD; if that fails, SIMPLEX and MIGRAD again."""
        with self.running("MINImize", minimiser="MIGRAD") as fit:
            return self._moved(minimize(fit, self.budget(maxcalls), self._tolerance(tolerance)))

    def improve(self, maxcalls: int | None = None, tolerance: float | None = None) -> bool:
        """Look once for a lower minimum, and say whether there was one."""
        with self.running("IMProve") as fit:
            return self._moved(improve(fit, self.budget(maxcalls), self._tolerance(tolerance)))

    def seek(self, patience: int | None = None, width: float | None = None) -> None:
        """Walk at random in steps of up to `width` errors, until `patience` trials have failed."""
        with self.running("SEEk", minimiser="SEEK") as fit:
            seek(fit, int(positive_or(patience, 100 + 20 * len(fit.free))), positive_or(width, 3))

    def jump(self, width: float | None = None) -> None:
        """Move each variable parameter at random by up to `width` errors."""
        with self.running("JUMp") as fit:
            jump(fit, positive_or(width, 2))

    def budget(self, maxcalls: int | None = None) -> int:
        size = len(self.fit.free)
        return int(positive_or(maxcalls, 200 + 100 * size + 5 * size * size))

    def _tolerance(self, tolerance: float | None) -> float:
        return positive_or(tolerance, TENTH * self.errordef)

    def _moved(self, outcome: _Outcome) -> _Outcome:
        if any(variable.minos != NO_MINOS_ERROR for variable in self.fit.variables):
            self.fit.notify(Caveat.STALE_MINOS_ERRORS)
        return outcome

    # Errors

    def hesse(self) -> bool:
        """Measure the covariance from second derivatives, and say whether that succeeded."""
        with self.running("HESse") as fit:
            outcome = hesse(fit)
            fit.notify(Milestone.HESSE_COMMAND_ENDED)
            return outcome is Hessian.FOUND

    def minos(
        self, *parameters: Key, maxcalls: int | None = None, sides: Sequence[int] = BOTH_SIDES
    ) -> dict[str, MinosError]:
        """Find asymmetric errors for these parameters, or all. `sides` holds +1, -1 or both."""
        if not sides or not set(sides) <= set(BOTH_SIDES):
            raise InputError(f"sides must hold +1, -1 or both, not {sides}")
        self.define_defaults()
        numbers = [self.table.axes(key)[0].number for key in parameters]
        errors = self.minos_by_number(numbers, maxcalls, sides)
        return {self.table.names[number]: error for number, error in errors.items()}

    def minos_by_number(
        self, numbers: Sequence[int], maxcalls: int | None, sides: Sequence[int] = BOTH_SIDES
    ) -> dict[int, MinosError]:
        """As the command does it: a number that is not variable is reported and skipped."""
        with self.running("MINOs") as fit:
            chosen = numbers or [variable.number for variable in fit.variables]
            return minos(fit, chosen, self.budget(maxcalls), sides)

    def mncontour(self, x: Key, y: Key, points: int = 20) -> Contour:
        """Trace the line on which the FCN, minimised over the others, has risen by errordef."""
        axes = self._axes(x, y)
        if points < LEAST_POINTS:
            raise InputError(f"a contour needs at least {LEAST_POINTS} points, not {points}")
        with self.running("MNContou", axes=axes) as fit:
            return trace_contour(fit, *axes, points)

    def show_eigenvalues(self) -> None:
        """Report the matrix's eigenvalues. A bad matrix is forced meanwhile: classic, and kept."""
        fit = self.fit
        if fit.quality and fit.free:
            before, fit.matrix = fit.matrix, force_positive(fit, fit.matrix, requested=True)
            if fit.matrix is not before:
                fit.notify(Caveat.EIGENVALUES_CHANGED_MATRIX)

    # Looking at the FCN

    def scan(
        self,
        parameter: Key | None = None,
        points: int = 41,
        span: tuple[float, float] | None = None,
    ) -> list[Scan]:
        """Evaluate the FCN along one parameter, or each in turn, and keep the lowest point."""
        self.define_defaults()
        chosen = None if parameter is None else self.table.axes(parameter)
        if not 2 <= points <= limits.SCAN_POINTS:
            raise InputError(f"a scan takes 2 to {limits.SCAN_POINTS} points, not {points}")
        if span and not math.isfinite(4 * (abs(span[0]) + abs(span[1]))):
            raise InputError("the ends of a scan must be finite")
        with self.running("SCAn") as fit:
            return scan(fit, chosen or fit.variables.copy(), points, span)

    def contour(self, x: Key, y: Key, width: float | None = None, cells: int | None = None) -> Grid:
        """Evaluate the FCN on a grid that spans `width` errors either way of two parameters."""
        axes = self._axes(x, y)
        if cells and cells > limits.PAGE_SIZE:
            raise InputError(f"a grid has at most {limits.PAGE_SIZE} cells a side, not {cells}")
        columns = positive_or(cells, min(self.printing.page_width - 15, 25))
        rows = positive_or(cells, min(self.printing.page_length - 7, 25))
        shape = int(min(max(columns, _LEAST_CELLS), _MOST_COLUMNS)), int(max(rows, _LEAST_CELLS))
        with self.running("CONtour", axes=axes) as fit:
            return map_grid(fit, *axes, positive_or(width, 2), shape)

    def _axes(self, x: Key, y: Key) -> tuple[Variable, Variable]:
        self.define_defaults()
        if self.table.number_of(x) == self.table.number_of(y):
            raise InputError("a contour needs two different parameters")
        first, second = self.table.axes(x, y)
        return first, second

    # Calling the FCN

    def use_gradient(self, *, check: bool = True) -> list[GradientComparison]:
        """Let MIGRAD use the FCN's own derivatives, unless they fail the check."""
        comparisons = []
        if check:
            with self.running() as fit:
                comparisons = check_gradient(fit)
        elif not (self.function.has_gradient or self.function.is_missing):
            raise InputError("the FCN has no gradient function to go with it")
        self.fit.uses_fcn_gradient = all(comparison.agrees for comparison in comparisons)
        return comparisons

    def evaluate(self) -> float:
        """The FCN at the current values, from a new call only if it is not known."""
        if math.isnan(self.fit.fval):
            with self.running() as fit:
                fit.take_first_value()
        return self.fit.fval

    def call(self, flag: int) -> float | None:
        """Call the FCN with any IFLAG. One above 5 says that the function has changed."""
        self.initialised |= flag == Flag.INITIALISE
        with self.running("CALl fcn") as fit:
            value = fit.objective.signal(fit.values_within_limits(), flag)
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
            fit.publish()
            first = fit.objective.signal(fit.values, Flag.INITIALISE)
            second = fit.objective.signal(fit.values, Flag.EVALUATE)
            value = first if second is None else second
            if value is None:
                raise FcnError(
                    "the FCN set no value: assign to f[0] or f.value", fit.values.tolist()
                )
            fit.fval = value
            fit.notify(FirstCalls(done=True))
            if first != second:
                third = fit.objective.signal(fit.values, Flag.EVALUATE) or 0.0
                if third != value:
                    fit.notify(UnrepeatableValue(value, third))

    def finish(self) -> None:
        """Make the closing IFLAG = 3 call, unless one has been made at this value."""
        if (
            self.fit.final_value == self.fit.fval
            or self.function.is_missing
            or not self.table.names
        ):
            return
        with self.running() as fit:
            fit.notify(Milestone.FINAL_CALL)
            fit.final_value = fit.objective.signal(fit.values_within_limits(), Flag.FINISH)


def positive_or(given: float | None, default: float) -> float:
    return given if given is not None and given > 0 else default
