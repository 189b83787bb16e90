"""No output replaces a file that the run has read."""

import json
import os
import subprocess

import pytest

from tests.support import COMMAND, ROOT

FILES = {
    "model.py": "import goal\nSHIFT = float(open('shift.txt').read())\n"
    "def fcn(a=1.0):\n    return (a - goal.AT - SHIFT) ** 2\n",
    "goal.py": "AT = 2\n",
    "shift.txt": "1\n",
    "more.mnc": "MIGRAD\n",
    "fit.mnc": "FCN model.py\nSET INPUT more.mnc\nHESSE\n",
}


@pytest.fixture(autouse=True)
def _inputs(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)
    os.link(folder / "model.py", folder / "twin.py")


@pytest.mark.parametrize("name", ["model.py", "twin.py", "goal.py", "shift.txt", "more.mnc"])
@pytest.mark.parametrize("way", ["--json", "--checkpoint", "SAVE", "JOURNAL", "SET OUTPUT"])
def test_an_input_is_refused_as_an_output(cli, folder, way, name):
    outcome = cli("fit.mnc", *([way, name] if way[0] == "-" else ["-c", f"{way} {name}"]))
    assert outcome.status == 1
    assert "overwrit" in outcome.stderr
    assert {name: (folder / name).read_text() for name in FILES} == FILES


def test_the_result_is_kept_under_another_name(cli, folder):
    assert "shift.txt.1.json instead" in cli("fit.mnc", "--json", "shift.txt").stderr
    kept = json.loads((folder / "shift.txt.1.json").read_text())
    assert kept["parameters"][0]["value"] == pytest.approx(3, abs=0.01)


def test_a_save_file_that_was_loaded_may_be_brought_up_to_date(cli):
    cli("fit.mnc", "-c", "SAVE fit.sav")
    again = cli("--fcn", "model.py", "-c", "LOAD fit.sav", "-c", "FIX a", "-c", "SAVE fit.sav")
    assert again.status == 0
    assert cli("-c", "LOAD fit.sav").parameter("a")["state"] == "fixed"


def test_a_picture_is_written_whatever_backend_the_environment_names(folder):
    environment = os.environ | {"MPLBACKEND": "no such backend", "PYTHONPATH": str(ROOT)}
    words = [*COMMAND, "fit.mnc", "-c", "PLOT CORRELATIONS map.svg"]
    assert subprocess.run(words, env=environment, capture_output=True).returncode == 0
    assert "<svg" in (folder / "map.svg").read_text()
