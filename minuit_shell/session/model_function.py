"""A model as the session's FCN, and what is done for it round each command."""

import contextlib
import functools
import math
from collections.abc import Iterator

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.fcn.function import Definition
from minuit_shell.models.costs import Model
from minuit_shell.models.curvature import expectation
from minuit_shell.models.starts import descend, least_variance
from minuit_shell.session.goodness import freedom_of, given_variance
from minuit_shell.session.messages import Advice, ErrorsRescaled
from minuit_shell.session.model_errors import correct_errors
from minuit_shell.session.runner import Runner

_GIVING_ERRORS = ("MIGRAD", "MINIMIZE", "HESSE", "IMPROVE", "DAVIDON")
_NEARLY = 1e-4  # a change of ERRORDEF that the digits of a printed error hardly show


class ModelFunction:
    """A model as a function of the session's points. A `ModelGuard` sets its `columns`."""

    def __init__(self, model: Model) -> None:
        self.model, self.columns = model, np.zeros(0, int)
        # HESSE mostly follows at the very point at which MIGRAD has ended.
        self.expectation = functools.lru_cache(1)(
            lambda values, moving: expectation(model, np.frombuffer(values), list(moving))
        )

    def __call__(self, point: Array) -> float:
        return self.model.value(point[self.columns])

    def definition(self) -> Definition:
        model = self.model
        residuals = self._residuals if model.has_residuals else None
        errordef = 1.0 if model.has_errors else None
        return Definition(self, self._gradient, residuals, self._many, errordef, model=model)

    def _many(self, points: Array) -> Array:
        return self.model.values(points.take(self.columns, axis=1))

    def _residuals(self, point: Array) -> Array:
        return self.model.residuals(point[self.columns])

    def _gradient(self, point: Array) -> Array:
        gradient = np.zeros(len(point))
        gradient[self.columns] = self.model.gradient(point[self.columns])
        return gradient


def columns_of(runner: Runner, model: Model) -> list[int]:
    """Where each of the model's parameters stands in a point."""
    table, columns = runner.table, []
    for name in model.statement.parameters:
        if not (numbers := table.names.alike(name)):
            raise InputError(f"the model's parameter {name} is not defined; give MODEL again")
        columns.append((numbers[0] if len(numbers) == 1 else table.number_of(name)) - 1)
    return columns


class ModelGuard:
    """Encloses all work on a model: it finds the parameters, and sees to their errors."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner

    @contextlib.contextmanager
    def __call__(self, origin: str | None, minimiser: str | None) -> Iterator[None]:
        runner, fit, function = self._runner, self._runner.fit, self._runner.function.definition.fcn
        if not isinstance(function, ModelFunction):
            yield
            return
        model, columns = function.model, columns_of(runner, function.model)
        function.columns = np.array(columns)
        moving = [columns.index(v.number - 1) for v in fit.free if v.number - 1 in columns]
        is_minimising = bool(minimiser) or origin == "IMProve"
        is_open = is_minimising and given_variance(runner) is None and freedom_of(runner) > 0
        if is_open:  # tolerances go by ERRORDEF, so it must be of the right size from the start
            values = fit.parameters.values_within_limits()[columns]
            self._rescale(model, model.value(descend(model, values, moving)))
        yield
        has_changed = is_open and abs(self._rescale(model, fit.fval) - 1) > _NEARLY
        if is_open:
            advice = "the errors of the data are unknown, so ERRORDEF goes by FCN/ndf"
            fit.notify(Advice(f"{advice} = {runner.usual_errordef:.6g}"))
        is_whole = 0 < len(moving) == len(fit.parameters.variables) and math.isfinite(fit.fval)
        if is_whole and fit.matrix.quality and (origin or "").upper() in _GIVING_ERRORS:
            values = fit.parameters.values_within_limits()[columns]
            expected = function.expectation(values.tobytes(), tuple(moving))
            variance = given_variance(runner) or fit.errordef
            if expected and correct_errors(fit, model, values, moving, expected, variance):
                has_changed = True
                advice = "finite differences gave poor errors; the exact derivatives replace them"
                fit.notify(Advice(advice))
        if has_changed:
            fit.notify(ErrorsRescaled())

    def _rescale(self, model: Model, fval: float) -> float:
        """Return the factor. Any level of SET CONFIDENCE stays."""
        runner = self._runner
        if not math.isfinite(fval):
            return 1.0
        variance = max(fval / freedom_of(runner), least_variance(model))
        factor = variance / runner.usual_errordef
        runner.set_errordef(variance * (runner.fit.errordef / runner.usual_errordef))
        runner.usual_errordef = variance
        return factor
