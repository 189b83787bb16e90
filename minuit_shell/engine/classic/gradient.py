"""First derivatives: numerical, supplied by the FCN, and the comparison of the two."""

from __future__ import annotations

import math
from collections.abc import Sequence

from minuit_shell.engine import machine
from minuit_shell.engine.arithmetic import FIFTH, TENTH, TWENTIETH, Array, clamp, divide
from minuit_shell.engine.classic.probing import Axes, Probe
from minuit_shell.engine.events import Concern, Debug, DebugRows, GradientChecked, Remark
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.results import GradientComparison

_CHECK_CYCLES = 6
_ORIGINS = {Debug.GRADIENT: "MNDERI", Debug.REFINEMENT: "MNHES1"}
_LEAST_STEP = 1e-300  # not zero even after a retreat, however small the precision is set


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
    logged = Debug.REFINEMENT in fit.settings.debug
    probes: list[_Refinement] = [_Refinement(fit, v, cycles, logged) for v in fit.parameters.free]
    axes = Axes(fit, probes)
    for slot in range(len(probes)):
        axes.finish(probes[slot])
        _report(fit, slot, probes[slot], Debug.REFINEMENT)
    return [probe.uncertainty for probe in probes]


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
    return 8 * fit.settings.resolution * (abs(fit.fval) + fit.settings.errordef)


def _to_internal(fit: Fit, external: Array) -> list[float]:
    return [external.item(variable.number - 1) * variable.slope for variable in fit.free]


def take_numerical_gradient(fit: Fit) -> bool:
    logged = bool(fit.settings.debug) and Debug.GRADIENT in fit.settings.debug
    if logged:
        again = fit.objective.value(fit.parameters.values)  # an extra call: classic, and kept
        fit.fval = again if math.isfinite(again) else fit.fval
    effort, free = fit.settings.effort[:3], fit.parameters.free  # the three for gradients
    probes: list[_Differences] = [_Differences(fit, variable, effort, logged) for variable in free]
    axes, defined = Axes(fit, probes), True
    for slot in range(len(probes)):
        probe = probes[slot]
        axes.finish(probe)
        if logged or probe.trouble is not None:
            defined = defined and probe.trouble is not Concern.NOT_FINITE
            _report(fit, slot, probe, Debug.GRADIENT)
    return defined


def _report(fit: Fit, slot: machine.Int, probe: Probe, option: Debug) -> None:
    if probe.log is not None:
        fit.notify(DebugRows(option, slot + 1, probe.log))
    if probe.trouble is not None and isinstance(probe.trouble, Remark):
        fit.report(probe.trouble, _ORIGINS[option], probe.variable.number)


class _Differences(Probe):
    """Central differences, with the step at which curvature and rounding err alike."""

    def __init__(self, fit: Fit, variable: Variable, effort: Sequence[float], logged: bool) -> None:
        self.aim(variable, logged)
        settings = fit.settings
        self._cycles, self._step_tolerance, self._tolerance = effort
        self._centre, self._noise = fit.fval, gradient_noise(fit)
        self._least_curvature = settings.resolution + abs(variable.gradient) * settings.resolution
        self._least_step = max(
            8.0 * settings.resolution * abs(variable.internal),
            8.0 * settings.epsilon * settings.epsilon + _LEAST_STEP,
        )

    def begin(self) -> bool:
        """Choose the step. False if it is much the same as the one before."""
        variable, previous = self.variable, self.step
        self._optimal = math.sqrt(self._noise / (abs(variable.curvature) + self._least_curvature))
        step = TENTH * variable.probe
        if self._optimal > step:
            step = min(10.0 * variable.probe, self._optimal)
        if step > 0.5 and variable.bounds.periodic:
            step = 0.5
        self.step, self.retreats = max(step, self._least_step), 0
        return not abs(self.step - previous) < self._step_tolerance * self.step

    def take(self, above: float, below: float) -> bool:
        if not math.isfinite(above + below):
            return self.retreat(Concern.NOT_FINITE)
        variable, step = self.variable, self.step
        gradient = (above - below) / (2.0 * step)
        curvature = divide(above + below - 2.0 * self._centre, step * step)
        change = abs(variable.gradient - gradient)
        variable.gradient, variable.curvature, variable.probe = gradient, curvature, step
        if self.log is not None:
            row = gradient, step, self._least_step, self._optimal, curvature * step, curvature
            self.log.append(row)
        if change < self._tolerance * (abs(gradient) + self._noise / step):
            return False
        self._cycles -= 1
        return self.begin() if self._cycles else self.end(Remark.GRADIENT_UNSETTLED)


class _Refinement(Probe):
    """Shrinks the step fivefold for as long as the derivative goes on settling."""

    def __init__(self, fit: Fit, variable: Variable, cycles: int, logged: bool) -> None:
        self.aim(variable, logged)
        resolution = fit.settings.resolution
        noise = 4 * resolution * (abs(fit.fval) + fit.settings.errordef)
        scale = abs(variable.curvature) + resolution + abs(variable.gradient * resolution)
        self._cycles, self._centre, self._epsilon = cycles, fit.fval, fit.settings.epsilon
        self._least_step = 4.0 * resolution * abs(variable.internal)
        self.step = clamp(FIFTH * variable.probe, self._least_step, math.sqrt(noise / scale))
        self._change = self.uncertainty = math.inf

    def take(self, above: float, below: float) -> bool:
        variable, step = self.variable, self.step
        fresh = divide(above - below, 2.0 * step)
        if not math.isfinite(fresh):
            return False
        if self.log is not None:
            sagitta = 0.5 * (above + below - 2 * self._centre)
            self.log.append((variable.probe, step, variable.curvature, fresh, sagitta))
        rounding = self._epsilon * (abs(above) + abs(below)) / step
        difference = abs(variable.gradient - fresh)
        self.uncertainty = difference if difference > rounding else rounding
        if fresh == 0.0 or difference / abs(fresh) > self._change:
            return False
        variable.gradient, variable.probe, self._change = fresh, step, difference / abs(fresh)
        if self._change < TWENTIETH or difference < rounding:
            return False
        if step < self._least_step:
            return self.end(Remark.REFINEMENT_STEP_TOO_SMALL)
        self.step, self._cycles = step * FIFTH, self._cycles - 1
        return self._cycles > 0 or self.end(Remark.REFINEMENT_UNSETTLED)
