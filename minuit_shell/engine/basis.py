"""Which variable parameters the methods move, and which follow from the constraints."""

import math

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.error_matrix import ErrorMatrix
from minuit_shell.engine.parameters import Parameters, Variable

_PROBES_PER_STEP = 10


def rebase(parameters: Parameters, matrix: ErrorMatrix) -> None:
    """Choose the dependent parameters anew, and express what is known in the others."""
    variables, old_rates = parameters.variables.copy(), parameters.rates()
    was_free = [variable not in parameters.dependent for variable in variables]
    elimination = parameters.eliminate(parameters.axes) if parameters.constraints else None
    dependents = set(elimination.dependents if elimination else ())
    is_free = [variable.number not in dependents for variable in variables]
    gradient = np.array([variable.gradient for variable in parameters.free])
    parameters.elimination = elimination
    parameters.free = [variable for variable in variables if variable.number not in dependents]
    parameters.dependent = [variable for variable in variables if variable.number in dependents]
    parameters.complete()
    for variable in variables:
        if variable.number in dependents and parameters.is_determined(variable):
            variable.error = 0.0
        elif not variable.error:  # it was determined, and needs a step now that it is not
            variable.error = _PROBES_PER_STEP * variable.probe
    if sum(is_free) != sum(was_free):
        matrix.forget()
    elif is_free != was_free:
        with np.errstate(all="ignore"):
            derivatives = (gradient @ parameters.rates()[was_free]).tolist()
            for variable, derivative in zip(parameters.free, derivatives, strict=True):
                variable.gradient = derivative
            if matrix.quality:
                matrix.replace(transformed(matrix.elements, old_rates[is_free]))
                _take_curvatures(parameters.free, matrix.elements)


def _take_curvatures(free: list[Variable], elements: Array) -> None:
    try:
        curvatures = (2 * np.linalg.inv(elements).diagonal()).tolist()
    except np.linalg.LinAlgError:
        return
    for variable, curvature in zip(free, curvatures, strict=True):
        if 0 < curvature < math.inf and 0 < variable.curvature < math.inf:
            variable.probe *= math.sqrt(variable.curvature / curvature)
            variable.curvature = curvature


@np.errstate(all="ignore")
def transformed(matrix: Array, jacobian: Array) -> Array:
    product: Array = jacobian @ matrix @ jacobian.T
    return 0.5 * (product + product.T)
