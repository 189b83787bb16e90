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
from timing import print_heading, print_race, print_row, print_shares, race

import minuit_shell

_SECONDS_EACH = 2.0
_TICK, _TICKS = 0.001, 2000
_THE_FCN, _THE_REST = "the FCN", "the session: building it, `define`, events"
_PARTS = {
    "making the calls": ("function", "objective", "failures"),
    "derivatives along the axes": ("gradient", "probing"),
    "the point and the line search": ("fit", "bounds", "parameters", "line_search"),
    "MIGRAD's loop and matrix": ("migrad", "metric"),
    "HESSE and its matrix": ("hesse", "covariance", "eigenvalues"),
}
_PART_OF_FILE = {f"{module}.py": part for part, modules in _PARTS.items() for module in modules}


def _rows() -> list[tuple[str, float, list[Problem]]]:
    return [
        ("Trivial FCN, 2 parameters", 1.7, problems.trivial()),
        ("numpy chi-square, 1,000 points, 5 parameters", 1.15, problems.chi_squares()),
        ("Cheap numpy FCN, 50 parameters", 1.0, problems.wide(50)),
        ("The same with fcn_many", 0.33, problems.batched(50)),
    ]


def cheap_fits() -> None:
    for title, ceiling, group in _rows():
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
    for title, _, group in _rows():
        print_shares(title, {problem.title: _sample(problem) for problem in group})
        floors = (f"{_floor(problem):.2f}" for problem in group)
        print_row("our FCN calls alone, over iminuit's whole fit", *floors)


def _floor(problem: Problem) -> float:
    """The ratio that an engine of no cost would reach: our calls again, in a bare loop."""
    calls: list[Callable[[], object]] = []

    def recorded(function: problems.Function) -> problems.Function:
        @functools.wraps(function)
        def record(*arguments):
            calls.append(functools.partial(function, *arguments))
            return function(*arguments)

        return record

    fcn_many = problem.fcn_many and recorded(problem.fcn_many)
    our_fit(problem._replace(fcn=recorded(problem.fcn), fcn_many=fcn_many))
    return race(lambda: [call() for call in calls], lambda: their_fit(problem), 0.5).ratio


def _sample(problem: Problem) -> Counter[str]:
    """Look at the stack now and then. A tracing profiler would magnify our many small calls."""
    ticks = Counter(dict.fromkeys([_THE_FCN, *_PARTS, _THE_REST], 0))

    def note(_: int, frame: FrameType | None) -> None:
        paths = (caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame))
        if part := next(filter(None, map(_part_of, paths)), None):
            ticks[part] += 1

    our_fit(problem)
    signal.signal(signal.SIGALRM, note)
    signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        while ticks.total() < _TICKS:
            our_fit(problem)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return ticks


def _part_of(path: str) -> str | None:
    """None for numpy, the standard library and our arithmetic, which count with their callers."""
    if path == problems.__file__:
        return _THE_FCN
    if path.startswith(minuit_shell.__path__[0]) and not path.endswith("arithmetic.py"):
        return _PART_OF_FILE.get(os.path.basename(path), _THE_REST)
    return None
