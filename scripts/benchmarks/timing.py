"""Timing two rivals fairly, and printing the comparison."""

from __future__ import annotations

import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

_LEAST_ROUNDS = 5

Clock = Callable[[], float]
Row = Sequence[str]  # of a table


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


def summary(work: str, rival: str, races: dict[str, Race]) -> Row:
    """One row for a kind of work, with the range over its problems. Each goes to standard error."""
    for title, (ours, theirs, ratio) in races.items():
        print(f"{work}, {title}: {_ms(ours)} / {_ms(theirs)} ms, {ratio:.3f}", file=sys.stderr)
    ours, theirs, ratios = map(sorted, zip(*races.values(), strict=True))
    cells = map(_ms, ours), map(_ms, theirs), (f"{ratio:.2f}" for ratio in ratios)
    own_time, other_time, ratio = map(_range, cells)
    return work, own_time, rival, other_time, ratio


def _ms(seconds: float) -> str:
    return f"{1e3 * seconds:,.{2 if seconds < 0.01 else 1 if seconds < 0.1 else 0}f}"


def _range(ascending: Iterable[str]) -> str:
    least, *others = dict.fromkeys(ascending)
    return f"{least}–{others[-1]}" if others else least


def print_table_head(title: str, *columns: str) -> None:
    print()
    print_row(title, *columns)
    print("|---|" + "--:|" * len(columns))


def print_row(*cells: str) -> None:
    print(markdown(cells), flush=True)


def markdown(cells: Row) -> str:
    return f"| {' | '.join(cells)} |"


def print_heading(title: str, ceiling: float, rival: str = "iminuit") -> None:
    calls = ["Calls, ours / iminuit's"] if rival == "iminuit" else []
    print_table_head(title, "Ours, ms", f"{rival}, ms", f"Ratio (aim {ceiling})", *calls)


def print_race(title: str, result: Race, calls: tuple[int, ...]) -> None:
    counts = [" / ".join(map(str, calls))] if calls else []
    print_row(title, _ms(result.ours), _ms(result.theirs), f"{result.ratio:.2f}", *counts)


def print_shares(title: str, columns: dict[str, Counter[str]]) -> None:
    """Each column's parts, as shares of its total."""
    print_table_head(title, *columns)
    for part in next(iter(columns.values())):
        shares = (column[part] / column.total() for column in columns.values())
        print_row(part, *(f"{100 * share:.0f} %" for share in shares))
