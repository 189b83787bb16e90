"""Jobs that are timed from the start of a process to its end."""

from __future__ import annotations

import compileall
import functools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import problems
from timing import duration, print_heading, print_race, race

import minuit_shell

HERE = Path(__file__).resolve().parent
_EXAMPLES = HERE.parents[1] / "commands"
_COMMAND = Path(sys.executable).with_name("minuit-shell")
_SIZE = 12

_COSTLY_FCN = """
import sys
sys.path.insert(0, {folder!r})
import problems
problem = problems.costly(problems.wide({size})[{index}], {turns})
fcn = problem.fcn
"""
_THEIR_JOB = "import costly, contestants; print(contestants.their_fit(costly.problem).nfcn)"


def run(*words: object, folder: Path = HERE) -> str:
    command = list(map(str, words))
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


def _compile_package() -> None:
    """pip has done this for numpy and iminuit, but does not for an editable install."""
    compileall.compile_dir(Path(minuit_shell.__file__).parent, quiet=1)


def start_up() -> None:
    _compile_package()
    print_heading('A small batch job, over python -c "import numpy"', 1.8, rival="numpy")
    for name in ("rosenbrock.mnc", "peak.mnc"):
        job = functools.partial(run, _COMMAND, _EXAMPLES / name)
        print_race(name, race(job, lambda: run(sys.executable, "-c", "import numpy"), 6.0), ())


def workers() -> None:
    _compile_package()
    trial = 100_000
    seconds = min(duration(lambda: problems.toil(trial)) for _ in range(50))
    turns = round(trial * problems.COSTLY_CALL / seconds)
    print_heading(f"5 ms of pure Python per call, {_SIZE} parameters, 2 workers", 0.7)
    for index, problem in enumerate(problems.wide(_SIZE)):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            fcn = _COSTLY_FCN.format(folder=str(HERE), size=_SIZE, index=index, turns=turns)
            (folder / "costly.py").write_text(fcn)
            (folder / "fit.mnc").write_text(_command_file(problem))
            _race_with_workers(problem.title, folder)


def _command_file(problem: problems.Problem) -> str:
    cards = [f"{n} 'x{n}' {value} {problem.step}" for n, value in enumerate(problem.start, 1)]
    return "\n".join([problem.title, *cards, "", "MIGRAD", "HESSE", ""])


def _race_with_workers(title: str, folder: Path) -> None:
    options = "--workers", 2, "--fcn", "costly.py", "--json", "fit.json"
    their_calls = []
    result = race(
        lambda: run(_COMMAND, *options, "fit.mnc", folder=folder),
        lambda: their_calls.append(int(run(sys.executable, "-c", _THEIR_JOB, folder=folder))),
        seconds=0,
    )
    our_calls = json.loads((folder / "fit.json").read_text())["nfcn"]
    print_race(title, result, (our_calls, their_calls[0]))
