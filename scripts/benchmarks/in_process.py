"""Fits that are timed inside this process."""

from __future__ import annotations

import functools
import os
import signal
import traceback
from collections import Counter
from collections.abc import Callable
from types import FrameType

import problems
from contestants import our_fit, their_fit
from problems import Problem
from timing import print_heading, print_race, race

import minuit_shell

_SECONDS_EACH = 2.0
_TICK, _TICKS = 0.001, 4000


def cheap_fits() -> None:
    for title, ceiling, group in [
        ("Trivial FCN, 2 parameters", 1.7, problems.trivial()),
        ("numpy chi-square, 1,000 points, 5 parameters", 1.15, problems.chi_squares()),
        ("Cheap numpy FCN, 50 parameters", 1.0, problems.wide(50)),
        ("The same with fcn_many", 0.33, problems.batched(50)),
    ]:
        print_heading(title, ceiling)
        for problem in group:
            calls = _calls_to_same_minimum(problem)
            rivals = (functools.partial(fit, problem) for fit in (our_fit, their_fit))
            print_race(problem.title, race(*rivals, _SECONDS_EACH), calls)


def _calls_to_same_minimum(problem: Problem) -> tuple[int, int]:
    """A fit that went wrong might be quick. This also warms both programs up."""
    ours, theirs = our_fit(problem), their_fit(problem)
    if not (ours.covariance_status == 3 and theirs.valid and abs(ours.fval - theirs.fval) < 1e-3):
        raise SystemExit(f"{problem.title}: the two programs do not reach the same minimum")
    return ours.nfcn, theirs.nfcn


def minos() -> None:
    print_heading("The fit, then MINOS on all of 20 parameters")
    for problem in problems.wide(20):
        rivals = [functools.partial(_with_minos, fit, problem) for fit in (our_fit, their_fit)]
        calls = tuple(rival() for rival in rivals)
        print_race(problem.title, race(*rivals, _SECONDS_EACH), calls)


def _with_minos(fit: problems.Function, problem: Problem) -> int:
    fitted = fit(problem)
    fitted.minos()
    return fitted.nfcn


def profile() -> None:
    for problem in (problems.trivial()[0], problems.chi_squares()[0]):
        ticks = _sample(functools.partial(our_fit, problem))
        print(f"\nWhere our time goes: {problem.title}")
        for module, count in ticks.most_common(12):
            print(f"  {module:24}{count / ticks.total():6.0%}")


def _sample(work: Callable[[], object]) -> Counter[str]:
    """Look at the stack now and then. A tracing profiler would magnify our many small calls."""
    package = os.path.dirname(minuit_shell.__file__)
    ticks: Counter[str] = Counter()

    def note(_: int, frame: FrameType | None) -> None:
        paths = (caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame))
        if path := next((p for p in paths if p.startswith((package, problems.__file__))), None):
            ticks["the FCN" if path == problems.__file__ else os.path.relpath(path, package)] += 1

    signal.signal(signal.SIGALRM, note)
    signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        while ticks.total() < _TICKS:
            work()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return ticks
