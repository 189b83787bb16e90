"""A model as the session's FCN, and what is done for it round each command."""

import contextlib
import math
from collections.abc import Iterator, Sequence

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.fcn.function import Definition
from minuit_shell.models.costs import Model
from minuit_shell.models.starts import descend, least_variance, narrow_valley
from minuit_shell.session.given_covariance import take_covariance
from minuit_shell.session.goodness import freedom_of, given_variance
from minuit_shell.session.messages import Advice, ErrorsRescaled
from minuit_shell.session.runner import Runner
from minuit_shell.session.views import numbers_named

_NEARLY = 1e-4  # a change of ERRORDEF that the digits of a printed error hardly show


class ModelFunction:
    """A model as a function of the session's points, in which its parameters have `columns`."""

    def __init__(self, model: Model, columns: Sequence[int] = ()) -> None:
        self.model, self.columns = model, np.array(columns, int)

    def __call__(self, point: Array) -> float:
        return self.model.value(point[self.columns])

    def definition(self) -> Definition:
        model = self.model
        residuals = self._residuals if model.has_residuals else None
        errordef = 1.0 if model.has_errors else None
        return Definition(self, self._gradient, residuals, self._many, errordef, model=model)

    def _many(self, points: Array) -> Array:
        return self.model.values(points[:, self.columns])

    def _residuals(self, point: Array) -> Array:
        return self.model.residuals(point[self.columns])

    def _gradient(self, point: Array) -> Array:
        gradient = np.zeros(len(point))
        gradient[self.columns] = self.model.gradient(point[self.columns])
        return gradient


def columns_of(runner: Runner, model: Model) -> list[int]:
    """Where each of the model's parameters stands in a point."""
    for name in model.statement.parameters:
        if not numbers_named(name, runner.table.names):
            raise InputError(f"the model's parameter {name} is not defined; give MODEL again")
    return [runner.table.number_of(name) - 1 for name in model.statement.parameters]


class ModelGuard:
    """Encloses all work on a model: it finds the parameters, and estimates unknown errors."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner

    @contextlib.contextmanager
    def __call__(self, origin: str | None, minimiser: str | None) -> Iterator[None]:
        runner, function = self._runner, self._runner.function.definition.fcn
        if isinstance(function, ModelFunction):
            function.columns = np.array(columns_of(runner, function.model))
        if not (isinstance(function, ModelFunction) and (minimiser or origin == "IMProve")):
            yield
            return
        model, columns = function.model, function.columns.tolist()
        moving = [columns.index(v.number - 1) for v in runner.fit.free if v.number - 1 in columns]
        values = runner.fit.parameters.values_within_limits()[columns]
        is_open = given_variance(runner) is None and freedom_of(runner) > 0
        if is_open:  # tolerances go by ERRORDEF, so it must be of the right size from the start
            self._rescale(model, model.value(descend(model, values, moving)))
        if minimiser == "MIGRAD":
            self._offer_matrix(model, values, moving)
        yield
        if is_open:
            if abs(self._rescale(model, runner.fit.fval) - 1) > _NEARLY:
                runner.fit.notify(ErrorsRescaled())
            advice = "the errors of the data are unknown, so ERRORDEF goes by FCN/ndf"
            runner.fit.notify(Advice(f"{advice} = {runner.usual_errordef:.6g}"))

    def _offer_matrix(self, model: Model, values: Array, moving: list[int]) -> None:
        """MIGRAD learns correlations on its way, so MODEL's own starts would leave it ignorant.

        With any card of the user's it begins as it always has.
        """
        runner, fit = self._runner, self._runner.fit
        created = runner.dataset.created if runner.dataset else frozenset()
        are_ours = all(runner.table.names[v.number] in created for v in fit.parameters.variables)
        if are_ours and len(moving) == len(fit.parameters.variables) and not fit.matrix.quality:
            inverse = narrow_valley(model, values, moving)
            with contextlib.suppress(InputError):  # it is too nearly singular to be of use
                if inverse is not None:
                    take_covariance(fit, inverse * fit.errordef)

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
