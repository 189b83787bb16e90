import json
import os
import shutil
import subprocess

import pytest

from tests.support import COMMAND, DATA, ROOT, Outcome

_UNWANTED = ("FFLAGS", "CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS", "PYTHONDONTWRITEBYTECODE")


@pytest.fixture(scope="session")
def environment(tmp_path_factory):
    """One cache for all, so that each program is compiled once."""
    if not shutil.which("gfortran"):
        pytest.skip("gfortran is not installed")
    inherited = {name: value for name, value in os.environ.items() if name not in _UNWANTED}
    cache = str(tmp_path_factory.mktemp("cache"))
    return inherited | {
        "XDG_CACHE_HOME": cache,
        "PYTHONPYCACHEPREFIX": cache,
        "PYTHONPATH": str(ROOT),
    }


@pytest.fixture
def program(folder, environment):
    """Run the command in a process of its own, since a program's code and units stay loaded."""
    for source in (*(DATA / "programs").glob("*.*"), *(ROOT / "commands").glob("absorber.*")):
        shutil.copy(source, folder)

    def run(*arguments, stdin="", **variables):
        report = folder / "result.json"
        report.unlink(missing_ok=True)
        given = {"input": stdin.encode() if isinstance(stdin, str) else stdin}
        done = subprocess.run(
            [*COMMAND, "--json", report, *arguments],
            env=environment | variables,
            capture_output=True,
            timeout=120,
            **({"stdin": stdin} if hasattr(stdin, "read") else given),
        )
        stdout, stderr = done.stdout.decode(), done.stderr.decode()
        assert "internal error" not in stderr, stderr
        assert "Traceback" not in stderr, stderr
        result = json.loads(report.read_text()) if report.exists() else None
        return Outcome(done.returncode, stdout, stderr, result)

    return run
