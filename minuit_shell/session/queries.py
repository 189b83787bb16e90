"""What MINUIT's routines MNSTAT, MNPOUT and MNERRS tell a program, in their own conventions."""

import math
from typing import NamedTuple

from minuit_shell.engine.covariance import variable_global_correlations
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.results import Quality
from minuit_shell.session.runner import Runner


class Standing(NamedTuple):
    fval: float
    edm: float
    errordef: float
    variable_count: int
    highest_number: int
    quality: int


class Entry(NamedTuple):
    number: int
    value: float
    error: float
    lower: float
    upper: float
    slot: int  # among the variable parameters, from 1; 0 for any other


class Errors(NamedTuple):
    positive: float = 0.0
    negative: float = 0.0
    parabolic: float = 0.0
    global_correlation: float = 0.0


def overwrite_value(runner: Runner, number: int, value: float) -> None:
    """As an FCN does that assigns to X: nothing else is told of it. Classic, and kept."""
    runner.fit.parameters.values[number - 1] = value


class Queries:
    """They change nothing, and may be made in mid-command. A key is a number, or minus a slot."""

    def __init__(self, runner: Runner) -> None:
        self._fit, self._table = runner.fit, runner.table

    def standing(self) -> Standing:
        fit = self._fit
        up = fit.errordef
        counts = len(fit.parameters.variables), max(self._table.names, default=0)
        if math.isnan(fit.fval):
            return Standing(0.0, up, up, *counts, Quality.NONE)
        edm = up if fit.edm == math.inf else fit.edm
        return Standing(fit.fval, edm, up, *counts, fit.matrix.quality)

    def entry(self, key: int) -> Entry | None:
        parameters = self._fit.parameters
        variable, slot = self._variable(key)
        number = variable.number if variable else key
        if number not in self._table.names:
            return None
        value, error = float(parameters.values[number - 1]), variable.error if variable else 0.0
        variable = variable or parameters.fixed.get(number)
        if variable is None or not variable.bounds.limited:
            return Entry(number, value, error, 0.0, 0.0, slot)
        return Entry(number, value, error, variable.bounds.lower, variable.bounds.upper, slot)

    def errors(self, key: int) -> Errors:
        """The parabolic error is linear in the internal one, so it ignores how a limit bends."""
        fit = self._fit
        variable, slot = self._variable(key)
        if variable is None:
            return Errors()
        # Without a matrix, MINUIT answered from the numbers of the last one: classic, and kept.
        matrix = fit.full_matrix() if fit.matrix.quality else fit.matrix.elements
        variance = matrix[slot - 1, slot - 1] if slot <= len(matrix) else 0.0
        is_measured = fit.matrix.quality >= Quality.FORCED
        return Errors(
            variable.minos.positive.offset or 0.0,
            variable.minos.negative.offset or 0.0,
            abs(variable.slope * math.sqrt(abs(fit.errordef * variance))),
            variable_global_correlations(fit)[slot - 1] if is_measured else 0.0,
        )

    def _variable(self, key: int) -> tuple[Variable | None, int]:
        for slot, variable in enumerate(self._fit.parameters.variables, start=1):
            if key in (variable.number, -slot):
                return variable, slot
        return None, 0
