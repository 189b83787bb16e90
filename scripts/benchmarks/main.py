"""Time minuit-shell beside iminuit and others, for the tables of docs/speed.md."""

from __future__ import annotations

import argparse
import os
import platform
import re
from pathlib import Path

import compiled
import formulas
import growth
import iminuit
import in_process
import numpy as np
import selections
import whole_process
from timing import Row, markdown

from minuit_shell.version import engine

_PAGE = Path(__file__).resolve().parents[2] / "docs" / "speed.md"
_TEAMS = [f"{team} workers" for team in growth.TEAMS]
# Each table's heading, and the parts that give its rows.
TABLES = {
    ("Work", "Ours, ms", "Beside", "Its ms", "Ratio"): {
        "cheap": in_process.cheap_fits,
        "minos": in_process.minos,
        "cfunc": compiled.cfunc,
        "workers": whole_process.workers,
        "start-up": whole_process.start_up,
        "fortran": compiled.fortran,
        "macro": compiled.macro,
    },
    ("Parameters", "An iteration, ms", "Peak memory, MB"): {"growth": growth.growth},
    ("Parameters", "Calls", "Serial share", *_TEAMS): {"estimate": growth.estimate},
}
# These print their own figures, and run only if they are named.
EXTRAS = {
    "formulas": formulas.formulas,
    "selections": selections.selections,
    "worker-phases": whole_process.profile_workers,
}


def main() -> None:
    usual = [name for parts in TABLES.values() for name in parts]
    known = ", ".join([*usual, *EXTRAS])
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {known}; by default, the tables")
    parser.add_argument("--write", action="store_true", help="put the rows into docs/speed.md")
    options = parser.parse_args()
    chosen = options.parts or usual
    if unknown := [name for name in chosen if name not in usual and name not in EXTRAS]:
        parser.error(f"there is no part {unknown[0]}; choose from {known}")
    print(
        f"The {engine()} engine, Python {platform.python_version()}, numpy {np.__version__}, "
        f"iminuit {iminuit.__version__}, {os.cpu_count()} cores ({platform.machine()}), "
        f"load {os.getloadavg()[0]:.1f}"
    )
    for heading, parts in TABLES.items():
        if rows := [row for name in parts if name in chosen for row in parts[name]()]:
            print("", markdown(heading), "|---" * len(heading) + "|", sep="\n")
            print(*map(markdown, rows), sep="\n", flush=True)
            if options.write:
                _write(heading, rows)
    for name in EXTRAS.keys() & chosen:
        EXTRAS[name]()


def _write(heading: Row, rows: list[Row]) -> None:
    """Each replaces the row with the same first cell, in the page's table of that heading."""
    before, head, rest = _PAGE.read_text().partition(markdown(heading))
    for row in rows:
        line = markdown(row)
        rest, found = re.subn(rf"(?m)^\| {re.escape(row[0])} \|.*", line, rest, count=1)
        if not found:
            raise SystemExit(f"{_PAGE} has no row for {row[0]}")
    _PAGE.write_text(before + head + rest)


if __name__ == "__main__":
    main()
