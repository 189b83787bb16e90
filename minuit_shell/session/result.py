"""The outcome of a fit, as a value that never changes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.classic.minimize import has_left_minimum
from minuit_shell.engine.covariance import global_correlations, variable_global_correlations
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.results import Descent, MinosError, Quality, Stop
from minuit_shell.errors import InputError
from minuit_shell.findings.finding import Finding, is_trusted
from minuit_shell.findings.goodness import Goodness
from minuit_shell.session import result_tables
from minuit_shell.session.goodness import given_variance, goodness_of
from minuit_shell.session.runner import Runner
from minuit_shell.session.starts import Start
from minuit_shell.session.views import ByParameter, Key, Parameter, State, minos_errors_of, resolve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from minuit_shell.models.picture import FitPicture
    from minuit_shell.models.samples import Sample

_DOUBLE = "<f8"  # so that a pickle reads the same on every machine
_EDM_MARGIN = 10  # HESSE measures the EDM afresh, and may find it a few times the minimiser's
_IN_THE_VERDICT = ("not-minimised", "not-converged")  # findings that the first line covers
_MATRIX_WORDS = {
    Quality.NONE: "no covariance",
    Quality.APPROXIMATE: "covariance approximate",
    Quality.FORCED: "covariance forced positive-definite",
    Quality.ACCURATE: "covariance accurate",
}


class Problem(Enum):
    """Why a result is not valid."""

    NOT_MINIMISED = "not-minimised"
    CALL_LIMIT = "call-limit"
    INTERRUPTED = "interrupted"
    NOT_FINITE = "not-finite"
    FAILED = "failed"
    EDM_ABOVE_GOAL = "edm-above-goal"
    FORCED_MATRIX = "forced-matrix"
    HESSE_FAILED = "hesse-failed"


_EXPLANATIONS = {
    Problem.NOT_MINIMISED: "no minimiser has converged at these values",
    Problem.CALL_LIMIT: "the call limit was reached",
    Problem.INTERRUPTED: "the minimisation was interrupted",
    Problem.NOT_FINITE: "the FCN is NaN or infinite at or around these values",
    Problem.FAILED: "the minimiser could not go on",
    Problem.EDM_ABOVE_GOAL: "the EDM is above its goal",
    Problem.FORCED_MATRIX: "the matrix had to be forced positive-definite",
    Problem.HESSE_FAILED: "the second derivatives could not be measured or inverted",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """Where a fit stands. It holds no FCN, so it pickles, and it can start the next fit.

    The matrices run over `variables`, and are None if the fit has no covariance.
    """

    method: str | None
    problems: tuple[Problem, ...]
    findings: tuple[Finding, ...]
    fval: float  # NaN if the FCN has not been evaluated here
    edm: float  # ∞ if unknown
    edm_goal: float | None
    nfcn: int
    errordef: float
    covariance_status: Quality
    parameters: tuple[Parameter, ...]
    constraints: tuple[str, ...]
    starts: tuple[Start, ...]
    _covariance: bytes  # an array on bytes can never be written to, even after unpickling
    _global_correlations: tuple[float, ...]  # only where constraints make the covariance singular
    # These have defaults, for the pickles of earlier releases.
    goodness: Goodness | None = None
    _sample: Sample | None = field(default=None, compare=False)  # a model's formula and data
    _variance: float | None = None  # of its residuals, unless only their scatter tells it

    @property
    def ndf(self) -> int | None:
        """The number of data less that of free parameters, if the FCN tells it."""
        return self.goodness.ndf if self.goodness else None

    @property
    def p_value(self) -> float | None:
        """The probability of a larger chi-square, if there is one to tell."""
        return self.goodness.p_value if self.goodness else None

    @property
    def valid(self) -> bool:
        """Whether the minimiser converged, with no repair to its matrix."""
        return not self.problems

    @property
    def trusted(self) -> bool:
        """Whether, beyond that, the parabolic errors can be quoted as they stand."""
        return self.valid and is_trusted(list(self.findings))

    @property
    def message(self) -> str:
        """The verdict in words."""
        reasons = "; ".join(_EXPLANATIONS[problem] for problem in self.problems)
        return f"not valid: {reasons}" if reasons else "valid minimum"

    @cached_property
    def values(self) -> ByParameter:
        return ByParameter(self.parameters, (parameter.value for parameter in self.parameters))

    @cached_property
    def errors(self) -> ByParameter:
        """The parabolic errors; 0 for a parameter that is fixed or constant."""
        return ByParameter(self.parameters, (parameter.error for parameter in self.parameters))

    @property
    def minos_errors(self) -> dict[str, MinosError]:
        """By name, for the parameters on which MINOS has run."""
        return minos_errors_of(self.parameters)

    @cached_property
    def variables(self) -> tuple[Parameter, ...]:
        """The variable parameters, in the order of the rows of each matrix."""
        return tuple(p for p in self.parameters if p.state is State.VARIABLE)

    @property
    def covariance(self) -> Array | None:
        if not self._covariance:
            return None
        return np.frombuffer(self._covariance, _DOUBLE).reshape(len(self.variables), -1)

    def covariance_of(self, *parameters: Key) -> Array | None:
        """The covariance of these parameters, or of all, with zeros for those that do not vary."""
        if (covariance := self.covariance) is None:
            return None
        names = {parameter.number: parameter.name for parameter in self.parameters}
        slots = {parameter.number: slot for slot, parameter in enumerate(self.variables)}
        rows = [slots.get(resolve(key, names), len(slots)) for key in parameters or names]
        return np.pad(covariance, (0, 1))[np.ix_(rows, rows)]

    @property
    def correlations(self) -> Array | None:
        if (covariance := self.covariance) is None:
            return None
        widths = np.sqrt(np.abs(covariance.diagonal()))
        widths[widths == 0] = 1.0  # a parameter that constraints determine correlates with none
        with np.errstate(all="ignore"):
            correlations: Array = covariance / np.outer(widths, widths)
        np.fill_diagonal(correlations, 1.0)
        return correlations

    @property
    def global_correlations(self) -> ByParameter | None:
        """Each variable parameter's largest correlation with any combination of the others."""
        if (covariance := self.covariance) is None:
            return None
        overall = self._global_correlations or global_correlations(covariance).tolist()
        return ByParameter(self.variables, overall)

    @property
    def eigenvalues(self) -> Array | None:
        """Those of the covariance, smallest first."""
        if (covariance := self.covariance) is None:
            return None
        if not np.isfinite(covariance).all():
            return np.full(len(covariance), math.nan)
        return np.asarray(np.linalg.eigvalsh(covariance), dtype=np.float64)

    def plot(self, axes: Axes | None = None, pulls: Axes | None = None) -> Axes:
        """Draw a model's data, curve, band and terms on `axes`, by default pyplot's current ones.

        The pulls are drawn too if they are given axes of their own.
        """
        from minuit_shell.models.drawing import current_axes, draw_fit

        picture, axes = fit_picture(self), axes or current_axes()
        draw_fit(picture, axes, pulls)
        return axes

    def __repr__(self) -> str:
        return f"<Result ({self.message}) fval={self.fval!r} values={self.values!r}>"

    def __str__(self) -> str:
        return result_tables.as_text(self._summary(), self._tables())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return result_tables.as_html(self._summary(), self._tables())

    def _summary(self) -> Iterator[str]:
        yield f"{self.method}: {self.message}" if self.method else self.message
        edm = f"{self.edm:.2g}" if math.isfinite(self.edm) else "unknown"
        goal = f" (goal {self.edm_goal:.2g})" if self.edm_goal else ""
        fval = "unknown" if math.isnan(self.fval) else f"{self.fval:.10g}"
        yield (
            f"FCN {fval}, EDM {edm}{goal}, {self.nfcn} calls, errordef {self.errordef:g}, "
            f"{_MATRIX_WORDS[self.covariance_status]}"
        )
        if self.goodness and self.goodness.ndf > 0:
            yield str(self.goodness)
        yield from (f"constraint: {equation}" for equation in self.constraints)
        yield from (f"note: {f.message}" for f in self.findings if f.code not in _IN_THE_VERDICT)

    def _tables(self) -> Iterator[result_tables.Table]:
        if self.parameters:
            yield result_tables.of_parameters(self.parameters, bool(self.covariance_status))
        matrix, overall = self.correlations, self.global_correlations
        if matrix is not None and overall is not None and len(matrix) > 1:
            yield result_tables.of_correlations(self.variables, overall, matrix)


def fit_picture(result: Result) -> FitPicture:
    from minuit_shell.models.costs import model_of
    from minuit_shell.models.picture import picture_of
    from minuit_shell.models.starts import variance_of

    if result._sample is None:
        raise InputError("only the fit of a formula to data can be drawn; see HELP MODEL")
    model, names = model_of(result._sample), result._sample.statement.parameters
    values = np.array([result.values[name] for name in names])
    variance = result._variance or variance_of(model, values, len(result.variables))
    caption = str(result.goodness or "") if result.valid else "not a valid minimum"
    return picture_of(model, values, result.covariance_of(*names), variance, caption)


def take_result(
    runner: Runner,
    parameters: list[Parameter],
    covariance: Array | None,
    constraints: list[str],
    findings: list[Finding],
) -> Result:
    fit, model = runner.fit, runner.function.definition.model
    steps = {variable.number: variable.error for variable in fit.parameters.fixed.values()}
    is_singular = covariance is not None and bool(fit.parameters.constraints)
    return Result(
        method=fit.descent.method if fit.descent else None,
        problems=tuple(_problems(fit)),
        findings=tuple(findings),
        fval=fit.fval,
        edm=fit.edm,
        edm_goal=fit.descent.edm_goal if fit.descent else None,
        nfcn=fit.calls,
        errordef=fit.errordef,
        covariance_status=fit.matrix.quality,
        parameters=tuple(parameters),
        constraints=tuple(constraints),
        starts=tuple(_start_at(p, steps.get(p.number, p.error)) for p in parameters),
        _covariance=b"" if covariance is None else covariance.astype(_DOUBLE).tobytes(),
        _global_correlations=tuple(
            variable_global_correlations(fit).tolist() if is_singular else ()
        ),
        goodness=goodness_of(runner),
        _sample=model.sample if model else None,
        _variance=given_variance(runner),
    )


def _start_at(parameter: Parameter, error: float) -> Start:
    number, name, value, _, lower, upper, state, *_ = parameter
    usable = state is State.CONSTANT or 0 < error < math.inf
    return Start(value, error if usable else None, lower, upper, state is State.FIXED, name, number)


def _problems(fit: Fit) -> Iterator[Problem]:
    if math.isinf(fit.fval):
        yield Problem.NOT_FINITE
    elif math.isnan(fit.fval) or (fit.free and fit.descent is None):
        yield Problem.NOT_MINIMISED
    elif fit.free and fit.descent:  # with nothing free, the one point there is is the minimum
        yield from _problems_of_descent(fit, fit.descent)


def _problems_of_descent(fit: Fit, descent: Descent) -> Iterator[Problem]:
    if not descent.converged:
        yield _FAILURES.get(descent.stop, Problem.FAILED)
        if descent.edm_goal and not fit.edm <= descent.edm_goal:
            yield Problem.EDM_ABOVE_GOAL
    elif not fit.converged or has_left_minimum(fit):
        yield Problem.NOT_MINIMISED
    elif not fit.edm <= _EDM_MARGIN * descent.edm_goal:
        yield Problem.EDM_ABOVE_GOAL
    if fit.matrix.quality is Quality.FORCED or fit.matrix.shifted:
        yield Problem.FORCED_MATRIX
    elif fit.matrix.quality and fit.matrix.drift == 1 and descent.method != "SIMPLEX":
        yield Problem.HESSE_FAILED  # which leaves a diagonal guess, wholly uncertain


_FAILURES = {
    Stop.CALL_LIMIT: Problem.CALL_LIMIT,
    Stop.INTERRUPTED: Problem.INTERRUPTED,
    Stop.NOT_FINITE: Problem.NOT_FINITE,
}
