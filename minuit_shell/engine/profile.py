"""PROFILE: the FCN along one parameter, minimised over the others at each point."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minuit_shell.engine.arithmetic import HUNDREDTH, Array
from minuit_shell.engine.classic.crossing import Allowance
from minuit_shell.engine.classic.migrad import migrad
from minuit_shell.engine.events import Advance
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable


class Profile(NamedTuple):
    """The lowest FCN for each of a parameter's values, in rising order of those."""

    number: int
    values: Array
    fvals: Array  # ∞ where the FCN is undefined
    converged: NDArray[np.bool_]  # where False, the true profile may lie lower
    points: Array  # a row for each value: all parameters there, as the FCN gets them
    start: tuple[float, float]  # the parameter's value and the FCN's in the fit
    errordef: float

    @property
    def minimum(self) -> tuple[float, float]:
        """The value and the FCN at the lowest point known, which may be the fit's own."""
        return lowest_of(self.start, self.values, self.fvals)

    @property
    def found_lower(self) -> bool:
        """Whether the fit is plainly not at the minimum."""
        return self.minimum[1] < self.start[1] - HUNDREDTH * self.errordef

    @property
    def interval(self) -> tuple[float | None, float | None]:
        """Where the profile first rises by errordef either side; None if not within the range.

        It is interpolated between the points. MINOS finds the same ends by searching.
        """
        best, samples = self.minimum[0], list(zip(self.values, self.fvals, strict=True))
        below = [sample for sample in reversed(samples) if sample[0] < best]
        return self._crossing(below), self._crossing(s for s in samples if s[0] > best)

    def _crossing(self, outwards: Iterable[tuple[float, float]]) -> float | None:
        # The root of the rise is linear in the parameter wherever the profile is a parabola.
        (inner, lowest), inner_root = self.minimum, 0.0
        for value, fval in outwards:
            if not math.isfinite(fval):
                break
            root = math.sqrt((fval - lowest) / self.errordef)
            if root >= 1:
                return float(inner + (value - inner) * (1 - inner_root) / (root - inner_root))
            inner, inner_root = value, root
        return None


class _Sample(NamedTuple):
    fval: float
    converged: bool
    point: Array


def lowest_of(start: tuple[float, float], values: Array, fvals: Array) -> tuple[float, float]:
    lowest = int(fvals.argmin())
    return start if start[1] <= fvals[lowest] else (values.item(lowest), fvals.item(lowest))


def profile(fit: Fit, variable: Variable, values: Array, allowance: Allowance) -> Profile:
    """Walk outwards from the present point, so that each minimisation starts near its goal."""
    original = fit.copy()
    fit.ensure_value()
    start = fit.parameters.value_of(variable), fit.fval
    fit.fix(variable)
    fit.nested = True
    centre, split = fit.copy(), int(np.searchsorted(values, start[0]))
    samples: dict[int, _Sample] = {}
    for side in (range(split, len(values)), reversed(range(split))):
        last_good = centre
        for index in side:
            fit.notify(Advance(len(samples), len(values)))
            fit.adopt(last_good)
            fit.last_sound = original
            fit.parameters.set_value(variable, values.item(index))
            samples[index] = _minimise_others(fit, allowance)
            if samples[index].converged:
                last_good = fit.copy()
    fit.adopt(original)
    fit.mark_sound()
    columns = zip(*(samples[index] for index in range(len(values))), strict=True)
    fvals, converged, points = (np.array(column) for column in columns)
    result = Profile(variable.number, values, fvals, converged, points, start, fit.errordef)
    fit.notify(result)
    return result


def _minimise_others(fit: Fit, allowance: Allowance) -> _Sample:
    fit.soft_reset()
    fit.fval = fit.value_at(fit.parameters.point)
    converged = migrad(fit, *allowance).converged if fit.free else math.isfinite(fit.fval)
    point = fit.parameters.external_point(fit.parameters.point)
    return _Sample(fit.fval, converged, fit.objective.completed(point))
