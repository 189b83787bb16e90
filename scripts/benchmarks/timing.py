"""Timing two rivals fairly, and printing the comparison."""

from __future__ import annotations

import statistics
import time
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

_LEAST_ROUNDS = 5

Clock = Callable[[], float]


class Race(NamedTuple):
    """Median times in seconds, and the median of the ratios of neighbouring runs."""

    ours: float
    theirs: float
    ratio: float


def race(
    ours: Callable[[], object],
    theirs: Callable[[], object],
    seconds: float,
    clock: Clock = time.perf_counter,
) -> Race:
    """Run the two alternately, so that whatever else the machine does slows both alike."""
    rounds: list[tuple[float, float]] = []
    end = time.perf_counter() + seconds
    while len(rounds) < _LEAST_ROUNDS or time.perf_counter() < end:
        rounds.append((duration(ours, clock), duration(theirs, clock)))
    columns = [*zip(*rounds, strict=True), [first / second for first, second in rounds]]
    return Race(*map(statistics.median, columns))


def duration(work: Callable[[], object], clock: Clock = time.perf_counter) -> float:
    start = clock()
    work()
    return clock() - start


def print_table_head(title: str, *columns: str) -> None:
    """Tables are Markdown, so that they go into docs/speed.md as they are."""
    print()
    print_row(title, *columns)
    print("|---|" + "--:|" * len(columns))


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_heading(title: str, ceiling: float | None = None, rival: str = "iminuit") -> None:
    ratio = f"Ratio (aim {ceiling})" if ceiling else "Ratio"
    calls = ["Calls, ours / iminuit's"] if rival == "iminuit" else []
    print_table_head(title, "Ours, ms", f"{rival}, ms", ratio, *calls)


def print_race(title: str, result: Race, calls: tuple[int, ...]) -> None:
    times = (f"{1e3 * seconds:.{2 if seconds < 0.1 else 0}f}" for seconds in result[:2])
    counts = [" / ".join(map(str, calls))] if calls else []
    print_row(title, *times, f"{result.ratio:.2f}", *counts)


def print_shares(title: str, columns: dict[str, Counter[str]]) -> None:
    """Each column's parts, as shares of its total."""
    print_table_head(title, *columns)
    for part in next(iter(columns.values())):
        shares = (column[part] / column.total() for column in columns.values())
        print_row(part, *(f"{100 * share:.0f} %" for share in shares))
