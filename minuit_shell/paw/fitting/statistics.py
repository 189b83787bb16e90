"""The chi-square and the Poisson likelihood, as FCNs."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import CompiledCodeError, FcnError, InputError
from minuit_shell.fcn.function import Definition
from minuit_shell.fcn.shapes import ShapeCost
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.paw.fitting.samples import Sample
from minuit_shell.paw.fitting.shapes import COMPILED_POINTS, Formula, log
from minuit_shell.paw.routines import UserFunction
from minuit_shell.version import engine

Model = Formula | UserFunction
_Answer = TypeVar("_Answer")

_LEAST_MEAN = float(np.float32(1e-9))  # its rounding shows in a fit that strays below 0
_LONGEST_FACTORIAL = 1_000_000  # summed term by term; beyond it the gamma function serves
_BATCH_NUMBERS = 32_768  # function values at a time: more would leave the cache
_FEW_POINTS = 40  # up to here, even an uncompiled loop over the points beats numpy


class Statistic:
    """A sum over points of a term that depends on the function's value there."""

    def __init__(self, sample: Sample, model: Model, used: np.ndarray | slice) -> None:
        self._x = sample.x[used]
        self._y: Array = sample.y[used].astype(float)
        self._errors = sample.errors[used].astype(float)
        self._function = model
        self._shapes: ShapeCost | None = None
        most = COMPILED_POINTS if engine() == "compiled" else _FEW_POINTS
        if isinstance(model, Formula) and len(self._y) <= most:
            x = sample.abscissa[used].astype(float)
            self._shapes = ShapeCost(model.terms, model.guards, model.rounded, x)

    def definition(self, *, derivatives: bool) -> Definition:
        if self._shapes is not None:
            return Definition(self._shapes)
        batches = isinstance(self._function, Formula) and 2 * len(self._y) <= _BATCH_NUMBERS
        return Definition(
            self.value,
            gradient=self.gradient if derivatives else None,
            fcn_many=self.values if batches else None,
        )

    def value(self, parameters: Array) -> float:
        if self._shapes is not None:
            return self._shapes(parameters)
        return float(self._total(parameters)) if len(self._y) else 0.0

    def values(self, batch: Array) -> Array:
        """Row for row the same operations as `value`, and so the same digits."""
        rows = _BATCH_NUMBERS // max(len(self._y), 1)
        return np.concatenate([self._total(batch[at:][:rows]) for at in range(0, len(batch), rows)])

    def gradient(self, parameters: Array) -> Array:
        assert isinstance(self._function, UserFunction)
        assert self._function.slopes is not None
        curve, slopes = self._ask(self._function.slopes, parameters)
        with np.errstate(all="ignore"):
            return self._term_slopes(curve) @ slopes

    def _total(self, parameters: Array) -> Array:
        curve = self._ask(self._function.values, parameters)
        with np.errstate(all="ignore"):
            # From first to last, as PAW added them: the order shows in the printed digits.
            return np.cumsum(self._terms(curve), axis=-1)[..., -1]

    def _ask(self, function: Callable[[Singles, Array], _Answer], parameters: Array) -> _Answer:
        """A failure is that of the user's function. The session would blame this FCN for it."""
        try:
            return function(self._x, parameters)
        except (FcnError, InputError) as error:
            details = error.user_traceback if isinstance(error, FcnError) else ""
            report = CompiledCodeError(error.cause, parameters.tolist(), details)
            report.place = error.place
            raise report from None

    def _terms(self, curve: Array) -> Array:
        raise NotImplementedError

    def _term_slopes(self, curve: Array) -> Array:
        raise NotImplementedError


class ChiSquare(Statistic):
    def __init__(self, sample: Sample, model: Model) -> None:
        super().__init__(sample, model, sample.errors > 0)
        self._variances: Array = self._errors**2
        if self._shapes is not None:
            self._shapes.chi_square(self._y, self._variances)

    def _terms(self, curve: Array) -> Array:
        return (self._y - curve) ** 2 / self._variances

    def _term_slopes(self, curve: Array) -> Array:
        return 2 * (curve - self._y) / self._variances


class Likelihood(Statistic):
    """2·Σ(μ − m·ln μ + ln m!), where m is the content without its fraction."""

    def __init__(self, sample: Sample, model: Model) -> None:
        super().__init__(sample, model, sample.errors > 0 if sample.unit_weights else slice(None))
        self._counts: Array = np.trunc(self._y)
        self._log_factorials = _log_factorials(self._counts)
        if self._shapes is not None:
            self._shapes.likelihood(self._counts, self._log_factorials, _LEAST_MEAN)

    def _terms(self, curve: Array) -> Array:
        mean = np.maximum(curve, _LEAST_MEAN)
        return np.asarray(2 * (mean - self._counts * log(mean) + self._log_factorials))

    def _term_slopes(self, curve: Array) -> Array:
        return 2 * (1 - self._counts / np.maximum(curve, _LEAST_MEAN))


def _log_factorials(counts: Array) -> Array:
    """Sums of single-precision logarithms, as PAW formed them."""
    capped = np.clip(counts, 1, _LONGEST_FACTORIAL).astype(int)
    sums = np.cumsum(singles(np.log(np.arange(1.0, capped.max(initial=1) + 1))), dtype=float)
    result = sums[capped - 1]
    large = counts > _LONGEST_FACTORIAL
    result[large] = [math.lgamma(count + 1) for count in counts[large]]
    return np.asarray(result)
