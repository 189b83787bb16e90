"""A Fortran selection function beside the same cut as a formula, and a chain's memory."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import print_heading, print_race, print_row, print_table_head, race
from whole_process import run

from minuit_shell.hbook.booked_ntuples import RowWiseNtuple
from minuit_shell.hbook.writing.output import OutputFile

_ROWS = 1_000_000
_FORMULA = "(x-5.)**2+y**2<4..and.k>0.5"
_FUNCTION = """\
      real function inside()
      include ?
      inside = 0.
      if ((x-5.)**2+y**2.lt.4. .and. k.gt.0.5) inside = 1.
      end
"""
_PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run([sys.executable, "-m", "minuit_shell", "job.kumac"], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_RSS_PER_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024


def selections() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_events(folder / "events.hbook")
        (folder / "inside.f").write_text(_FUNCTION)
        _times(folder)
        _memory(folder)


def _write_events(path: Path) -> None:
    ntuple = RowWiseNtuple("events", ["X", "Y", "W", "K"])
    ntuple.append(np.random.default_rng(1).normal([5, 0, 1, 3], [1.5, 2, 0.3, 2], (_ROWS, 4)))
    with OutputFile.create(str(path), "EVENTS", 1024) as file:
        file.write(10, ntuple, "/")


def _job(selection: str, members: int = 1, projections: int = 1) -> str:
    lines = ["chain all events.hbook"] * members + ["1d 1 'x' 100 0 10"]
    lines += [f"nt/project 1 //all/10.x {selection}"] * projections
    return "\n".join([*lines, "message $hinfo(1,'entries')", ""])


def _times(folder: Path) -> None:
    def project(macro: str) -> str:
        return run(sys.executable, "-m", "minuit_shell", macro, folder=folder)

    print_heading("A selection function on 1,000,000 rows, whole job", 3, rival="formula")
    for projections in (1, 20):
        (folder / "function.kumac").write_text(_job("inside.f", projections=projections))
        (folder / "formula.kumac").write_text(_job(_FORMULA, projections=projections))
        assert project("function.kumac") == project("formula.kumac")  # which also compiles it
        result = race(lambda: project("function.kumac"), lambda: project("formula.kumac"), 5)
        print_race(f"NTUPLE/PROJECT, {projections} times", result, ())


def _memory(folder: Path) -> None:
    print_table_head("Files of 1,000,000 rows in the chain", "Peak memory, MB")
    for members in (2, 8, 32):
        (folder / "job.kumac").write_text(_job("inside.f", members))
        peak = int(run(sys.executable, "-c", _PEAK_MEMORY, folder=folder).split()[-1])
        print_row(str(members), f"{peak / _RSS_PER_MEGABYTE:.0f}")
