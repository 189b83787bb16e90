"""SEEK, a Metropolis walk, and JUMP, a single random step."""

import math

from minuit_shell.engine.events import Milestone, SeekEnded, SeekStarted
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.results import Status

_FULL_TURN = 6.283185958862305  # 2π as MINUIT has it


def seek(fit: Fit, patience: int, width: float) -> None:
    """Walk in steps of up to `width` errors, until `patience` trials have failed."""
    fit.ensure_value()
    fit.stamps.status = Status.INITIAL
    fit.notify(SeekStarted(patience, width))
    fit.stamps.status = Status.UNCHANGED
    for variable in fit.free:
        variable.step = variable.to_internal_length(2 * width * variable.error)
        if variable.bounds.periodic and abs(variable.step) > _FULL_TURN:
            variable.step = _FULL_TURN

    walker, at_walker = fit.parameters.point, fit.fval
    failures = 0
    for _ in range(10 * patience):
        if failures >= patience:
            break
        trial = [
            x + 0.5 * (fit.settings.random() + fit.settings.random() - 1) * variable.step
            for x, variable in zip(walker, fit.free, strict=True)
        ]
        value = fit.value_at(trial)
        if value >= at_walker:
            failures += 1
            if not (fit.fval - value) / fit.errordef >= math.log(fit.settings.random()):
                continue
        walker, at_walker = trial, value
        if value < fit.fval:
            fit.parameters.move_to(trial)
            fit.fval, fit.stamps.status, failures = value, Status.IMPROVEMENT, 0
            fit.notify(Milestone.SEEK_IMPROVED)
    fit.parameters.publish()
    fit.notify(SeekEnded(failures))


def jump(fit: Fit, width: float) -> None:
    """Move each free parameter at random by up to `width` errors, unless it would overflow."""
    for variable in fit.free:
        target = variable.internal + (2 * fit.settings.random() - 1) * width * variable.error
        if math.isfinite(target) and math.isfinite(variable.bounds.external(target)):
            variable.internal = target
    fit.parameters.publish()
    fit.take_first_value()
    fit.soft_reset()
