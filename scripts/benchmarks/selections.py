"""A Fortran selection function beside the same cut as a formula, and a chain's memory."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from timing import print_heading, print_race, print_row, print_table_head, race
from whole_process import run

from minuit_shell import Session
from minuit_shell.hbook.booked_ntuples import RowWiseNtuple
from minuit_shell.hbook.writing.output import OutputFile
from minuit_shell.paw.commands import start_paw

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
        with OutputFile.create(str(folder / "events.hbook")) as file:
            file.write(10, _events())
        (folder / "inside.f").write_text(_FUNCTION)
        print_heading("NTUPLE/PROJECT of 1,000,000 rows through a function", 3, rival="formula")
        _time_command(folder)
        _time_job(folder)
        _memory(folder)


def _events() -> RowWiseNtuple:
    ntuple = RowWiseNtuple("events", ["X", "Y", "W", "K"])
    ntuple.append(np.random.default_rng(1).normal([5, 0, 1, 3], [1.5, 2, 0.3, 2], (_ROWS, 4)))
    return ntuple


def _job(selection: str, members: int = 1) -> str:
    chain = "chain all events.hbook\n" * members
    return f"{chain}1d 1 x 100 0 10\nnt/project 1 //all/10.x {selection}\nmess $hinfo(1,'entries')"


def _time_command(folder: Path) -> None:
    paw = start_paw(Session().shell)
    paw.store.put(10, _events())
    paw.execute("1d 1 x 100 0 10")
    function, formula = (
        partial(paw.execute, f"nt/project 1 10.x {cut}") for cut in (folder / "inside.f", _FORMULA)
    )
    function()  # which compiles it
    print_race("The command alone, on rows in memory", race(function, formula, 3), ())
    paw.close()


def _time_job(folder: Path) -> None:
    def job(name: str, selection: str) -> Callable[[], str]:
        (folder / name).write_text(_job(selection))
        return partial(run, sys.executable, "-m", "minuit_shell", name, folder=folder)

    function, formula = job("function.kumac", "inside.f"), job("formula.kumac", _FORMULA)
    assert function() == formula()
    print_race("A whole job, on rows in a file", race(function, formula, 3), ())


def _memory(folder: Path) -> None:
    print_table_head("Files of 1,000,000 rows in the chain", "Peak memory, MB")
    for members in (2, 20):
        (folder / "job.kumac").write_text(_job("inside.f", members))
        peak = int(run(sys.executable, "-c", _PEAK_MEMORY, folder=folder).split()[-1])
        print_row(str(members), f"{peak / _RSS_PER_MEGABYTE:.0f}")
