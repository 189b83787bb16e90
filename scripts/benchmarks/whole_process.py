"""Jobs that are timed from the start of a process to its end."""

from __future__ import annotations

import compileall
import functools
import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import problems
from timing import Race, Row, duration, print_row, print_shares, race, summary

import minuit_shell

HERE = Path(__file__).resolve().parent
_EXAMPLES = HERE.parents[1] / "commands"
COMMAND = Path(sys.executable).with_name("minuit-shell")
_SIZE = 12
_WORKERS_TITLE = f"5 ms of Python a call, {_SIZE} parameters, 2 workers"

_COSTLY_FCN = """
import sys
sys.path.insert(0, {folder!r})
import problems
problem = problems.costly(problems.wide({size})[{index}], {turns})
fcn = problem.fcn
"""
_LOGGING = """
import time
log = open("calls.log", "a", buffering=1)
def fcn(x):
    began, value = time.time(), problem.fcn(x)
    log.write("%r %r\\n" % (began, time.time()))
    return value
"""
_OCCUPATIONS = ("no call under way", "one call under way", "two calls under way")
_THEIR_JOB = "import costly, contestants; contestants.their_fit(costly.problem)"


def run(*words: object, folder: Path = HERE, environment: dict[str, str] | None = None) -> str:
    command = list(map(str, words))
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=True
    ).stdout


def compile_package() -> None:
    """pip has done this for numpy and iminuit, but does not for an editable install."""
    compileall.compile_dir(Path(minuit_shell.__file__).parent, quiet=1)


def start_up() -> Iterator[Row]:
    compile_package()
    numpy = functools.partial(run, sys.executable, "-c", "import numpy")
    races = {
        name: race(functools.partial(run, COMMAND, _EXAMPLES / name), numpy, 6.0)
        for name in ("rosenbrock.mnc", "peak.mnc")
    }
    yield summary("A small batch job", "`import numpy`", races)


def workers() -> Iterator[Row]:
    races = {title: _race_with_workers(folder) for title, folder in _costly_jobs(_COSTLY_FCN)}
    yield summary(_WORKERS_TITLE, "iminuit", races)


def profile_workers() -> None:
    """Have every call note its time, and divide the job by how many calls were under way."""
    columns, lengths = {}, []
    for title, folder in _costly_jobs(_COSTLY_FCN + _LOGGING):
        start = time.time()
        _our_job(folder)
        end = time.time()
        log = (folder / "calls.log").read_text().splitlines()
        calls = [(float(began), float(ended)) for began, ended in map(str.split, log)]
        columns[title] = _phases(start, calls, end)
        lengths.append(_call_lengths(calls))
    print_shares(_WORKERS_TITLE, columns)
    print_row("a call alone / beside another, ms", *lengths)


def _call_lengths(calls: list[tuple[float, float]]) -> str:
    """Two virtual cores may be one real one, and then slow each other."""
    alone, beside = [], []
    for began, ended in calls:
        overlapping = sum(began < other_end and other < ended for other, other_end in calls)
        (alone if overlapping == 1 else beside).append(1e3 * (ended - began))
    return " / ".join(f"{statistics.median(kind):.1f}" for kind in (alone, beside) if kind)


def _phases(start: float, calls: list[tuple[float, float]], end: float) -> Counter[str]:
    changes = sorted(change for began, ended in calls for change in ((began, 1), (ended, -1)))
    seconds = Counter(dict.fromkeys(_OCCUPATIONS, 0.0))
    under_way = 0
    for (earlier, change), (later, _) in itertools.pairwise(changes):
        under_way += change
        seconds[_OCCUPATIONS[min(under_way, 2)]] += later - earlier
    seconds["before the first call"] = changes[0][0] - start
    seconds["after the last call"] = end - changes[-1][0]
    return seconds


def _costly_jobs(module: str) -> Iterator[tuple[str, Path]]:
    """Each problem's title, and a folder that holds its FCN and its command file."""
    compile_package()
    trial = 100_000
    seconds = min(duration(lambda: problems.toil(trial)) for _ in range(50))
    turns = round(trial * problems.COSTLY_CALL / seconds)
    for index, problem in enumerate(problems.wide(_SIZE)):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            fcn = module.format(folder=str(HERE), size=_SIZE, index=index, turns=turns)
            (folder / "costly.py").write_text(fcn)
            (folder / "fit.mnc").write_text(_command_file(problem))
            yield problem.title, folder


def _command_file(problem: problems.Problem) -> str:
    cards = [f"{n} 'x{n}' {value} {problem.step}" for n, value in enumerate(problem.start, 1)]
    return "\n".join([problem.title, *cards, "", "MIGRAD", "HESSE", ""])


def _our_job(folder: Path) -> None:
    options = "--workers", 2, "--fcn", "costly.py"
    run(COMMAND, *options, "fit.mnc", folder=folder)


def _race_with_workers(folder: Path) -> Race:
    theirs = functools.partial(run, sys.executable, "-c", _THEIR_JOB, folder=folder)
    return race(lambda: _our_job(folder), theirs, seconds=0)
