"""Timing two rivals fairly, and printing the comparison."""

from __future__ import annotations

import statistics
import time
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

_LEAST_ROUNDS = 3


class Race(NamedTuple):
    """Median times in seconds, and the median of the ratios of neighbouring runs."""

    ours: float
    theirs: float
    ratio: float


def race(ours: Callable[[], object], theirs: Callable[[], object], seconds: float) -> Race:
    """Run the two alternately, so that whatever else the machine does slows both alike."""
    rounds: list[tuple[float, float]] = []
    end = time.perf_counter() + seconds
    while len(rounds) < _LEAST_ROUNDS or time.perf_counter() < end:
        rounds.append((duration(ours), duration(theirs)))
    columns = [*zip(*rounds, strict=True), [first / second for first, second in rounds]]
    return Race(*map(statistics.median, columns))


def duration(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def print_heading(title: str, ceiling: float | None = None, rival: str = "iminuit") -> None:
    print(f"\n{title}" + (f" (ceiling {ceiling})" if ceiling else ""))
    print(f"  {'':24}{'ours, ms':>10}{rival + ', ms':>13}{'ratio':>8}   calls")


def print_race(title: str, result: Race, calls: tuple[int, ...]) -> None:
    times = f"{1e3 * result.ours:10.2f}{1e3 * result.theirs:13.2f}{result.ratio:8.2f}"
    print(f"  {title:24}{times}   {' / '.join(map(str, calls))}", flush=True)


def print_shares(title: str, columns: dict[str, Counter[str]]) -> None:
    """A Markdown table, for docs/speed.md, of each column's parts as shares of its total."""
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for part in dict.fromkeys(part for column in columns.values() for part in column):
        shares = (f"{100 * column[part] / column.total():.0f} %" for column in columns.values())
        print(f"| {part} | {' | '.join(shares)} |", flush=True)
