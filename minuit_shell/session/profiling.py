"""Profiles and confidence levels."""

from __future__ import annotations

import math

import numpy as np

from minuit_shell import limits
from minuit_shell.engine.arithmetic import TENTH
from minuit_shell.engine.confidence import rise_for
from minuit_shell.engine.crossing import Allowance
from minuit_shell.engine.profile import Profile, profile
from minuit_shell.engine.variable import Variable
from minuit_shell.errors import InputError
from minuit_shell.session.classic import ClassicSession
from minuit_shell.session.views import Key

MOST_PROFILE_POINTS = 10_000
_PROFILE_REACH = 2.5  # in errors


class ProfilingSession(ClassicSession):
    """A session that can scan with the other parameters minimised, and think in probabilities."""

    def set_confidence(self, level: float, parameters: int = 1) -> float:
        """Set errordef so that a region in so many parameters has this probability; return it."""
        if not 0 < level < 1:
            raise InputError(f"a confidence level lies between 0 and 1, not at {level:g}")
        if not 1 <= parameters <= limits.PARAMETER_COUNT or parameters % 1:
            raise InputError(
                f"a region has 1 to {limits.PARAMETER_COUNT} parameters, not {parameters}"
            )
        sigma = self._sigma_errordef
        self.errordef = self.sigma_errordef * rise_for(level, int(parameters))
        self._sigma_errordef = sigma
        return self.errordef

    def profile(
        self, parameter: Key, points: int = 21, span: tuple[float, float] | None = None
    ) -> Profile:
        """Scan a parameter with the others minimised at each point. The fit stays as it was.

        The span is 2.5 errors either way unless given, and is cut at the parameter's limits.
        """
        self.define_defaults()
        (variable,) = self.table.axes(parameter)
        if not 2 <= points <= MOST_PROFILE_POINTS:
            raise InputError(f"a profile takes 2 to {MOST_PROFILE_POINTS} points, not {points}")
        ends = span or self._usual_span(variable)
        if not math.isfinite(4 * (abs(ends[0]) + abs(ends[1]))):
            raise InputError("the ends of a profile must be finite")
        low, high = sorted(map(variable.bounds.clip, ends))
        if low == high:
            raise InputError("the range of the profile is empty, or lies outside the limits")
        allowance = Allowance(self.budget(), TENTH * min(self.errordef, self.sigma_errordef))
        before = self.fit.copy()
        with self.running(axes=[variable]) as fit:
            found = profile(fit, variable, np.linspace(low, high, int(points)), allowance)
        self.fit.adopt(before)  # under constraints, choosing the axis has rounded the matrix
        return found

    def _usual_span(self, variable: Variable) -> tuple[float, float]:
        value = variable.bounds.clip(self.fit.value_of(variable))
        below, above = (
            _PROFILE_REACH * abs(side.offset or variable.error) for side in variable.minos
        )
        if not 0 < (value + above) - (value - below) < math.inf:  # the error is useless as a scale
            below = above = 0.1 * abs(value) or 1.0
        return value - below, value + above
