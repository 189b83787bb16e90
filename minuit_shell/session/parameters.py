"""The parameter table: names, definitions, limits, and which parameters are free."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from minuit_shell import limits
from minuit_shell.engine.arithmetic import HUNDREDTH, TENTH
from minuit_shell.engine.bounds import UNBOUNDED, Bounds
from minuit_shell.engine.events import Concern, Milestone
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.results import Quality, Status
from minuit_shell.engine.variable import NO_MINOS_ERROR, Variable
from minuit_shell.errors import InputError
from minuit_shell.session.definition import ORIGIN, check_definition, new_variable, review_limits
from minuit_shell.session.events import Defined, LimitsChanged, LimitsKept
from minuit_shell.session.views import Key, Parameter, State, resolve


class ParameterTable:
    """A defined parameter has a name. It is a constant unless the fit has a variable for it."""

    def __init__(self, fit: Fit) -> None:
        self._fit = fit
        self.names: dict[int, str] = {}
        self.implied: set[int] = set()  # defined by the FCN's defaults, not by the user

    # Looking up

    def number_of(self, key: Key) -> int:
        return resolve(key, self.names)

    def state_of(self, number: int) -> State | None:
        if number not in self.names:
            return None
        if self._fit.slot_of(number) is not None:
            return State.VARIABLE
        return State.FIXED if self._fit.find(number) else State.CONSTANT

    def variable(self, key: Key, *states: State) -> Variable:
        """The free or fixed parameter for a key, which must be in one of the given states."""
        number = self.number_of(key)
        state, variable = self.state_of(number), self._fit.find(number)
        if variable is None or state not in states:
            raise InputError(
                f"parameter {number} ({self.names[number]}) is {state}, not {' or '.join(states)}"
            )
        return variable

    def describe(self) -> list[Parameter]:
        fit = self._fit
        free, fixed = ({v.number: v for v in group} for group in (fit.free, fit.fixed))
        parameters = []
        for number, name in sorted(self.names.items()):
            variable = free.get(number)
            bounds = known.bounds if (known := variable or fixed.get(number)) else UNBOUNDED
            parameters.append(
                Parameter(
                    number=number,
                    name=name,
                    value=fit.values.item(number - 1),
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
        fit, number = self._fit, definition.number
        check_definition(definition)
        if number not in self.names and len(self.names) >= limits.PARAMETER_COUNT:
            raise InputError(f"at most {limits.PARAMETER_COUNT} parameters can be defined")
        previous = fit.find(number)
        was_fixed = self.state_of(number) is State.FIXED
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
        if number > len(fit.values):
            fit.values = np.concatenate([fit.values, np.zeros(number - len(fit.values))])
        fit.values[number - 1] = definition.value
        if definition.step > 0:
            variable = new_variable(fit, definition, bounds)
            fit.add_free(variable)
            if was_fixed:
                self._fix(variable)

    def remove(self, number: int) -> None:
        fit = self._fit
        fit.full_reset()
        if variable := fit.find(number):
            (fit.fixed.remove if variable in fit.fixed else fit.remove_free)(variable)
        del self.names[number]
        self.implied.discard(number)
        fit.values[number - 1] = 0.0
        fit.values = fit.values[: max(self.names, default=0)].copy()

    def clear(self) -> None:
        fit = self._fit
        self.names, self.implied = {}, set()
        fit.values, fit.free, fit.fixed = np.zeros(0), [], []
        fit.objective.free_count = 0
        fit.full_reset()

    def set_value(self, number: int, value: float) -> None:
        fit = self._fit
        if not math.isfinite(value):
            raise InputError(f"the value of {self.names[number]} must be finite")
        had_matrix = bool(fit.quality)
        fit.values[number - 1] = value
        self._keep_fixed_inside()
        fit.resync()
        fit.full_reset()
        fit.quality = Quality.APPROXIMATE if had_matrix else Quality.NONE
        fit.stamp("SET PARM")
        fit.status = Status.NEW_VALUES

    # Fixing and releasing

    def change_free_set(self, variables: Iterable[Variable], *, fix: bool) -> None:
        """Fix or release each in turn. `variables` may be lazy, and see the earlier changes."""
        fit, changed = self._fit, False
        for variable in variables:
            (self._fix if fix else fit.release)(variable)
            changed = True
        if changed:
            fit.soft_reset()
            if not fix:
                fit.edm, fit.converged = math.inf, False
        fit.refresh_errors()
        fit.notify(Milestone.FREE_SET_CHANGED)

    def restore(self, *, last_only: bool) -> None:
        fit = self._fit
        variables = fit.fixed[-1:] if last_only else fit.fixed[::-1]
        fit.release(*variables)
        if variables:
            fit.soft_reset()
            fit.edm = math.inf

    def _fix(self, variable: Variable) -> None:
        self._fit.fix(variable)
        self._bring_inside(variable)

    def _keep_fixed_inside(self) -> None:
        for variable in self._fit.fixed:
            self._bring_inside(variable)

    def _bring_inside(self, variable: Variable) -> None:
        """No transformation guards a fixed parameter, yet the FCN must not see it out of limits."""
        fit, value = self._fit, self._fit.value_of(variable)
        if variable.bounds.clip(value) != value:
            fit.set_value(variable, value)
            fit.report(Concern.BROUGHT_INSIDE, fit.origin, variable.number)

    # Limits

    def set_limits(self, variable: Variable | None, bounds: Bounds) -> None:
        """Change the limits of one parameter, or of all free ones."""
        fit = self._fit
        fit.stamp("SET LIM")
        fit.status = Status.NO_CHANGE
        targets = (
            [variable] if variable else sorted([*fit.free, *fit.fixed], key=lambda v: v.number)
        )
        changed = False
        for target in targets:
            if not (bounds.limited or target.bounds.limited):
                continue
            is_free = fit.slot_of(target.number) is not None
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
