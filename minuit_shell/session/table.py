"""The parameter table: names, definitions, limits, and which parameters are free."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from minuit_shell import capacity
from minuit_shell.engine.arithmetic import HUNDREDTH, TENTH
from minuit_shell.engine.bounds import UNBOUNDED, Bounds
from minuit_shell.engine.constraints import Constraint
from minuit_shell.engine.events import Caveat, Concern, Milestone
from minuit_shell.engine.fit import Fit, Stamps
from minuit_shell.engine.parameters import NO_MINOS_ERROR, Parameters, Variable
from minuit_shell.engine.results import Quality, Status
from minuit_shell.errors import InputError
from minuit_shell.session.constraints import axis_obstacle, check_values, impose, lift, renumbered
from minuit_shell.session.definition import ORIGIN, check_definition, new_variable, review_limits
from minuit_shell.session.formulas import make_constraint, read_constraint
from minuit_shell.session.messages import Defined, LimitsChanged, LimitsKept
from minuit_shell.session.names import Names
from minuit_shell.session.views import ByParameter, Key, Parameter, State, by_columns, resolve


class ParameterTable:
    """A defined parameter has a name. It is a constant unless the fit has a variable for it."""

    def __init__(self, fit: Fit) -> None:
        self._fit = fit
        self.title: str | None = None
        self.names = Names()
        self.implied: set[int] = set()  # defined by the FCN's defaults, not by the user

    # Looking up

    def number_of(self, key: Key) -> int:
        return resolve(key, self.names)

    def state_of(self, number: int) -> State | None:
        if number not in self.names:
            return None
        variable = self._fit.parameters.find(number)
        if variable is None:
            return State.CONSTANT
        return State.FIXED if variable.number in self._fit.parameters.fixed else State.VARIABLE

    def variable(self, key: Key, *states: State) -> Variable:
        """The free or fixed parameter for a key, which must be in one of the given states."""
        number = self.number_of(key)
        state, variable = self.state_of(number), self._fit.parameters.find(number)
        if variable is None or state not in states:
            raise InputError(
                f"parameter {number} ({self.names[number]}) is {state}, not {' or '.join(states)}"
            )
        return variable

    def axes(self, *keys: Key) -> list[Variable]:
        """Variable parameters that can each be moved at will, in spite of any constraints."""
        variables = [self.variable(key, State.VARIABLE) for key in keys]
        if obstacle := axis_obstacle(self._fit, self.names, [v.number for v in variables]):
            raise InputError(obstacle)
        return variables

    def variable_number(self, key: Key) -> int:
        return self.variable(key, State.VARIABLE).number

    def is_limited(self, number: int) -> bool:
        return self.variable(number, State.VARIABLE, State.FIXED).bounds.limited

    def obstacle_to(self, number: int) -> str | None:
        """Why a variable parameter cannot be moved at will, if it cannot."""
        return axis_obstacle(self._fit, self.names, [number])

    def values(self) -> ByParameter:
        return by_columns(self.names, self._fit.parameters.values_within_limits())

    def errors(self) -> ByParameter:
        errors = [0.0] * len(self._fit.parameters.values)
        for variable in self._fit.parameters.variables:
            errors[variable.number - 1] = variable.error
        return by_columns(self.names, errors)

    def describe(self) -> list[Parameter]:
        fit = self._fit
        free, fixed = {v.number: v for v in fit.parameters.variables}, fit.parameters.fixed
        parameters = []
        for number, name in sorted(self.names.items()):
            variable = free.get(number)
            bounds = known.bounds if (known := variable or fixed.get(number)) else UNBOUNDED
            parameters.append(
                Parameter(
                    number=number,
                    name=name,
                    value=bounds.clip(fit.parameters.values.item(number - 1)),
                    error=variable.error if variable else 0.0,
                    lower=bounds.lower if math.isfinite(bounds.lower) else None,
                    upper=bounds.upper if math.isfinite(bounds.upper) else None,
                    state=State.VARIABLE if variable else State.FIXED if known else State.CONSTANT,
                    minos=variable.minos if variable else NO_MINOS_ERROR,
                    at_limit=variable.at_limit if variable else False,
                )
            )
        return parameters

    # Defining

    def define(self, definition: Defined) -> None:
        if self._fit.parameters.constraints:
            with self._unconstrained(held=definition.number):
                self._define(definition)
        else:
            self._define(definition)

    def _define(self, definition: Defined) -> None:
        fit, number = self._fit, definition.number
        check_definition(definition)
        if number not in self.names and len(self.names) >= capacity.PARAMETER_COUNT:
            raise InputError(f"at most {capacity.PARAMETER_COUNT} parameters can be defined")
        previous = fit.parameters.find(number) if number in self.names else None
        was_fixed = number in fit.parameters.fixed
        if previous and was_fixed:
            fit.report(Concern.REDEFINING_FIXED, ORIGIN, number)
            fit.release(previous)
        fit.notify(definition)
        bounds = review_limits(fit, definition)

        fit.stamp("PARAMETR")
        fit.full_reset()
        if previous:
            fit.remove_free(previous)
        self.names[number] = definition.name
        self.implied.discard(number)
        fit.parameters.put(number, definition.value)
        if definition.step > 0:
            variable = new_variable(fit, definition, bounds)
            fit.add_free(variable)
            if was_fixed:
                self._fix(variable)

    def remove(self, number: int, heir: int | None = None) -> None:
        """Forget a parameter. Its `heir` takes its place in any constraints."""
        with self._unconstrained() as constraints:
            if heir is not None:
                constraints[:] = [renumbered(old, number, heir) for old in constraints]
            elif any(number in dict(terms) for terms, _ in constraints):
                raise InputError(f"{self.names[number]} is in a constraint; UNCONSTRAIN removes it")
            self._remove(number)

    def _remove(self, number: int) -> None:
        fit = self._fit
        fit.full_reset()
        if not fit.parameters.fixed.pop(number, None) and (variable := fit.parameters.find(number)):
            fit.remove_free(variable)
        del self.names[number]
        self.implied.discard(number)
        fit.parameters.values[number - 1] = 0.0
        fit.parameters.values = fit.parameters.values[: max(self.names, default=0)].copy()

    def clear(self) -> None:
        fit = self._fit
        self.names, self.implied = Names(), set()
        fit.parameters = Parameters(np.zeros(0))
        fit.brief_objective()
        fit.full_reset()
        fit.objective.calls, fit.descent, fit.stamps = 0, None, Stamps()

    def set_value(self, number: int, value: float) -> None:
        fit = self._fit
        if not math.isfinite(value):
            raise InputError(f"the value of {self.names[number]} must be finite")
        had_matrix = bool(fit.matrix.quality)
        if fit.parameters.constraints:
            self._make_room(number, value)
        fit.parameters.values[number - 1] = value
        self._keep_fixed_inside()
        fit.resync()
        fit.choose_axes()
        fit.full_reset()
        fit.matrix.quality = Quality.APPROXIMATE if had_matrix else Quality.NONE
        fit.stamp("SET PARM")
        fit.stamps.status = Status.NEW_VALUES

    # Constraints

    def constrain(self, relation: str | Mapping[Key, float], total: float | None) -> int:
        if isinstance(relation, str) and total is None:
            constraint = read_constraint(relation, self.names)
        elif isinstance(relation, Mapping) and total is not None:
            factors: dict[int, float] = {}
            for key, factor in relation.items():
                number = self.number_of(key)
                factors[number] = factors.get(number, 0.0) + factor
            constraint = make_constraint(factors, total)
        else:
            raise InputError("give either an equation, or coefficients and their total")
        if constraint not in self._fit.parameters.constraints:
            self._set_constraints([*self._fit.parameters.constraints, constraint])
        return self._fit.parameters.constraints.index(constraint) + 1

    def unconstrain(self, numbers: Sequence[int]) -> None:
        present = dict(enumerate(self._fit.parameters.constraints, start=1))
        for number in numbers:
            if number not in present:
                raise InputError(f"there is no constraint {number}; SHOW CONSTRAINTS lists them")
        if present:
            self._set_constraints([present[n] for n in present if numbers and n not in numbers])

    def _set_constraints(self, constraints: Sequence[Constraint]) -> None:
        with self._unconstrained(always=True) as imposed:
            imposed[:] = constraints
            self._fit.stamp("CONSTRAI")
            self._fit.full_reset()

    @contextlib.contextmanager
    def _unconstrained(
        self, held: int | None = None, always: bool = False
    ) -> Iterator[list[Constraint]]:
        """Make a change that loses the matrix; then impose the constraints again, or undo it."""
        fit, constraints = self._fit, list(self._fit.parameters.constraints)
        if not (constraints or always):
            yield constraints
            return
        before, names, implied = fit.copy(), Names(self.names), set(self.implied)
        events: list[object] = []  # held back, so that a refused change prints nothing
        fit.notify = events.append
        try:
            lift(fit)
            yield constraints
            impose(fit, self.names, constraints, () if held is None else (held,))
        except BaseException:
            fit.adopt(before)
            self.names, self.implied = names, implied
            raise
        finally:
            fit.notify = before.notify
        for event in events:
            fit.notify(event)

    def _make_room(self, number: int, value: float) -> None:
        """See that other parameters will follow when this one takes a new value."""
        fit, values = self._fit, self._fit.parameters.values.copy()
        variable = fit.parameters.find(number)
        if variable in fit.parameters.dependent:
            fit.choose_axes(*self.axes(number))
        else:
            values[number - 1] = variable.bounds.clip(value) if variable else value
            check_values(fit, self.names, values)

    # Fixing and releasing

    def change_free_set(self, numbers: Iterable[int], *, fix: bool) -> None:
        """Fix or release each in turn. `numbers` may be lazy, and see the earlier changes."""
        fit = self._fit
        variables = (self.variable(number, State.VARIABLE, State.FIXED) for number in numbers)
        if fix or fit.parameters.constraints:
            for variable in variables:
                (self._fix if fix else self._release)(variable)
                self._note_change(released=not fix)
                if fit.parameters.constraints:  # the next may be refused
                    fit.refresh_errors()
        else:
            held = len(fit.parameters.fixed)
            fit.release_in_turn(variables)
            if len(fit.parameters.fixed) < held:
                self._note_change(released=True)
        fit.refresh_errors()
        fit.notify(Milestone.FREE_SET_CHANGED)

    def set_fixed(self, keys: Iterable[Key], *, fix: bool) -> None:
        """Fix or release these. Any that is so already is passed over."""
        variables = [self.variable(key, State.VARIABLE, State.FIXED) for key in keys]
        self._fit.stamp("FIX" if fix else "RELease")
        fixed = self._fit.parameters.fixed
        self.change_free_set((v.number for v in variables if (v.number in fixed) != fix), fix=fix)

    def _note_change(self, *, released: bool) -> None:
        self._fit.soft_reset()
        if released:
            self._fit.edm, self._fit.converged = math.inf, False

    def restore(self, *, last_only: bool) -> None:
        fit = self._fit
        fit.stamp("REStore")
        variables = list(reversed(fit.parameters.fixed.values()))[: 1 if last_only else None]
        self._release(*variables)
        if variables:
            fit.soft_reset()
            fit.edm = math.inf

    def _release(self, *variables: Variable) -> None:
        if variables:
            with self._unconstrained():
                self._fit.release(*variables)
        else:
            self._fit.resync()

    def _fix(self, variable: Variable) -> None:
        parameters = self._fit.parameters
        if variable in parameters.dependent and not parameters.is_determined(variable):
            self.axes(variable.number)
        self._fit.fix(variable)
        self._bring_inside(variable)

    def _keep_fixed_inside(self) -> None:
        for variable in self._fit.parameters.fixed.values():
            self._bring_inside(variable)

    def _bring_inside(self, variable: Variable) -> None:
        """No transformation guards a fixed parameter, yet the FCN must not see it out of limits."""
        fit, value = self._fit, self._fit.parameters.value_of(variable)
        if variable.bounds.clip(value) != value:
            fit.parameters.set_value(variable, value)
            fit.notify(Caveat.FIXED_BROUGHT_INSIDE)

    # Limits

    def set_limits(self, variable: Variable | None, bounds: Bounds) -> None:
        """Change the limits of one parameter, or of all variable ones."""
        fit = self._fit
        targets = [variable] if variable else fit.parameters.variables
        changes = any(bounds.limited or target.bounds.limited for target in targets)
        with self._unconstrained() if changes else contextlib.nullcontext():
            self._set_limits(variable, bounds)

    def _set_limits(self, variable: Variable | None, bounds: Bounds) -> None:
        fit = self._fit
        fit.stamp("SET LIM")
        fit.stamps.status = Status.NO_CHANGE
        targets = [variable] if variable else [*fit.free, *fit.parameters.fixed.values()]
        changed = False
        for target in sorted(targets, key=lambda target: target.number):
            if not (bounds.limited or target.bounds.limited):
                continue
            is_free = fit.parameters.slot_of(target.number) is not None
            if not (variable or is_free):
                fit.notify(LimitsKept(target.number))
                continue
            if bounds.limited:
                target.probe = TENTH
            elif is_free:
                _rescale_derivatives(target, alone=variable is not None)
            target.bounds, changed = bounds, True
            pair = (bounds.lower, bounds.upper) if bounds.limited else None
            fit.notify(LimitsChanged(target.number, pair))
        if changed:
            self._keep_fixed_inside()
            fit.resync()
            fit.full_reset()


def _rescale_derivatives(variable: Variable, alone: bool) -> None:
    """As limits come off. The two rules differ for no good reason: classic, and kept."""
    slope = abs(variable.slope)
    if alone:
        slope = max(slope, HUNDREDTH)
        variable.gradient *= slope
    variable.probe *= slope
