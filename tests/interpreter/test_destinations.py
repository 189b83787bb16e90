"""A file that cannot be written is named before the fit, and nothing is lost over it."""

import os
import subprocess

import pytest

from minuit_shell import InputError, Session
from tests.support import BOWL, BOWL_HEADING, COMMAND

WRITERS = ["SAVE", "PUNCH", "JOURNAL", "PLOT CORRELATIONS", "SET OUTPUT", "SET OUTPUT 9"]
TELLING = BOWL.replace("    return", "    print('call', file=__import__('sys').stderr)\n    return")


@pytest.mark.parametrize("writer", WRITERS)
def test_an_unwritable_destination_is_named_before_the_fit(run, writer):
    outcome = run(f"{BOWL_HEADING}MIGRAD\n{writer} absent/fit.png\n", TELLING)
    *first_calls, warning = outcome.stderr.splitlines()[:3]
    assert first_calls == ["call", "call"]
    assert warning.startswith("fit.mnc:6: note: this line is going to fail: cannot write absent/")
    assert (outcome.status, outcome.result["fval"]) == (1, pytest.approx(3))


def test_with_stop_on_error_the_fit_does_not_start(run):
    outcome = run(f"{BOWL_HEADING}MIGRAD\nPLOT fit.jpg\n", BOWL, "--stop-on-error")
    assert outcome.stderr.startswith("fit.mnc:6: cannot write fit.jpg")
    assert (outcome.status, outcome.result["nfcn"]) == (1, 2)


def test_from_python_the_fit_does_not_start_either(folder):
    session = Session(lambda a=0.0: (a - 1) ** 2)
    with pytest.raises(InputError, match="cannot write absent/"):
        session.execute("MIGRAD\nSAVE absent/fit.sav")
    assert session.nfcn == 0


def test_a_fit_in_an_included_file_heeds_the_lines_after_it(run, folder):
    (folder / "steps").write_text("MIGRAD\n")
    outcome = run(f"{BOWL_HEADING}SET INPUT steps\nSAVE absent/fit.sav\n", BOWL, "--stop-on-error")
    assert (outcome.status, outcome.result["nfcn"]) == (1, 2)


@pytest.mark.parametrize(
    "tail", ["STOP\nSAVE a/b", "SET TITLE\nSave a/b", "END\nPlot of a/b\n1 'a' 0 1\n2 'b' 0 1"]
)
def test_titles_and_lines_that_never_run_raise_no_alarm(run, tail):
    outcome = run(f"{BOWL_HEADING}MIGRAD\n{tail}\n", BOWL, "--stop-on-error")
    assert outcome.status == 0
    assert "going to fail" not in outcome.stderr


def test_an_unreadable_later_line_waits_for_its_turn(run):
    outcome = run(f"{BOWL_HEADING}MIGRAD\nSET ERRORDEF 4\n\0\n")
    assert (outcome.status, outcome.result["errordef"]) == (1, 4)
    assert outcome.stderr.startswith("fit.mnc:7: ")


def test_a_pipe_is_answered_before_it_is_closed(folder):
    (folder / "model.py").write_text(BOWL)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "--fcn", "model.py"], text=True, **pipes) as process:
        print(BOWL_HEADING + "MIGRAD", file=process.stdin, flush=True)
        assert any("CONVERGED" in line for line in process.stdout)
        process.communicate()


@pytest.mark.parametrize("writer", ["SAVE", "JOURNAL", "SET OUTPUT"])
@pytest.mark.parametrize("name", ["fit.mnc", "model.py"])
def test_neither_the_command_file_nor_the_fcn_is_overwritten(run, folder, writer, name):
    commands = f"{BOWL_HEADING}{writer} {name}\n"
    assert "would be overwritten" in run(commands).stderr
    assert [(folder / kept).read_text() for kept in ("fit.mnc", "model.py")] == [commands, BOWL]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_log_returns_the_printout_and_spares_the_fit(run):
    outcome = run(f"{BOWL_HEADING}SET OUTPUT /dev/full\nMIGRAD\n")
    assert outcome.stderr.startswith("fit.mnc:5: cannot write /dev/full: No space left")
    assert (outcome.status, outcome.result["status"]) == (1, "CONVERGED")
    assert "MIGRAD MINIMIZATION HAS CONVERGED" in outcome.stdout


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_error_spares_the_fit(folder):
    (folder / "model.py").write_text(BOWL)
    command, lines = [*COMMAND, "--fcn", "model.py"], BOWL_HEADING + "FIX 7\nMIGRAD\n"
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, input=lines, text=True, stdout=subprocess.PIPE, stderr=full)
    assert "MIGRAD MINIMIZATION HAS CONVERGED" in done.stdout


def test_an_old_save_file_cut_in_its_last_row_is_refused(run, folder):
    saved = "SET TITLE\nOld\nPARAMETERS\n1'a' 5 1\n2'b' 5 1\n\nSET COVARIANCE 2\n 0.2500E+00"
    (folder / "old.sav").write_text(saved)
    outcome = run(BOWL_HEADING + "LOAD old.sav")
    assert "cut off" in outcome.stderr
    assert outcome.parameter("a")["value"] == 0
