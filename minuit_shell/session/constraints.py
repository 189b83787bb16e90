"""Imposing constraints, and refusing with the reason whatever would break them."""

import math
from collections.abc import Collection, Mapping, Sequence

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.constraints import Constraint, Elimination
from minuit_shell.engine.fit import Fit
from minuit_shell.errors import InputError
from minuit_shell.session.formulas import spelled

Names = Mapping[int, str]


def lift(fit: Fit) -> None:
    """Take all constraints off, leaving the values where they are."""
    fit.parameters.constraints = ()
    fit.rebase()


def impose(
    fit: Fit, names: Names, constraints: Sequence[Constraint], held: Collection[int] = ()
) -> None:
    """Put constraints on a fit that has none. Its point moves, but if possible not the `held`."""
    fit.parameters.constraints = tuple(constraints)
    if not constraints:
        return
    if limited := fit.parameters.stranded():
        raise InputError(
            "each constraint needs a variable parameter without limits to follow the others, and "
            f"{_have_limits(limited, names)}; SET LIMITS {spelled(limited[-1], names)} removes them"
        )
    check_values(fit, names, fit.parameters.values)
    if held:
        holding = fit.parameters.eliminate(held)
        if holding.broken_at(fit.parameters.values) is None:
            holding.complete(fit.parameters.values)
    _move_onto(fit, fit.parameters.eliminate())
    fit.rebase()
    fit.resync()


def check_values(fit: Fit, names: Names, values: Array) -> None:
    """Refuse values that the dependent parameters cannot make up for."""
    position = fit.parameters.eliminate().broken_at(values)
    if position is None:
        return
    broken = equation(fit.parameters.constraints[position], names)
    involved = sorted({number for terms, _ in fit.parameters.constraints for number, _ in terms})
    if Elimination(fit.parameters.constraints, involved).broken_at(values) is not None:
        raise InputError(f"{broken} contradicts the other constraints; see SHOW CONSTRAINTS")
    variable = {variable.number for variable in fit.parameters.variables}
    held = fit.parameters.eliminate().unsolved_among(set(involved) - variable)
    listed = ", ".join(f"{spelled(n, names)} = {values.item(n - 1):.10g}" for n in held)
    raise InputError(f"{broken} cannot hold with {listed}: what is fixed or constant cannot follow")


def axis_obstacle(fit: Fit, names: Names, numbers: Collection[int]) -> str | None:
    """Why these variable parameters cannot each be moved at will, if they cannot."""
    tied = fit.parameters.stranded(numbers)
    if not tied:
        return None
    subject = " and ".join(spelled(number, names) for number in numbers if number in tied)
    if limited := [number for number in tied if number not in numbers]:
        return (
            f"a constraint needs {subject} to follow the others, since "
            f"{_have_limits(limited, names)}"
        )
    if len(tied) > 1:
        return f"the constraints tie {subject} to each other"
    return f"the constraints leave {subject} no freedom"


def equation(constraint: Constraint, names: Names) -> str:
    """A constraint as CONSTRAIN reads it, in full precision."""
    terms = []
    for number, factor in constraint.terms:
        size = "" if abs(factor) == 1 else f"{_exact(abs(factor))}*"
        terms.append(f"{'-' if factor < 0 else '+'} {size}{spelled(number, names)}")
    left = " ".join(terms)
    return f"{left[2:] if left[0] == '+' else '-' + left[2:]} = {_exact(constraint.total)}"


def renumbered(constraint: Constraint, old: int, new: int) -> Constraint:
    factors: dict[int, float] = {}
    for number, factor in constraint.terms:
        key = new if number == old else number
        factors[key] = factors.get(key, 0.0) + factor
    return Constraint(tuple(sorted(factors.items())), constraint.total)


def _move_onto(fit: Fit, elimination: Elimination) -> None:
    """Share the move by the errors. A parameter that would reach a limit takes no part."""
    movers = [variable for variable in fit.parameters.variables if math.isfinite(variable.error)]
    while True:
        moved = elimination.nearest(fit.parameters.values, {v.number: v.error for v in movers})
        inside = [v for v in movers if v.bounds.lower < moved[v.number - 1] < v.bounds.upper]
        if len(inside) == len(movers):
            fit.parameters.values = moved
            return
        movers = inside


def _have_limits(numbers: Sequence[int], names: Names) -> str:
    listed = ", ".join(spelled(number, names) for number in numbers)
    return f"{listed} {'has' if len(numbers) == 1 else 'have'} limits"


def _exact(number: float) -> str:
    return repr(number + 0.0).removesuffix(".0")  # adding 0 turns −0 into 0
