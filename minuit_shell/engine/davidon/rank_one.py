"""One iteration of the simpler method in the report's appendix: a full step, and no search."""

from minuit_shell.engine.davidon.metric import Metric
from minuit_shell.engine.davidon.sampling import Sample, Sampler

_MOST_CHANGE = 10.0  # the report's R: the determinant changes by at most this factor
_WILD_RISE = 10.0  # times the fall that the slope promised
_MOST_TRIES = 60


def iterate(sampler: Sampler, metric: Metric, start: Sample) -> Sample | None:
    """Return a lower sample, or None. A step uphill teaches the metric, but is not kept."""
    for _ in range(_MOST_TRIES):
        step, length = metric.newton_step(start.gradient)
        if not length > 0:
            break
        end = sampler.visit(start.point + step, start.value + _WILD_RISE * length)
        if end is None or (end.value >= start.value and step @ end.gradient <= 0):
            metric.scale(1 / _MOST_CHANGE)
            continue
        _update(metric, start, end, length)
        if end.value < start.value:
            return end
    return None


def _update(metric: Metric, start: Sample, end: Sample, length: float) -> None:
    """(3), by the rows of table (5). With N = ∇⁺H∇⁺ and M = ∇⁺H∇, each factor is 1 + aN."""
    step, r = end.point - start.point, _MOST_CHANGE
    onward, n = metric.newton_step(end.gradient)
    m = -float(step @ end.gradient)
    if not n > 0:
        return
    if not -n / (r - 1) <= m <= n * r / (r - 1):
        metric.stretch(onward, n, m / (m - n))  # maps the change of gradient onto the step
    elif m <= n / (r + 1):
        metric.stretch(onward, n, 1 / r)
    elif m >= n * r / (r + 1):
        metric.stretch(onward, n, r)
    # The middle row draws the iteration to M = N/2, where it learns nothing and crawls for
    # thousands of steps. So the rank-two update goes first, unlike in the report.
    elif not metric.dress(step, length, end.gradient - start.gradient):
        metric.stretch(onward, n, m / (n - m))
