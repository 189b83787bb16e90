"""Methods made of other methods: MINIMIZE, and getting ready for an error analysis."""

from minuit_shell.engine.arithmetic import HUNDREDTH
from minuit_shell.engine.classic.hesse import hesse
from minuit_shell.engine.classic.migrad import migrad
from minuit_shell.engine.classic.simplex import simplex
from minuit_shell.engine.events import Caveat, Milestone
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.results import Descent, Quality, Stop


def minimize(fit: Fit, budget: int, tolerance: float) -> Descent:
    """MIGRAD; if that fails with calls to spare, SIMPLEX and then MIGRAD again."""
    last_call = fit.calls + budget
    descent = migrad(fit, budget, tolerance)
    if descent.stop in (Stop.CONVERGED, Stop.CALL_LIMIT, Stop.NOTHING_FREE):
        return descent
    descent = simplex(fit, last_call - fit.calls, tolerance)
    if descent.stop is Stop.CALL_LIMIT:
        return descent
    return migrad(fit, last_call - fit.calls, tolerance)


def prepare_minimum(fit: Fit, budget: int, tolerance: float) -> Descent | None:
    """Minimise and measure the matrix, as far as that has not been done. Failure is no bar."""
    descent = None
    if not fit.converged:
        fit.notify(Milestone.MINIMUM_NEEDED)
        descent = migrad(fit, budget, tolerance)
    elif has_left_minimum(fit):  # SEEK, SCAN, JUMP and RESTORE keep `converged`: classic, and kept
        fit.notify(Caveat.START_IS_NO_MINIMUM)
    if fit.matrix.quality < Quality.ACCURATE:
        hesse(fit)
    fit.mark_sound()
    return descent


def has_left_minimum(fit: Fit) -> bool:
    """Whether the point or the free set has changed since the latest minimisation."""
    if fit.descent is None:
        return False
    unverified = fit.edm > max(fit.errordef, fit.descent.edm)
    return unverified or not abs(fit.fval - fit.descent.fval) <= HUNDREDTH * fit.errordef
