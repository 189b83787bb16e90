import os
import signal
import subprocess

import pytest

from tests.support import BOWL, BOWL_HEADING, COMMAND, ROOT


@pytest.mark.parametrize(
    ("commands", "status"),
    [
        ("MIGRAD", 0),
        ("SHOW FCN", 0),
        ("MIGRAD 1", 3),
        ("MIGRAD 1\nMIGRAD", 0),
        ("FROBNICATE\nMIGRAD", 1),
        ("FROBNICATE\nMIGRAD 1", 1),
    ],
)
def test_the_exit_status_tells_how_the_run_went(run, commands, status):
    assert run(BOWL_HEADING + commands).status == status


def test_wrong_usage_is_status_2(cli):
    with pytest.raises(SystemExit) as exit_:
        cli("--no-such-option")
    assert exit_.value.code == 2


def test_stop_on_error_stops_and_still_writes_the_state(run):
    outcome = run(BOWL_HEADING + "FIX 1\nFIX 9\nMIGRAD", BOWL, "--stop-on-error")
    assert (outcome.status, outcome.result["nfcn"]) == (1, 2)
    assert outcome.parameter("a")["state"] == "fixed"


def test_the_json_has_the_promised_keys(run):
    result = run(BOWL_HEADING + "3 'c' 7\nMIGRAD\nMINOS 0 1\nSTOP").result
    assert result.keys() >= {
        *("fval", "edm", "errordef", "nfcn", "status", "covariance_status"),
        *("parameters", "covariance", "trusted", "findings", "fits"),
    }
    assert (result["status"], result["covariance_status"], result["fits"]) == ("SUCCESSFUL", 3, [])
    assert result["parameters"][0]["minos"] == pytest.approx([-0.5, 0.5], rel=1e-3)
    assert result["parameters"][2] == {
        "number": 3,
        "name": "c",
        "value": 7,
        "error": 0,
        "lower": None,
        "upper": None,
        "state": "constant",
        "minos": [None, None],
    }


def test_files_and_commands_run_in_the_order_written(cli, folder):
    (folder / "model.py").write_text(BOWL)
    (folder / "a fit.mnc").write_text(BOWL_HEADING + "MIGRAD\nSTOP\n")
    (folder / "more.mnc").write_text("FIX 1\nMIGRAD\n")

    outcome = cli(
        "-c", "SET ERRORDEF 4", "a fit.mnc", "--fcn", "model.py", "more.mnc", "-c", "MINOS"
    )

    assert outcome.parameter("b")["minos"] == pytest.approx([-4, 4], rel=1e-3)
    assert outcome.parameter("a")["state"] == "fixed"


def test_a_pipe_is_read_as_a_command_file(folder):
    (folder / "model.py").write_text(BOWL)
    done = subprocess.run(
        [*COMMAND, "--fcn", "model.py"],
        input=BOWL_HEADING + "MIGRAD",
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "STATUS=CONVERGED" in done.stdout


def test_a_missing_file_is_named(cli):
    outcome = cli("absent.mnc")
    assert outcome.status == 1
    assert "cannot read absent.mnc" in outcome.stderr


def test_an_unwritable_json_is_refused_before_the_fit(run):
    outcome = run(BOWL_HEADING + "MIGRAD", BOWL, "--json", "absent/result.json")
    assert (outcome.status, outcome.stdout) == (1, "")
    assert "cannot write absent/result.json" in outcome.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_earlier_files_intact(folder):
    import resource

    (folder / "model.py").write_text(BOWL)
    (folder / "fit.mnc").write_text(BOWL_HEADING + "MIGRAD\nSAVE fit.sav\n")
    for name in ("fit.sav", "fit.json"):
        (folder / name).write_text("earlier")

    done = subprocess.run(
        [*COMMAND, "--fcn", "model.py", "--json", "fit.json", "fit.mnc"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20)),
    )

    assert done.returncode == 1
    for name in ("fit.sav", "fit.json"):
        assert f"cannot write {name}" in done.stderr
        assert (folder / name).read_text() == "earlier"
    assert not list(folder.glob(".minuit-*"))


@pytest.mark.parametrize("example", ["peak", "lifetime", "rosenbrock"])
def test_an_example_runs_from_any_folder(cli, example):
    outcome = cli(ROOT / "commands" / f"{example}.mnc")
    assert (outcome.status, outcome.result["trusted"]) == (0, True)


@pytest.mark.parametrize("options", [["--json"], ["--checkpoint"], ["--paw", "--checkpoint"]])
def test_no_option_overwrites_a_file_that_the_run_reads(run, folder, options):
    outcome = run(BOWL_HEADING + "MIGRAD", BOWL, *options, "fit.mnc")
    assert (outcome.status, outcome.stdout) == (1, "")
    assert (folder / "fit.mnc").read_text() == BOWL_HEADING + "MIGRAD"


def test_a_later_command_that_cannot_write_is_named_before_the_fit(run, cli):
    run(BOWL_HEADING + "MIGRAD")
    outcome = cli("--fcn", "model.py", "--stop-on-error", "fit.mnc", "-c", "SAVE absent/fit.sav")
    assert (outcome.status, outcome.result["nfcn"]) == (1, 0)
    assert "-c:1: cannot write absent/fit.sav" in outcome.stderr


def test_a_lost_terminal_still_gets_its_json(run):
    fcn = "import signal\ndef fcn(x):\n    signal.raise_signal(signal.SIGHUP)\n"
    previous = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    try:
        outcome = run(BOWL_HEADING, fcn)
    finally:
        signal.signal(signal.SIGHUP, previous)
    assert (outcome.status, len(outcome.result["parameters"])) == (130, 2)
