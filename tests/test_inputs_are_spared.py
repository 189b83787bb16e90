"""No output replaces an input, whenever the run comes to read that."""

import os
from pathlib import Path

import pytest

from minuit_shell import InputError, Session

MODEL = "import numpy\ndef fcn(a=1.0):\n    return (a - numpy.loadtxt('target.txt')) ** 2\n"


@pytest.fixture(autouse=True)
def inputs(folder):
    files = {"model.py": MODEL, "target.txt": "3\n", "later.mnc": "HESSE\n"}
    for name, text in files.items():
        (folder / name).write_text(text)
    yield
    assert {name: (folder / name).read_text() for name in files} == files


@pytest.mark.parametrize("file", ["target.txt", "later.mnc"])
@pytest.mark.parametrize("output", ["--checkpoint|{}", "-c|SET OUTPUT {}"])
def test_a_file_that_is_read_after_it_was_replaced_is_put_back(cli, file, output):
    words = output.format(file).split("|")
    outcome = cli("--fcn", "model.py", *words, "-c", "MIGRAD", "-c", "RUN later.mnc")
    assert outcome.status == 1
    assert file in outcome.stderr


def test_a_later_file_of_the_command_line_is_an_input_from_the_start(cli):
    outcome = cli("--fcn", "model.py", "-c", "SAVE later.mnc", "later.mnc")
    assert "later.mnc is an input of this run" in outcome.stderr


@pytest.mark.parametrize("command", ["SAVE target.txt", "JOURNAL target.txt", "SET OUT later.mnc"])
def test_a_session_in_python_remembers_what_it_has_read(command):
    session = Session("model.py")
    session.execute("MIGRAD\nRUN later.mnc")
    with pytest.raises(InputError, match="would be overwritten"):
        session.execute(command)


def test_paths_in_one_execute_outlast_the_fcns_change_of_folder(folder):
    os.mkdir("inner")
    Path("moving.py").write_text(
        "import os\nos.chdir('inner')\ndef fcn(a=1.0):\n    return a * a\n"
    )
    Session().execute("FCN moving.py\nMIGRAD\nFCN\nSAVE fit.sav")
    assert (folder / "fit.sav").exists()
