"""The chi-square of a session's fit and its degrees of freedom, from whatever the FCN tells."""

import math
import numbers
from collections.abc import Iterator

from minuit_shell.findings.finding import Finding
from minuit_shell.findings.goodness import Goodness, poor_fit
from minuit_shell.session.runner import Runner


def goodness_of(runner: Runner) -> Goodness | None:
    """The FCN is not called, so its residuals count only once they have been seen."""
    fit, function = runner.fit, runner.function
    definition, model = function.definition, function.definition.model
    if not math.isfinite(fit.fval):
        return None
    if model:
        return (
            Goodness(fit.fval, freedom_of(runner), model.has_errors)
            if model.has_residuals
            else None
        )
    if function.residual_count is not None:
        return Goodness(fit.fval, function.residual_count - len(fit.free))
    count = getattr(definition.fcn, "ndata", definition.ndata)  # infinite for an unbinned cost
    if not (isinstance(count, numbers.Real) and 0 < float(count) < math.inf):
        return None
    sigma = definition.errordef or runner.usual_errordef
    return Goodness(fit.fval / sigma, int(float(count)) - len(fit.free))


def freedom_of(runner: Runner) -> int:
    """Of a model. A parameter that it does not use takes none away."""
    model, names = runner.function.definition.model, runner.table.names
    assert model is not None
    used = {name.lower() for name in model.statement.parameters}
    is_tied = bool(runner.fit.parameters.constraints)
    return model.rows - sum(is_tied or names[v.number].lower() in used for v in runner.fit.free)


def given_variance(runner: Runner) -> float | None:
    """That of a model's residual, unless only their scatter can tell it."""
    if (model := runner.function.definition.model) and not model.has_errors:
        return runner.usual_errordef if runner.errordef_is_given else None
    return 1.0


def count_residuals(runner: Runner) -> None:
    """Call for them once, if that is the only way to learn their number."""
    function = runner.function
    if function.has_residuals and function.residual_count is None and not function.definition.model:
        with runner.running() as fit:
            if function.has_residuals:  # binding may have found it a mere namesake
                function.residuals(fit.objective.completed(fit.parameters.values_within_limits()))


def doubts_of_goodness(runner: Runner) -> Iterator[Finding]:
    if goodness := goodness_of(runner):
        model = runner.function.definition.model
        yield from poor_fit(
            goodness, is_sure=bool(model), sparse_bins=model.sparse_rows if model else 0
        )
