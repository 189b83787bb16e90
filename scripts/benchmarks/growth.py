"""How our cost grows with the number of parameters, and should shrink with that of workers."""

from __future__ import annotations

import math
import statistics
import sys
import time
from collections.abc import Iterator

import numpy as np
import problems
from contestants import our_start
from problems import Problem
from timing import Row, duration
from whole_process import run

from minuit_shell.engine.events import MigradIteration

_SIZES = (50, 100, 200, 500)
TEAMS = (2, 16, 256)
# A process starts with its parent's peak, so a small one stands between.
_HESSE_JOB = """
import resource, subprocess, sys
job = "import contestants, problems; contestants.our_start(problems.{group}({size})[0]).hesse()"
subprocess.run([sys.executable, "-c", job], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_RSS_PER_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024


class Stopwatch:
    """An FCN that keeps count of the time spent in it."""

    def __init__(self, fcn: problems.Function) -> None:
        self._fcn = fcn
        self.seconds = 0.0

    def __call__(self, x):
        start = time.thread_time()
        value = self._fcn(x)
        self.seconds += time.thread_time() - start
        return value


def growth() -> Iterator[Row]:
    for size in _SIZES:
        seconds = statistics.median(_iteration_time(problems.wide(size)[0]) for _ in range(9))
        jobs = (_HESSE_JOB.format(group=group, size=size) for group in ("wide", "batched"))
        peak = max(int(run(sys.executable, "-c", job)) for job in jobs)
        yield str(size), f"{1e3 * seconds:.2f}", f"{peak / _RSS_PER_MEGABYTE:.0f}"


def _iteration_time(problem: Problem) -> float:
    fcn = Stopwatch(problem.fcn)
    session = our_start(problem._replace(fcn=fcn))
    session.strategy = 0  # no HESSE at the end
    marks = []

    def mark(event: object) -> None:
        if isinstance(event, MigradIteration):
            marks.append(time.thread_time() - fcn.seconds)

    session.messages.listeners.append(mark)
    session.migrad()
    return (marks[-1] - marks[0]) / (len(marks) - 1)


def estimate() -> Iterator[Row]:
    for size in (12, 50, 500):
        serial, batches, calls = _division_of_work(problems.wide(size)[0])
        times = [serial + problems.COSTLY_CALL * _waves(batches, team) for team in (1, *TEAMS)]
        gains = (f"{times[0] / seconds:.1f}" for seconds in times[1:])
        yield str(size), f"{calls:,}", f"{100 * serial / times[0]:.2f} %", *gains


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
    engine = duration(lambda: (session.migrad(), session.hesse()), time.thread_time) - fcn.seconds
    alone = session.nfcn - sum(batches)
    return engine + alone * problems.COSTLY_CALL, batches, session.nfcn
