"""Running the product as a user does. The fixtures in conftest.py hand these out."""

import contextlib
import io
import json
import re
import signal
import sys
from dataclasses import dataclass
from pathlib import Path

from minuit_shell.cli.main import main

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, "-m", "minuit_shell"]

# χ² = ((a − 1)/0.5)² + ((b + 2)/2)² + 3, so a = 1 ± 0.5 and b = −2 ± 2.
BOWL = "def fcn(x):\n    return ((x[0] - 1) / 0.5) ** 2 + ((x[1] + 2) / 2) ** 2 + 3\n"
BOWL_HEADING = "Bowl\n1 'a' 0 0.1\n2 'b' 0 0.1\n\n"


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str
    result: dict | None

    def parameter(self, name):
        return next(p for p in self.result["parameters"] if p["name"] == name)


def run_main(arguments, report):
    """Run the command in this process, which is much quicker than starting another."""
    report = Path(report)
    report.unlink(missing_ok=True)
    stdout, stderr = io.StringIO(), io.StringIO()
    handlers = {number: signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGHUP)}
    try:
        with contextlib.redirect_stdout(stdout), contextlib.redirect_stderr(stderr):
            status = main(["--json", str(report), *map(str, arguments)])
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    assert "internal error" not in stderr.getvalue(), stderr.getvalue()
    result = json.loads(report.read_text()) if report.exists() else None
    return Outcome(status, stdout.getvalue(), stderr.getvalue(), result)


def blocks(markdown, language):
    """The fenced code blocks in one language."""
    return re.findall(rf"^```{language}\n(.*?)^```", markdown, re.DOTALL | re.MULTILINE)


def rosenbrock(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2
