"""An FCN module sees what it would see if it were run as a script."""

import os
import sys
from pathlib import Path

import pytest

from minuit_shell import FcnError, Session

AT_THE_TOP = "import data\ndef fcn(a=1.0):\n    return (a - data.TARGET) ** 2\n"
AT_EACH_CALL = "def fcn(a=1.0):\n    from data import TARGET\n    return (a - TARGET) ** 2\n"
BY_NAME = AT_THE_TOP.replace(
    "import data", "import importlib\ndata = importlib.import_module('data')"
)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def best(session):
    session.migrad()
    return round(session.values["a"], 2)


@pytest.mark.parametrize("model", [AT_THE_TOP, AT_EACH_CALL, BY_NAME])
def test_two_sessions_each_keep_their_own_neighbour(folder, model):
    write({"north/data.py": "TARGET = 2", "south/data.py": "TARGET = 7"})
    write({"north/model.py": model, "south/model.py": model})
    north, south = Session("north/model.py"), Session("south/model.py")
    assert (best(north), best(south)) == (2, 7)


@pytest.mark.parametrize(
    ("top", "lazy", "file"),
    [
        ("", "from tables import data", "tables/data.py"),
        ("import sys\nsys.path.insert(0, __file__[:-8] + 'lib')", "import data", "lib/data.py"),
    ],
)
def test_sessions_in_turn_keep_their_folders_on_the_path(folder, top, lazy, file):
    model = f"{top}\ndef fcn(a=1.0):\n    {lazy}\n    return (a - data.TARGET) ** 2\n"
    write({f"north/{file}": "TARGET = 2", f"south/{file}": "TARGET = 7"})
    write({"north/model.py": model, "south/model.py": model})
    north, south = Session("north/model.py"), Session("south/model.py")
    assert (best(north), best(south), best(north)) == (2, 7, 2)


def test_a_neighbour_that_only_another_fcn_has_is_missing(folder):
    write({"north/data.py": "TARGET = 2"})
    write({"north/model.py": AT_THE_TOP, "south/model.py": AT_EACH_CALL})
    south, _ = Session("south/model.py"), Session("north/model.py")
    with pytest.raises(FcnError, match="No module named 'data'"):
        south.migrad()


@pytest.mark.parametrize(
    ("files", "edited"),
    [
        ({"data.py": "from deeper import TARGET"}, "deeper.py"),
        ({"data/__init__.py": "from .deeper import TARGET"}, "data/deeper.py"),
        ({"data.py": "from loose import deeper\nTARGET = deeper.TARGET"}, "loose/deeper.py"),
        (
            {"data.py": "import sys\nsys.path.insert(0, 'lib')\nfrom far import TARGET"},
            "lib/far.py",
        ),
    ],
)
@pytest.mark.parametrize("source", ["model.py", "model"])
def test_a_reload_sees_an_edit_of_the_same_size_and_second(folder, files, edited, source):
    write({"model.py": AT_THE_TOP, edited: "TARGET = 2"} | files)
    session = Session(source)
    assert best(session) == 2
    write({edited: "TARGET = 7"})
    session.execute("FCN")
    assert best(session) == 7


def test_a_neighbour_with_a_standard_name_serves_the_fcn_and_hides_nothing_from_others(folder):
    write({"random.py": "TARGET = 4", "model.py": AT_THE_TOP.replace("data", "random")})
    standard = sys.modules["random"]
    assert best(Session("model.py")) == 4
    assert sys.modules["random"] is standard


def test_workers_follow_a_change_of_fcn_and_of_folder(cli):
    for place, target in (("north", 2), ("south", 7)):
        moving = f"import os\nos.chdir('{place}')\n{AT_THE_TOP}"
        write({f"{place}/data.py": f"TARGET = {target}", f"{place}/model.py": moving})
    lines = ["FCN north/model.py", "MIGRAD", "FCN south/model.py", "MIGRAD", "SAVE fit.sav"]
    start = Path(os.getcwd())
    outcome = cli("--workers", 2, *(word for line in lines for word in ("-c", line)))
    assert (outcome.status, outcome.stderr) == (0, "")
    assert outcome.parameter("a")["value"] == pytest.approx(7, abs=0.01)
    assert (start / "fit.sav").exists()


@pytest.mark.parametrize("helper", ["residuals", "gradient", "fcn_many", "standard"])
@pytest.mark.parametrize(
    "fcn", ["fcn(a=1.0):\n    return HELPER(a,", "fcn(x):\n    return HELPER(x[0],"]
)
def test_a_helper_with_a_companions_name_is_left_alone(run, helper, fcn):
    model = f"def HELPER(p, u, v):\n    return v - p * u\ndef {fcn} 2, 6) ** 2\n"
    outcome = run("Title\n1 'a' 1 0.1\n\nSTANDARD\nSOLVE\n", model.replace("HELPER", helper))
    assert outcome.status == 0
    assert outcome.parameter("a")["value"] == pytest.approx(3)
