"""How our cost grows with the number of parameters, and should shrink with that of workers."""

from __future__ import annotations

import math
import statistics
import sys
import time

import numpy as np
import problems
from contestants import our_start
from problems import Problem
from timing import duration
from whole_process import run

from minuit_shell.engine.events import MigradIteration

_SIZES = (50, 100, 200, 500)
_TEAMS = (2, 16, 256)
_HESSE_JOB = """
import resource, contestants, problems
contestants.our_start(problems.{group}(500)[0]).hesse()
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
_RSS_PER_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024


class Stopwatch:
    """An FCN that keeps count of the time spent in it."""

    def __init__(self, fcn: problems.Function) -> None:
        self._fcn = fcn
        self.seconds = 0.0

    def __call__(self, x):
        start = time.perf_counter()
        value = self._fcn(x)
        self.seconds += time.perf_counter() - start
        return value


def growth() -> None:
    print("\nEngine time per MIGRAD iteration, without the FCN's (chain)")
    print(f"  {'parameters':>10}{'ms':>10}{'exponent from the row above':>30}")
    earlier = None
    for size in _SIZES:
        seconds = statistics.median(_iteration_time(problems.wide(size)[0]) for _ in range(9))
        power = math.log(seconds / earlier[1], size / earlier[0]) if earlier else None
        print(f"  {size:10}{1e3 * seconds:10.2f}" + (f"{power:30.2f}" if power else ""))
        earlier = size, seconds
    print("\nPeak memory of a process that runs HESSE on 500 parameters")
    for title, group in (("fcn", "wide"), ("fcn_many", "batched")):
        peak = int(run(sys.executable, "-c", _HESSE_JOB.format(group=group)))
        print(f"  {title:10}{peak / _RSS_PER_MEGABYTE:10.0f} MB")


def _iteration_time(problem: Problem) -> float:
    fcn = Stopwatch(problem.fcn)
    session = our_start(problem._replace(fcn=fcn))
    session.strategy = 0  # no HESSE at the end
    marks = []

    def mark(event: object) -> None:
        if isinstance(event, MigradIteration):
            marks.append(time.perf_counter() - fcn.seconds)

    session.messages.listeners.append(mark)
    session.migrad()
    return (marks[-1] - marks[0]) / (len(marks) - 1)


def estimate() -> None:
    print("\nESTIMATE: speed-up of MIGRAD and HESSE at 5 ms a call, with no cost of transport")
    teams = "".join(f"{f'{team} workers':>13}" for team in _TEAMS)
    print(f"  {'parameters':>10}{'calls':>9}{'serial share':>14}{teams}")
    for size in (12, 50, 500):
        serial, batches, calls = _division_of_work(problems.wide(size)[0])
        times = [serial + problems.COSTLY_CALL * _waves(batches, team) for team in (1, *_TEAMS)]
        gains = "".join(f"{times[0] / seconds:13.1f}" for seconds in times[1:])
        print(f"  {size:10}{calls:9}{serial / times[0]:14.2%}{gains}")


def _waves(batches: list[int], team: int) -> int:
    """A batch lasts as long as the most calls that any one worker makes."""
    return sum(math.ceil(points / team) for points in batches)


def _division_of_work(problem: Problem) -> tuple[float, list[int], int]:
    """The seconds that no worker can share, the size of each batch, and the number of calls."""
    fcn, batches = Stopwatch(problem.fcn), []

    def in_place_of_workers(points: np.ndarray) -> np.ndarray:
        batches.append(len(points))
        return fcn(points)

    session = our_start(problem)
    session.runner.function.spreader = in_place_of_workers
    engine = duration(lambda: (session.migrad(), session.hesse())) - fcn.seconds
    alone = session.nfcn - sum(batches)
    return engine + alone * problems.COSTLY_CALL, batches, session.nfcn
