"""Fits that are timed inside this process."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Iterator

import problems
from contestants import our_fit, their_fit
from problems import Problem
from timing import Race, Row, race, summary


def _race(ours: Callable[[], object], theirs: Callable[[], object]) -> Race:
    return race(ours, theirs, 2.0, time.thread_time)


def cheap_fits() -> Iterator[Row]:
    chi_square = "numpy chi-square, 1,000 points, 5 parameters"
    yield _beside_iminuit("Trivial FCN, 2 parameters", problems.trivial())
    yield _beside_iminuit(chi_square, problems.chi_squares())
    races = {p.title: _race(lambda p=p: our_fit(p), _bare_calls(p)) for p in problems.chi_squares()}
    yield summary("The same chi-square", "its calls in a bare loop", races)
    yield _beside_iminuit("Cheap numpy FCN, 50 parameters", problems.wide(50))
    yield _beside_iminuit("The same with `fcn_many`", problems.batched(50))


def _beside_iminuit(work: str, group: list[Problem]) -> Row:
    races = {}
    for problem in group:
        ours, theirs = _calls_to_same_minimum(problem)
        rivals = (functools.partial(fit, problem) for fit in (our_fit, their_fit))
        races[f"{problem.title} ({ours} / {theirs} calls)"] = _race(*rivals)
    return summary(work, "iminuit", races)


def _calls_to_same_minimum(problem: Problem) -> tuple[int, int]:
    """A fit that went wrong might be quick. This also warms both programs up."""
    ours, theirs = our_fit(problem), their_fit(problem)
    if not (ours.covariance_status == 3 and theirs.valid and abs(ours.fval - theirs.fval) < 1e-3):
        raise SystemExit(f"{problem.title}: the two programs do not reach the same minimum")
    return ours.nfcn, theirs.nfcn


def minos() -> Iterator[Row]:
    races = {
        problem.title: _race(
            *(functools.partial(_with_minos, fit, problem) for fit in (our_fit, their_fit))
        )
        for problem in problems.wide(20)
    }
    yield summary("20 parameters, with MINOS on all", "iminuit", races)


def _with_minos(fit: problems.Function, problem: Problem) -> None:
    fit(problem).minos()


def _bare_calls(problem: Problem) -> Callable[[], None]:
    """What an engine of no cost would take: our calls again, in a loop."""
    calls = []

    @functools.wraps(problem.fcn)
    def record(*arguments):
        calls.append(arguments)
        return problem.fcn(*arguments)

    def repeat() -> None:
        for arguments in calls:
            problem.fcn(*arguments)

    our_fit(problem._replace(fcn=record))
    return repeat
