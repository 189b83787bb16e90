"""--scheduler, against a real cluster on loopback."""

import os
import socket
import sys

import pytest

from tests.workers.models import HEADING, VALLEY, logged

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def address():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster.scheduler_address


def fit_with_vanishing_files(run, folder, centre, *options):
    """STANDARD removes the module and its neighbour, so a worker has only what it is sent."""
    sys.modules.pop("vanishing_shapes", None)
    (folder / "vanishing_shapes.py").write_text(f"def bowl(x): return ((x - {centre}) ** 2).sum()")
    model = (
        "import os, sys\n"
        "sys.dont_write_bytecode, usual = True, sys.dont_write_bytecode\n"
        "import vanishing_shapes\n"
        "sys.dont_write_bytecode = usual\n"
        "def standard(): os.remove(__file__); os.remove(vanishing_shapes.__file__)\n"
        "def fcn(x):\n"
        f"    with open({str(folder / 'calls')!r}, 'a') as log: print(os.getpid(), file=log)\n"
        "    return vanishing_shapes.bowl(x)\n"
    )
    return run(HEADING + "STANDARD\nMIGRAD\nHESSE\n", model, *options)


@pytest.mark.parametrize("centre", [1, 2])  # the second job must not get the first one's modules
def test_a_cluster_that_cannot_see_the_files_gives_the_serial_digits(run, folder, address, centre):
    spread = fit_with_vanishing_files(run, folder, centre, "--scheduler", address)
    assert set(logged("calls")) - {os.getpid()}
    assert (spread.status, spread) == (0, fit_with_vanishing_files(run, folder, centre))


def test_a_module_that_the_workers_see_finds_its_data_and_prints_in_order(run, folder, address):
    (folder / "centre.txt").write_text("0.5")
    model = (
        "import pathlib\n"
        "centre = float(pathlib.Path(__file__).with_name('centre.txt').read_text())\n"
        "def fcn(x): print('at', x[0]); assert x[0] < 1.6; return (x[0] - centre) ** 2\n"
    )
    commands = HEADING + "SCAN 1 9 -1 1\nSCAN 1 9 0 2\n"
    spread, serial = run(commands, model, "--scheduler", address), run(commands, model)
    assert (spread.status, spread.stdout, spread.stderr) == (1, serial.stdout, serial.stderr)


def test_a_relative_path_means_on_a_worker_what_it_means_here(run, folder, address):
    (folder / "centre.txt").write_text("0.5")
    model = (
        "def fcn(x):\n    with open('centre.txt') as f: return sum((x - float(f.read())) ** 2)\n"
    )
    outcome = run(HEADING + "MIGRAD\n", model, "--scheduler", address)
    assert (outcome.status, outcome.stderr) == (0, "")


def test_a_scheduler_that_is_not_there_is_reported(run):
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        outcome = run(HEADING + "MIGRAD\n", VALLEY, "--scheduler", address)
    assert outcome.status == 1
    assert f"cannot reach a Dask scheduler at {address}: Connection refused" in outcome.stderr


@pytest.mark.parametrize("text", ["", "nonsense", "tcp://127.0.0.1:port"])
def test_an_address_needs_a_host_and_a_port(run, text):
    assert "tcp://HOST:PORT" in run(HEADING, VALLEY, "--scheduler", text).stderr


def test_without_dask_the_error_says_how_to_get_it(run, address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = run(HEADING, VALLEY, "--scheduler", address)
    assert (outcome.status, "pip install 'minuit-shell[dask]'" in outcome.stderr) == (1, True)
