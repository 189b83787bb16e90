"""TOYS: data sets drawn from the fitted model, each fitted as the data were."""

import contextlib
import math
import time
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.events import Advance
from minuit_shell.engine.results import Quality
from minuit_shell.errors import InputError
from minuit_shell.fcn.blas import one_blas_thread
from minuit_shell.fcn.function import Definition, make_function
from minuit_shell.models.costs import model_of
from minuit_shell.models.samples import Sample
from minuit_shell.models.starts import variance_of
from minuit_shell.session.dataset import ToyParameter, Toys
from minuit_shell.session.goodness import freedom_of, given_variance
from minuit_shell.session.model_function import ModelFunction, ModelGuard, columns_of
from minuit_shell.session.result import Problem
from minuit_shell.session.session import FitSession
from minuit_shell.session.starts import Start
from minuit_shell.workers.calls import Share, Team, in_order

MOST_TOYS = 10_000_000
_ROUND_SECONDS = 2.0  # of work that is handed out at once, and so may be lost to Ctrl-C
_FIRST_ROUND = 64


@dataclass
class _Experiment:
    """Called with a toy's number, it gives the misfit, the values and the errors; or NaNs."""

    sample: Sample
    columns: list[int]
    truth: Array
    variance: float
    starts: tuple[Start, ...]
    constraints: tuple[str, ...]
    strategy: int
    freedom: int | None  # if the errors are to be estimated from the scatter
    seed: int

    def __call__(self, number: Array) -> Array:
        # Each toy has random numbers of its own, so that it does not matter who fits it.
        random = np.random.default_rng([self.seed, int(number[0])])
        model = model_of(model_of(self.sample).drawn(self.truth, random, self.variance))
        session = FitSession(ModelFunction(model).definition())
        session.runner.guards.append(ModelGuard(session.runner))
        session.errordef, session.strategy = self.variance, self.strategy
        session.start_from(self.starts, constraints=self.constraints)
        session.minimize()
        session.hesse()
        result = session.result()
        values, errors = np.array([(p.value, p.error) for p in result.variables]).T
        if not result.valid or result.covariance_status is not Quality.ACCURATE:
            return np.full(1 + 2 * len(values), math.nan)
        if self.freedom:
            errors *= math.sqrt(result.fval / self.freedom / self.variance)
        fitted = session.readout.point()[self.columns]
        return np.array([model.misfit(fitted), *values, *errors])


def run_toys(session: FitSession, count: int, seed: int) -> Toys:
    """The session keeps the figures too: after Ctrl-C, those of the toys that were done."""
    runner = session.runner
    model = runner.function.definition.model
    if model is None:
        raise InputError("TOYS needs a model to draw data from; see HELP MODEL")
    if not (1 <= count <= MOST_TOYS and count % 1 == 0):
        raise InputError(f"the number of toys runs from 1 to {MOST_TOYS}, not {count}")
    if not (seed >= 0 and seed % 1 == 0):
        raise InputError(f"a seed is a whole number from 0 up, not {seed}")
    result = session.result()
    if Problem.NOT_MINIMISED in result.problems or not session.readout.free:
        raise InputError("TOYS draws from the fitted model; run MIGRAD first")
    if not math.isfinite(result.fval):
        raise InputError("the FCN is not finite here, so no data can be drawn")
    columns, given, freedom = columns_of(runner, model), given_variance(runner), freedom_of(runner)
    truth = session.readout.point()[columns]
    variance = given or variance_of(model, truth, model.rows - freedom)
    experiment = _Experiment(
        *(model.sample, columns, truth, variance, result.starts, result.constraints),
        *(session.strategy, None if given else max(freedom, 0), int(seed)),
    )
    outcomes: list[Array] = []
    team = session.workforce.team
    try:
        with one_blas_thread(), contextlib.closing(_outcomes(experiment, int(count), team)) as each:
            for outcome in each:
                outcomes.append(outcome)
                runner.fit.notify(Advance(len(outcomes), int(count)))
    finally:
        if outcomes:
            misfit = model.misfit(truth) if model.has_errors else None
            true = {parameter.name: parameter.value for parameter in result.variables}
            runner.toys = _summary(np.array(outcomes), true, misfit, int(seed))
    assert runner.toys is not None
    return runner.toys


def _outcomes(
    experiment: _Experiment, count: int, team: Team | None
) -> Generator[Array, None, None]:
    """In the order of their numbers."""
    numbers = np.arange(count, dtype=float)[:, np.newaxis]
    if team is None:
        yield from map(experiment, numbers)
        return
    function = make_function(Definition(experiment))
    team.prepare(function)
    done, size = 0, _FIRST_ROUND
    while done < count:
        began = time.monotonic()
        share = Share(numbers[done : done + size], [], wants_answers=True)
        with contextlib.closing(in_order(team.evaluate(share))) as outcomes:
            for _, outcome in outcomes:
                if outcome.error:
                    raise outcome.error
                done += 1
                yield outcome.answer
        size = max(int(size * _ROUND_SECONDS / (time.monotonic() - began)), _FIRST_ROUND)


@np.errstate(all="ignore")
def _summary(outcomes: Array, true: dict[str, float], misfit: float | None, seed: int) -> Toys:
    good = outcomes[np.isfinite(outcomes).all(axis=1)]
    count = np.float64(len(good))
    values, errors = np.split(good[:, 1:], 2, axis=1)
    offsets = values - list(true.values())
    pulls = offsets / errors
    means = pulls.sum(axis=0) / count
    figures = (
        offsets.sum(axis=0) / count,
        means,
        np.sqrt(((pulls - means) ** 2).sum(axis=0) / max(count - 1, 0)),
        (np.abs(offsets) <= errors).sum(axis=0) / count,
    )
    parameters = tuple(map(ToyParameter, true, *(figure.tolist() for figure in figures)))
    worse = None if misfit is None or not count else float((good[:, 0] >= misfit).mean())
    return Toys(len(outcomes), len(outcomes) - len(good), worse, parameters, seed)
