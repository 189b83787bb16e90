"""Davidon's method, linear constraints, and the propagation of errors."""

from __future__ import annotations

import math
from collections.abc import Mapping

from minuit_shell.engine.results import DavidonResult
from minuit_shell.errors import InputError
from minuit_shell.session.classic import ClassicSession, positive_or
from minuit_shell.session.formulas import make_constraint, read_constraint
from minuit_shell.session.propagation import Propagated, propagate
from minuit_shell.session.views import Key

DAVIDON_TESTS = 3
_DAVIDON_BUDGETS = 5  # of MIGRAD's: an iteration takes two gradients, and the tests take more


class ConstrainedSession(ClassicSession):
    """Davidon's method, linear constraints, and the propagation of errors."""

    def davidon(
        self,
        maxcalls: int | None = None,
        tolerance: float | None = None,
        *,
        rank_one: bool = False,
        least: float = 0.0,
        tests: int | None = None,
    ) -> DavidonResult:
        """Minimise by Davidon's method of 1959, until the EDM is below 0.001·tolerance.

        `rank_one` chooses the simpler method of his appendix. `least` is a guess at the lowest
        value of the FCN, which bounds the steps. `tests` is the number of closing random steps.
        """
        from minuit_shell.engine.davidon.run import Options, davidon

        if not math.isfinite(least):
            raise InputError(f"the least value of the FCN must be finite, not {least}")
        with self.running("DAVIDON", minimiser="DAVIDON") as fit:
            budget = int(positive_or(maxcalls, _DAVIDON_BUDGETS * self.budget()))
            tests = int(positive_or(tests, DAVIDON_TESTS))
            result = davidon(
                fit, Options(budget, self._tolerance(tolerance), rank_one, least, tests)
            )
            self._moved(result.descent)
            return result

    def constrain(self, relation: str | Mapping[Key, float], total: float | None = None) -> int:
        """Impose a linear constraint, move the parameters onto it, and return its number.

        Give an equation, as in ``constrain("x - 2*y = 5")``, or the coefficients and their total,
        as in ``constrain({"x": 1, "y": -2}, 5)``.
        """
        self.define_defaults()
        if isinstance(relation, str) and total is None:
            constraint = read_constraint(relation, self.table.names)
        elif isinstance(relation, Mapping) and total is not None:
            factors: dict[int, float] = {}
            for key, factor in relation.items():
                number = self.table.number_of(key)
                factors[number] = factors.get(number, 0.0) + factor
            constraint = make_constraint(factors, total)
        else:
            raise InputError("give either an equation, or coefficients and their total")
        if constraint not in self.fit.constraints:
            self.table.set_constraints([*self.fit.constraints, constraint])
        return self.fit.constraints.index(constraint) + 1

    def unconstrain(self, *numbers: int) -> None:
        """Remove the constraints of these numbers, or all. The rest are numbered from 1 again."""
        present = dict(enumerate(self.fit.constraints, start=1))
        for number in numbers:
            if number not in present:
                raise InputError(f"there is no constraint {number}; SHOW CONSTRAINTS lists them")
        if present:
            kept = [present[n] for n in present if n not in numbers] if numbers else []
            self.table.set_constraints(kept)

    def propagate(self, formula: str) -> Propagated:
        """The value and the first-order error of a formula such as ``"height*width"``."""
        self.define_defaults()
        return propagate(self, formula)
