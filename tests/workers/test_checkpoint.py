"""--checkpoint: whenever the run is killed, LOAD finds a sound state."""

import pytest

from tests.workers.models import HEADING, PRELUDE, VALLEY, launch

ALWAYS = "--checkpoint", "state.sav", "--checkpoint-interval", "0"

# It keeps a copy of each checkpoint, under the number of the first call that saw it.
COLLECTOR = (
    PRELUDE
    + """
import pathlib
seen, values = set(), []
def fcn(npar, gin, f, x, iflag):
    state = pathlib.Path("state.sav")
    if state.exists() and state.read_text() not in seen:
        seen.add(state.read_text())
        pathlib.Path(f"copy{len(values):05}.sav").write_text(state.read_text())
    f[0] = valley(x)
    values.append(f[0])
    with open("values", "a") as stream:
        print(npar, f[0], file=stream)
"""
)


def load(cli, folder, name, *commands):
    (folder / "plain.py").write_text(VALLEY)
    options = [word for command in (f"LOAD {name}", *commands) for word in ("-c", command)]
    return cli("--fcn", "plain.py", *options)


def test_checkpoints_leave_the_fit_undisturbed(run, folder):
    commands = HEADING + "SIMPLEX 20\nMIGRAD\nMINOS\nMNCONTOUR 1 2 5\nIMPROVE\nSCAN\n"
    watched = run(commands, COLLECTOR, *ALWAYS)
    calls = (folder / "values").read_text()
    (folder / "values").unlink()
    assert (watched, calls) == (run(commands, COLLECTOR), (folder / "values").read_text())


def test_each_checkpoint_of_a_minimisation_holds_the_best_point_so_far(run, cli, folder):
    run(HEADING + "MIGRAD\n", COLLECTOR, *ALWAYS)
    values = [float(line.split()[1]) for line in (folder / "values").read_text().splitlines()]
    copies = sorted(folder.glob("copy*.sav"))
    assert len(copies) > 10
    for copy in copies:
        loaded = load(cli, folder, copy.name, "SHOW FCN")
        assert loaded.result["fval"] == pytest.approx(min(values[: int(copy.stem[4:])]), rel=1e-9)
    assert loaded.result["covariance_status"] == 1


def test_no_checkpoint_has_a_parameter_that_minos_has_fixed_or_displaced(run, cli, folder):
    best = run(HEADING + "FIX 3\nMIGRAD\nSAVE best.sav\n", VALLEY).result["parameters"]
    run(HEADING + "LOAD best.sav\nMINOS\nMNCONTOUR 1 2 5\n", COLLECTOR, *ALWAYS)
    copies = list(folder.glob("copy*.sav"))
    assert copies
    for copy in copies:
        loaded = load(cli, folder, copy.name).result["parameters"]
        assert [p["state"] for p in loaded] == ["variable", "variable", "fixed"]
        assert [p["value"] for p in loaded] == pytest.approx([p["value"] for p in best], abs=0.01)


def test_load_goes_on_after_kill_9(run, cli, folder):
    whole = run(HEADING + "MIGRAD\n", VALLEY)
    (folder / "doomed.py").write_text(
        PRELUDE + "def fcn(x):\n"
        "    if x[0] > 1 and not in_worker(): os.kill(os.getpid(), signal.SIGKILL)\n"
        "    return valley(x)\n"
    )
    with launch("--fcn", "doomed.py", "--workers", "2", *ALWAYS, "fit.mnc") as command:
        assert command.wait() == -9
    resumed = load(cli, folder, "state.sav", "MIGRAD")
    assert resumed.result["fval"] == pytest.approx(whole.result["fval"], abs=1e-3)
    assert resumed.result["nfcn"] < whole.result["nfcn"]


def test_the_last_checkpoint_is_what_save_would_write(run, folder):
    run(HEADING + "MIGRAD\nFIX 1\nSAVE end.sav\n", VALLEY, "--checkpoint", "state.sav")
    assert (folder / "state.sav").read_text() == (folder / "end.sav").read_text()


def test_a_checkpoint_survives_until_it_has_been_loaded(run, folder):
    fitted = run(HEADING + "MIGRAD\n", VALLEY, *ALWAYS)
    assert run(HEADING + "MIGRAD\n", "syntax error", *ALWAYS).status == 1
    resumed = run(HEADING + "LOAD state.sav\nHESSE\n", VALLEY, *ALWAYS)
    assert resumed.result["fval"] == pytest.approx(fitted.result["fval"])


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("nowhere/state.sav", "cannot write nowhere/state.sav"),
        (".", "it is a directory"),
        ("fit.mnc", "would overwrite fit.mnc"),
        ("model.py", "would overwrite model.py"),
    ],
)
def test_a_bad_destination_is_refused_before_the_fit(run, path, cause):
    outcome = run(HEADING + "MIGRAD\n", VALLEY, "--checkpoint", path)
    assert (outcome.status, outcome.stdout, cause in outcome.stderr) == (1, "", True)


def test_the_fit_goes_on_if_the_destination_is_lost(run, folder):
    (folder / "scratch").mkdir()
    model = VALLEY + "def standard(): os.rmdir('scratch')"
    outcome = run(HEADING + "STANDARD\nMIGRAD\n", model, "--checkpoint", "scratch/state.sav")
    assert (outcome.status, outcome.result["status"]) == (1, "CONVERGED")
    assert outcome.stderr.count("the checkpoint is out of date") == 1
