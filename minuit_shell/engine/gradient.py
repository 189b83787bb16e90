"""First derivatives: numerical, supplied by the FCN, and the comparison of the two."""

from __future__ import annotations

import math
from typing import NamedTuple

from minuit_shell.engine.arithmetic import FIFTH, TENTH, TWENTIETH, Array, divide
from minuit_shell.engine.events import Debug, DebugRows, GradientChecked, Remark
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.probing import Probe, probe_axes, retreat
from minuit_shell.engine.results import GradientComparison
from minuit_shell.engine.strategy import Strategy
from minuit_shell.engine.variable import Variable

_CHECK_CYCLES = 6


class _Estimate(NamedTuple):
    gradient: float
    curvature: float
    probe: float
    defined: bool = True
    remark: Remark | None = None
    uncertainty: float = 0.0


def take_gradient(fit: Fit) -> bool:
    """Update each free parameter's derivatives. False if the FCN is undefined too close by."""
    fit.publish()
    if fit.uses_fcn_gradient:
        supplied = _to_internal(fit, fit.objective.gradient(fit.values))
        if math.isfinite(sum(supplied)):
            for variable, derivative in zip(fit.free, supplied, strict=True):
                variable.gradient = derivative
            return True
    return take_numerical_gradient(fit)


def refine_gradient(fit: Fit, cycles: int) -> list[float]:
    """Improve the derivatives with shrinking steps, and return their uncertainties."""
    fit.publish()
    noise = 4 * fit.precision.resolution * (abs(fit.fval) + fit.errordef)
    logs: list[list[tuple[float, ...]]] = [[] for _ in fit.free]
    probes = [_refine(fit, v, noise, cycles, log) for v, log in zip(fit.free, logs, strict=True)]
    estimates = _apply(fit, probes, "MNHES1", Debug.REFINEMENT, logs)
    return [estimate.uncertainty for estimate in estimates]


def check_gradient(fit: Fit) -> list[GradientComparison]:
    """Compare the FCN's own derivatives with numerical ones."""
    fit.publish()
    external = fit.objective.gradient(fit.values)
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
    return 8 * fit.precision.resolution * (abs(fit.fval) + fit.errordef)


def _to_internal(fit: Fit, external: Array) -> list[float]:
    return [external.item(variable.number - 1) * variable.slope for variable in fit.free]


def take_numerical_gradient(fit: Fit) -> bool:
    if Debug.GRADIENT in fit.debug:
        fit.fval = fit.objective.value(fit.values)
    noise = gradient_noise(fit)
    effort = fit.effort
    logs: list[list[tuple[float, ...]]] = [[] for _ in fit.free]
    probes = [
        _differentiate(fit, v, noise, effort, log) for v, log in zip(fit.free, logs, strict=True)
    ]
    return all(e.defined for e in _apply(fit, probes, "MNDERI", Debug.GRADIENT, logs))


def _apply(
    fit: Fit,
    probes: list[Probe[_Estimate]],
    origin: str,
    option: Debug,
    logs: list[list[tuple[float, ...]]],
) -> list[_Estimate]:
    estimates = []
    for slot, estimate in enumerate(probe_axes(fit, probes)):
        variable = fit.free[slot]
        variable.gradient, variable.curvature, variable.probe = estimate[:3]
        if option in fit.debug:
            fit.notify(DebugRows(option, slot + 1, logs[slot]))
        if estimate.remark:
            fit.report(estimate.remark, origin, variable.number)
        estimates.append(estimate)
    return estimates


def _differentiate(
    fit: Fit, variable: Variable, noise: float, effort: Strategy, log: list[tuple[float, ...]]
) -> Probe[_Estimate]:
    """Central differences, with the step at which curvature and rounding err alike."""
    gradient, curvature, probe = variable.gradient, variable.curvature, variable.probe
    epsilon, resolution = fit.precision
    least_curvature = resolution + abs(gradient * resolution)
    least_step = max(8 * epsilon * epsilon, 8 * abs(resolution * variable.internal))
    previous_step = 0.0
    for _ in range(effort.gradient_cycles):
        optimal = math.sqrt(noise / (abs(curvature) + least_curvature))
        step = max(TENTH * probe, optimal)
        if variable.bounds.periodic:
            step = min(step, 0.5)
        step = max(min(step, 10 * probe), least_step)
        if abs(step - previous_step) < effort.gradient_step_tolerance * step:
            return _Estimate(gradient, curvature, probe)
        above, below = yield step
        if not math.isfinite(above + below):
            shorter = yield from retreat(step)
            if shorter is None:
                return _Estimate(gradient, curvature, probe, defined=False)
            step, above, below = shorter
        previous_gradient, previous_step, probe = gradient, step, step
        gradient = divide(above - below, 2 * step)
        curvature = divide(above + below - 2 * fit.fval, step * step)
        log.append((gradient, step, least_step, optimal, curvature * step, curvature))
        change = divide(abs(previous_gradient - gradient), abs(gradient) + divide(noise, step))
        if change < effort.gradient_tolerance:
            return _Estimate(gradient, curvature, probe)
    return _Estimate(gradient, curvature, probe, remark=Remark.GRADIENT_UNSETTLED)


def _refine(
    fit: Fit, variable: Variable, noise: float, cycles: int, log: list[tuple[float, ...]]
) -> Probe[_Estimate]:
    """Shrink the step fivefold for as long as the derivative goes on settling."""
    gradient, curvature, probe = variable.gradient, variable.curvature, variable.probe
    epsilon, resolution = fit.precision
    least_step = 4 * resolution * abs(variable.internal)
    optimal = math.sqrt(noise / (abs(curvature) + resolution + abs(gradient * resolution)))
    step = max(min(FIFTH * probe, optimal), least_step)
    previous_change = uncertainty = math.inf
    remark = None
    for _ in range(cycles):
        above, below = yield step
        fresh = divide(above - below, 2 * step)
        if not math.isfinite(fresh):
            break
        log.append((probe, step, curvature, fresh, 0.5 * (above + below - 2 * fit.fval)))
        rounding = epsilon * (abs(above) + abs(below)) / step
        difference = abs(gradient - fresh)
        uncertainty = max(rounding, difference)
        if fresh == 0 or difference / abs(fresh) > previous_change:
            break
        gradient, probe, previous_change = fresh, step, difference / abs(fresh)
        if previous_change < TWENTIETH or difference < rounding:
            break
        if step < least_step:
            remark = Remark.REFINEMENT_STEP_TOO_SMALL
            break
        step *= FIFTH
    else:
        remark = Remark.REFINEMENT_UNSETTLED
    return _Estimate(gradient, curvature, probe, remark=remark, uncertainty=uncertainty)
