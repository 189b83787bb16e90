"""First derivatives: numerical, supplied by the FCN, and the comparison of the two."""

import math
from collections.abc import Sequence

from minuit_shell.engine.arithmetic import FIFTH, TENTH, TWENTIETH, Array, clamp, divide
from minuit_shell.engine.classic.probing import Probe, probe_axes, retreat
from minuit_shell.engine.events import Concern, Debug, DebugRows, GradientChecked, Remark
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.results import GradientComparison

_CHECK_CYCLES = 6
_ORIGINS = {Debug.GRADIENT: "MNDERI", Debug.REFINEMENT: "MNHES1"}
_LEAST_STEP = 1e-300  # not zero even after a retreat, however small the precision is set

_Log = list[Sequence[float]]  # a row of debug printout for each cycle


def take_gradient(fit: Fit) -> bool:
    """Update each free parameter's derivatives. False if the FCN is undefined too close by."""
    fit.parameters.publish()
    if fit.settings.uses_fcn_gradient:
        supplied = _to_internal(fit, fit.objective.gradient(fit.parameters.values))
        if math.isfinite(sum(supplied)):
            for variable, derivative in zip(fit.free, supplied, strict=True):
                variable.gradient = derivative
            return True
    return take_numerical_gradient(fit)


def refine_gradient(fit: Fit, cycles: int) -> list[float]:
    """Improve the derivatives with shrinking steps, and return their uncertainties."""
    fit.parameters.publish()
    noise = 4 * fit.settings.precision.resolution * (abs(fit.fval) + fit.errordef)
    logs = _logs(fit, Debug.REFINEMENT)
    probes = [_refine(fit, variable, noise, cycles, logs.get(variable)) for variable in fit.free]
    uncertainties = []
    for slot, (uncertainty, remark) in enumerate(probe_axes(fit, probes)):
        uncertainties.append(uncertainty)
        if logs or remark:
            _report(fit, slot, Debug.REFINEMENT, logs, remark)
    return uncertainties


def check_gradient(fit: Fit) -> list[GradientComparison]:
    """Compare the FCN's own derivatives with numerical ones."""
    fit.parameters.publish()
    external = fit.objective.gradient(fit.parameters.values)
    fit.ensure_value()
    supplied = [g if math.isfinite(g) else None for g in _to_internal(fit, external)]
    for variable, derivative in zip(fit.free, supplied, strict=True):
        if derivative is not None:
            variable.gradient = derivative
    uncertainties = refine_gradient(fit, _CHECK_CYCLES)
    comparisons = [
        GradientComparison(variable.number, derivative, variable.gradient, uncertainty)
        for variable, derivative, uncertainty in zip(fit.free, supplied, uncertainties, strict=True)
    ]
    fit.notify(GradientChecked(comparisons))
    return comparisons


def gradient_noise(fit: Fit) -> float:
    """The rise of the FCN by curvature that a numerical gradient's step aims at."""
    return 8 * fit.settings.precision.resolution * (abs(fit.fval) + fit.errordef)


def _to_internal(fit: Fit, external: Array) -> list[float]:
    return [external.item(variable.number - 1) * variable.slope for variable in fit.free]


def take_numerical_gradient(fit: Fit) -> bool:
    logs = _logs(fit, Debug.GRADIENT)
    if logs:
        again = fit.objective.value(fit.parameters.values)  # an extra call: classic, and kept
        fit.fval = again if math.isfinite(again) else fit.fval
    differences = _Differences(fit, logs)
    probes, defined = [differences.along(variable) for variable in fit.free], True
    for slot, trouble in enumerate(probe_axes(fit, probes)):
        if logs or trouble:
            defined = defined and trouble is not Concern.NOT_FINITE
            _report(fit, slot, Debug.GRADIENT, logs, trouble)
    return defined


def _logs(fit: Fit, option: Debug) -> dict[Variable, _Log]:
    return {variable: [] for variable in fit.free} if option in fit.settings.debug else {}


def _report(
    fit: Fit, slot: int, option: Debug, logs: dict[Variable, _Log], trouble: Remark | Concern | None
) -> None:
    variable = fit.free[slot]
    if logs:
        fit.notify(DebugRows(option, slot + 1, logs[variable]))
    if isinstance(trouble, Remark):
        fit.report(trouble, _ORIGINS[option], variable.number)


class _Differences:
    """Central differences, with the step at which curvature and rounding err alike."""

    def __init__(self, fit: Fit, logs: dict[Variable, _Log]) -> None:
        effort, (epsilon, self._resolution) = fit.settings.effort, fit.settings.precision
        self._cycles = effort.gradient_cycles
        self._step_tolerance = effort.gradient_step_tolerance
        self._tolerance = effort.gradient_tolerance
        self._least_step = 8.0 * epsilon * epsilon + _LEAST_STEP
        self._noise = gradient_noise(fit)
        self._twice_centre = 2.0 * fit.fval
        self._logs = logs

    def along(self, variable: Variable) -> Probe[Remark | Concern | None]:
        above: float
        below: float
        least_curvature = self._resolution + abs(variable.gradient) * self._resolution
        least_step = max(8.0 * self._resolution * abs(variable.internal), self._least_step)
        previous_step = 0.0
        for _ in range(self._cycles):
            optimal = math.sqrt(self._noise / (abs(variable.curvature) + least_curvature))
            step = TENTH * variable.probe
            if optimal > step:
                step = optimal if optimal < 10.0 * variable.probe else 10.0 * variable.probe
            if step > 0.5 and variable.bounds.periodic:
                step = 0.5
            if step < least_step:
                step = least_step
            if abs(step - previous_step) < self._step_tolerance * step:
                return None
            above, below = yield step
            if not math.isfinite(above + below):
                shorter = yield from retreat(step)
                if shorter is None:
                    return Concern.NOT_FINITE
                step, above, below = shorter
            gradient = (above - below) / (2.0 * step)
            change, variable.gradient = abs(variable.gradient - gradient), gradient
            variable.curvature = curvature = divide(above + below - self._twice_centre, step * step)
            variable.probe = previous_step = step
            if self._logs:
                row = gradient, step, least_step, optimal, curvature * step, curvature
                self._logs[variable].append(row)
            if change < self._tolerance * (abs(gradient) + self._noise / step):
                return None
        return Remark.GRADIENT_UNSETTLED


def _refine(
    fit: Fit, variable: Variable, noise: float, cycles: int, log: _Log | None
) -> Probe[tuple[float, Remark | None]]:
    """Shrink the step fivefold for as long as the derivative goes on settling.

    The result is the derivative's uncertainty, and any remark.
    """
    above: float
    below: float
    epsilon: float = fit.settings.precision.epsilon
    resolution: float = fit.settings.precision.resolution
    least_step = 4.0 * resolution * abs(variable.internal)
    scale = abs(variable.curvature) + resolution + abs(variable.gradient * resolution)
    step = clamp(FIFTH * variable.probe, least_step, math.sqrt(noise / scale))
    previous_change = uncertainty = math.inf
    for _ in range(cycles):
        above, below = yield step
        fresh = divide(above - below, 2.0 * step)
        if not math.isfinite(fresh):
            return uncertainty, None
        if log is not None:
            sagitta = 0.5 * (above + below - 2 * fit.fval)
            log.append((variable.probe, step, variable.curvature, fresh, sagitta))
        rounding = epsilon * (abs(above) + abs(below)) / step
        difference = abs(variable.gradient - fresh)
        uncertainty = difference if difference > rounding else rounding
        if fresh == 0.0 or (change := difference / abs(fresh)) > previous_change:
            return uncertainty, None
        variable.gradient, variable.probe, previous_change = fresh, step, change
        if change < TWENTIETH or difference < rounding:
            return uncertainty, None
        if step < least_step:
            return uncertainty, Remark.REFINEMENT_STEP_TOO_SMALL
        step *= FIFTH
    return uncertainty, Remark.REFINEMENT_UNSETTLED
