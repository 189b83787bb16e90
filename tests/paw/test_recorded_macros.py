"""The macros that the real PAW ran give its numbers and its printout."""

import io
import json
import re
import shutil

import pytest

from minuit_shell.errors import InputError
from minuit_shell.paw.kuip import tree
from tests.paw.cases import RECORDED, needs_gfortran
from tests.support import DATA

NUMBER = re.compile(r"-?\d+\.?\d*(?:E[-+]\d+)?")


FORTRAN = re.compile(r"\.f\b|appl\w* comis", re.IGNORECASE)
# Two make mistakes on purpose, and in one PAW's MIGRAD did not converge either.
STATUS = {"user_errors": 1, "file_write_histograms": 1, "dot_after_variable": 3}


def cases():
    for collection in (RECORDED, DATA / "paw-analysis", DATA / "paw-habits"):
        for path in sorted(collection.glob("*/run.kumac")):
            marks = [needs_gfortran] if FORTRAN.search(path.read_text()) else []
            yield pytest.param(path.parent, id=f"{collection.name}/{path.parent.name}", marks=marks)


def layout(text, *, with_fits):
    """Call counts and derivatives move with the last bit of a sum, so fits are masked."""
    lines = (line for line in text.splitlines() if line != " *** Unknown vector")
    return ["".join((NUMBER.sub("#", line) if with_fits else line).split()) for line in lines]


@pytest.mark.parametrize("case", list(cases()))
def test_a_macro_gives_what_paw_gave(case, cli, folder, monkeypatch):
    shutil.copytree(case, folder, dirs_exist_ok=True)
    typed = case / "stdin.txt"
    monkeypatch.setattr("sys.stdin", io.StringIO(typed.read_text() if typed.exists() else ""))
    outcome = cli("run.kumac")

    assert outcome.status == STATUS.get(case.name, 0)
    recorded = json.loads((case / "expected.json").read_text())
    for fit, wanted in zip(outcome.result["fits"], recorded, strict=True):
        assert fit["points"] == wanted["points"]
        # Two builds of the real PAW differ by this much.
        assert fit["fcn"] == pytest.approx(wanted["fcn"], abs=4e-4)
        assert fit["errors"] == pytest.approx(wanted["errors"], rel=0.01)
        assert fit["chi2"] == pytest.approx(wanted["chi2"], rel=1e-3)
        for value, best, error in zip(
            fit["values"], wanted["values"], wanted["errors"], strict=True
        ):
            assert value == pytest.approx(best, rel=1e-7, abs=0.005 * error)
    texts = outcome.stdout, (case / "expected.txt").read_text()
    printed, expected = (layout(text, with_fits=bool(recorded)) for text in texts)
    assert printed == expected


@pytest.mark.parametrize("name", ["kuip_control_flow", "sigma_expressions", "vector_basics"])
def test_messages_and_vectors_are_printed_to_the_character(name, cli, folder):
    shutil.copytree(RECORDED / name, folder, dirs_exist_ok=True)
    assert cli("run.kumac").stdout == (folder / "expected.txt").read_text()


def test_a_likelihood_fit_that_strays_below_zero_takes_paws_path(cli, folder):
    shutil.copytree(RECORDED / "histo_likelihood", folder, dirs_exist_ok=True)
    wanted = json.loads((folder / "expected.json").read_text())[4]["errors"]
    assert cli("run.kumac").result["fits"][4]["errors"] == pytest.approx(wanted, rel=1e-5)


def test_abbreviations_resolve_as_in_paw():
    def meaning(typed):
        try:
            return tree.resolve(typed).path
        except InputError as error:
            return "ambiguous" if "ambiguous" in str(error) else "unknown"

    wanted = dict(map(str.split, (RECORDED / "abbreviations.txt").read_text().splitlines()))
    assert {typed: meaning(typed) for typed in wanted} == wanted
