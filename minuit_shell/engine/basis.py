"""Which variable parameters the methods move, and which follow from the constraints."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.constraints import Elimination
from minuit_shell.engine.variable import Variable

if TYPE_CHECKING:
    from minuit_shell.engine.fit import Fit

_PROBES_PER_STEP = 10


def eliminate(fit: Fit, axes: Collection[int] = ()) -> Elimination:
    """A dependent parameter cannot have limits, since no transformation would guard them."""
    unlimited = {variable.number for variable in fit.variables if not variable.bounds.limited}
    return Elimination(fit.constraints, unlimited.difference(axes))


def stranded(fit: Fit, axes: Collection[int] = ()) -> list[int]:
    """The variable parameters of any constraint that cannot be solved without using `axes`."""
    if not fit.constraints:
        return []
    return eliminate(fit, axes).unsolved_among([variable.number for variable in fit.variables])


def is_determined(fit: Fit, dependent: Variable) -> bool:
    """Whether a dependent parameter follows from fixed ones and constants alone."""
    return not _weights(fit)[fit.dependent.index(dependent)].any()


def rebase(fit: Fit) -> None:
    """Choose the dependent parameters anew, and express what is known in the others."""
    variables = fit.variables.copy()
    was_free = [variable not in fit.dependent for variable in variables]
    old_rates = rates(fit)
    fit.elimination = eliminate(fit, fit.axes) if fit.constraints else None
    dependents = set(fit.elimination.dependents if fit.elimination else ())
    is_free = [variable.number not in dependents for variable in variables]
    gradient = np.array([variable.gradient for variable in fit.free])
    fit.free = [variable for variable in variables if variable.number not in dependents]
    fit.dependent = [variable for variable in variables if variable.number in dependents]
    fit.brief_objective()
    fit.complete()
    for variable in variables:
        if variable.number in dependents and is_determined(fit, variable):
            variable.error = 0.0
        elif not variable.error:  # it was determined, and needs a step now that it is not
            variable.error = _PROBES_PER_STEP * variable.probe
    if sum(is_free) != sum(was_free):
        fit.forget_matrix()
    elif is_free != was_free:
        _carry_over(fit, gradient, old_rates[is_free], rates(fit)[was_free])


def rates(fit: Fit) -> Array:
    """The derivatives of the internal values of all variable parameters by the free ones."""
    stacked = np.eye(len(fit.free))
    if not fit.dependent:
        return stacked
    stacked = np.vstack([stacked, _weights(fit) * [variable.slope for variable in fit.free]])
    return stacked[np.argsort([variable.number for variable in (*fit.free, *fit.dependent)])]


def _weights(fit: Fit) -> Array:
    assert fit.elimination is not None
    free, dependent = ([v.number for v in group] for group in (fit.free, fit.dependent))
    return fit.elimination.weights(dependent, free)


def full_matrix(fit: Fit) -> Array:
    """The internal matrix over all variable parameters: singular across each constraint."""
    return _transformed(fit.matrix, rates(fit)) if fit.dependent else fit.matrix


@np.errstate(all="ignore")
def _carry_over(fit: Fit, gradient: Array, new_by_old: Array, old_by_new: Array) -> None:
    for variable, derivative in zip(fit.free, (gradient @ old_by_new).tolist(), strict=True):
        variable.gradient = derivative
    if not fit.quality:
        return
    fit.matrix = _transformed(fit.matrix, new_by_old)
    try:
        curvatures = (2 * np.linalg.inv(fit.matrix).diagonal()).tolist()
    except np.linalg.LinAlgError:
        return
    for variable, curvature in zip(fit.free, curvatures, strict=True):
        if 0 < curvature < math.inf and 0 < variable.curvature < math.inf:
            variable.probe *= math.sqrt(variable.curvature / curvature)
            variable.curvature = curvature


@np.errstate(all="ignore")
def _transformed(matrix: Array, jacobian: Array) -> Array:
    product: Array = jacobian @ matrix @ jacobian.T
    return 0.5 * (product + product.T)
