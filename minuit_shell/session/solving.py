"""SOLVE and DIAGNOSE."""

from __future__ import annotations

from minuit_shell.engine.observations import Examination
from minuit_shell.engine.results import Descent
from minuit_shell.fcn.function import Definition
from minuit_shell.session.classic import ClassicSession
from minuit_shell.session.findings import Finding, assess, judge
from minuit_shell.session.memory import memory_of


class SolvingSession(ClassicSession):
    """A session that can find a hard minimum, and say whether a result is sound.

    Here `maxcalls` defaults to 50000 + 5000n + 100n² for n variable parameters.
    """

    def __init__(self, definition: Definition) -> None:
        super().__init__(definition)
        memory_of(self)  # it must be listening from the first MIGRAD on

    def solve(self, maxcalls: int | None = None) -> Descent:
        """Find the minimum and its errors, look for a lower one, and test the result."""
        from minuit_shell.engine.solve.solver import solve

        with self.running("SOLve", minimiser="SOLVE") as fit:
            budget, outset = self._ample(maxcalls), memory_of(self).outset()
            descent, examination = solve(fit, budget, outset, self.function.has_residuals)
        memory_of(self).examinations.add(examination)
        return descent

    def diagnose(self, maxcalls: int | None = None) -> list[Finding]:
        """Test the current result against the FCN, and return all findings. Nothing is moved."""
        from minuit_shell.engine.solve.diagnosis import diagnose

        before, first_call = self.fit.copy(), self.fit.calls
        try:
            with self.running() as fit:
                before = fit.copy()  # the FCN's defaults may have defined parameters
                budget, outset = self._ample(maxcalls), memory_of(self).outset()
                examination = diagnose(fit, budget, outset) if fit.free else Examination(())
        finally:  # even an interruption must not move the fit to a lower point
            self.fit.adopt(before)
            self.fit.calls_at_origin += self.fit.calls - first_call
        record = memory_of(self).examinations.add(examination)
        return judge(self, [record]) if self.fval is None else assess(self)

    def _ample(self, maxcalls: int | None) -> int:
        size = len(self.fit.free)
        return int(maxcalls) if maxcalls and maxcalls > 0 else 50_000 + size * (5000 + 100 * size)
