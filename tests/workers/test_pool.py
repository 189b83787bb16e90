"""--workers and SET WORKERS: the same fit, made by other processes."""

import os
import signal

import pytest

from tests.support import BOWL, BOWL_HEADING
from tests.workers.models import HEADING, PRELUDE, VALLEY, Witness, is_running, launch, logged

TWO = "--workers", "2"


def test_every_method_gives_the_serial_digits_from_workers_that_load_once(run):
    model = PRELUDE + "log('loads')\nprint('loaded')\ndef fcn(x): log('calls'); return valley(x)"
    commands = HEADING + "SCAN\nMIGRAD\nHESSE\nMINOS\nCONTOUR 1 2\nMNCONTOUR 1 3 5\nIMPROVE\n"
    spread = run(commands, model, "--workers", "3")
    loads, callers = logged("loads"), set(logged("calls"))
    assert spread == run(commands, model)
    assert len(loads) == len(callers) == 4
    assert not any(is_running(pid) for pid in callers - {os.getpid()})


def test_long_blas_sums_agree_to_the_last_bit_with_one_thread_in_each_worker(run):
    model = PRELUDE + (
        "data = np.random.default_rng(1).normal(size=50_001)\n"
        "def fcn(x):\n"
        "    assert not in_worker() or os.environ['OPENBLAS_NUM_THREADS'] == '1'\n"
        "    pulls = (data - x[0]) * np.exp(-x[1])\n"
        "    return pulls @ pulls + 2 * len(data) * x[1]\n"
    )
    spread = run(BOWL_HEADING + "MIGRAD\n", model, *TWO)
    assert (spread.status, spread) == (0, run(BOWL_HEADING + "MIGRAD\n", model))


def test_what_python_and_c_print_comes_in_the_order_of_the_points(run):
    model = PRELUDE + (
        "import ctypes\n"
        "def fcn(x):\n"
        "    print('at', x[0], flush=True); print('grumble', x[0], file=sys.stderr)\n"
        "    ctypes.CDLL(None).puts(b'from C') if in_worker() else print('from C')\n"
        "    return valley(x)\n"
    )
    commands = HEADING + "SCAN 1\nSET STRATEGY 2\nMIGRAD\nHESSE\nCONSTRAIN a + c = 2\nMIGRAD\n"
    assert run(commands, model, *TWO) == run(commands, model)


def test_solve_counts_the_same_calls_where_the_fcn_raises(run):
    model = PRELUDE + "import math\ndef fcn(x): return valley(x) - 0.01 * math.log(1.6 - x[0])"
    assert run(HEADING + "SOLVE\n", model, *TWO) == run(HEADING + "SOLVE\n", model)


def test_a_new_fcn_and_renumbered_arguments_reach_the_workers(run, folder):
    (folder / "other.py").write_text("def fcn(a, b): return (a - 3) ** 2 + (b - 4) ** 2\n")
    commands = BOWL_HEADING + "MIGRAD\nFCN other.py\nMIGRAD\nCLEAR\n1 'b' 0 1\n2 'a' 0 1\nMIGRAD\n"
    spread = run(commands, BOWL, *TWO)
    assert spread == run(commands, BOWL)
    assert spread.parameter("a")["value"] == pytest.approx(3)


def test_residuals_alone_are_spread_too(run):
    model = PRELUDE + "def residuals(x): log('calls'); return [x[0] - 1, x[1] * x[0] - 2]"
    assert run(BOWL_HEADING + "MIGRAD\n", model, *TWO) == run(BOWL_HEADING + "MIGRAD\n", model)
    assert len(set(logged("calls"))) == 3


def test_a_failure_in_a_worker_is_reported_as_usual_and_the_best_point_is_kept(run):
    model = PRELUDE + "def fcn(x):\n    assert x[0] < 0.9, 'too far'\n    return valley(x)\n"
    commands = HEADING + "SCAN 1 41 -1 2\nSHOW PARAMETERS\nEXIT\n"
    spread, serial = run(commands, model, *TWO), run(commands, model)
    assert "AssertionError: too far" in spread.stderr
    assert (spread.status, spread.stderr) == (1, serial.stderr)
    assert spread.result["parameters"] == serial.result["parameters"]
    assert spread.parameter("a")["value"] > 0.5


def test_a_failure_that_only_workers_have_says_so(run):
    model = PRELUDE + "def fcn(x):\n    assert not in_worker()\n    return valley(x)\n"
    outcome = run(HEADING + "MIGRAD\n", model, *TWO)
    assert outcome.status == 1
    assert "AssertionError (in a worker, but not in the main process)" in outcome.stderr
    assert "minuit_shell" not in outcome.stderr


def test_a_module_that_workers_cannot_load_is_reported(run):
    outcome = run(HEADING + "MIGRAD\n", VALLEY + "assert not in_worker(), 'no licence'", *TWO)
    assert outcome.status == 1
    assert "fit.mnc:6: a worker cannot load the FCN" in outcome.stderr
    assert "no licence" in outcome.stderr


def test_a_worker_that_dies_is_replaced_and_the_result_is_the_same(run, folder):
    (folder / "fuse").touch()
    model = PRELUDE + (
        "def fcn(x):\n"
        "    if in_worker() and x[0] > 0 and os.path.exists('fuse'):\n"
        "        try: os.remove('fuse')\n"
        "        finally: os.kill(os.getpid(), signal.SIGKILL)\n"
        "    return valley(x)\n"
    )
    spread, serial = run(HEADING + "MIGRAD\n", model, *TWO), run(HEADING + "MIGRAD\n", model)
    assert (spread.status, spread.stdout, spread.result) == (0, serial.stdout, serial.result)
    assert "a worker died" in spread.stderr


def test_a_point_that_kills_every_worker_is_named_and_the_best_point_is_kept(run):
    model = PRELUDE + (
        "def fcn(x):\n"
        "    if in_worker() and x[0] == 2:\n"
        "        os.write(2, b'table overrun'); os._exit(7)\n"
        "    return valley(x)\n"
    )
    outcome = run(HEADING + "SCAN 1 7 -1 2\n", model, *TWO)
    assert outcome.status == 1
    assert "3 times in a row (exit status 7)\ntable overrun" in outcome.stderr
    assert "a = 2.0" in outcome.stderr
    assert outcome.parameter("a")["value"] == 1


def test_workers_whose_data_differ_are_not_used(run):
    model = PRELUDE + "shift = in_worker()\ndef fcn(x): return valley(x) + shift * x[0]"
    spread, serial = run(HEADING + "MIGRAD\n", model, *TWO), run(HEADING + "MIGRAD\n", model)
    assert (spread.stdout, spread.result) == (serial.stdout, serial.result)
    assert "seed any random numbers" in spread.stderr


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        ("def fcn(npar, gin, f, x, iflag): log('calls'); f[0] = valley(x)", "stay serial"),
        ("def fcn_many(points): log('calls'); return valley(points.T)", "fcn_many"),
    ],
)
def test_an_fcn_that_cannot_be_spread_stays_in_the_session_with_a_note(run, model, reason):
    outcome = run(HEADING + "MIGRAD\nHESSE\nSHOW WORKERS\n", PRELUDE + model, *TWO)
    assert (outcome.status, outcome.stderr.count(reason)) == (0, 1)
    assert "THEY ARE NOT USED" in outcome.stdout
    assert set(logged("calls")) == {os.getpid()}


def test_set_workers_starts_and_ends_them(run):
    model = PRELUDE + "def fcn(x): log('calls'); return valley(x)"
    commands = "SET WORKERS 2\nSHOW WORKERS\nSCAN 1\nSET WOR 1\nSET WORKERS 0\nSHO WOR\nSCAN 2\n"
    outcome = run(HEADING + commands, model)
    shown = [line.split()[-1] for line in outcome.stdout.splitlines() if "OF WORKERS" in line]
    assert shown == ["2", "1"]
    assert "fit.mnc:10: the number of workers runs from 1 to" in outcome.stderr
    assert (len(set(logged("calls"))), set(logged("calls")[-40:])) == (3, {os.getpid()})


@pytest.mark.parametrize(
    "options",
    [
        "--workers 0",
        "--workers two",
        "--workers 1000000",
        "--workers 2 --scheduler nonsense",
        "--checkpoint-interval 1",
        "--checkpoint a.sav --checkpoint-interval nan",
    ],
)
def test_bad_options_are_wrong_usage(cli, options):
    with pytest.raises(SystemExit, match="2"):
        cli(*options.split(), "-c", "EXIT")


@pytest.mark.parametrize(
    ("send", "number", "status"),
    [
        (os.killpg, signal.SIGINT, 130),
        (os.kill, signal.SIGTERM, 130),
        (os.kill, signal.SIGKILL, -9),
    ],
)
def test_no_process_outlives_the_command(folder, send, number, status):
    """Each worker has a child of its own, and is stuck in C with the interpreter's lock."""
    (folder / "fit.mnc").write_text(HEADING + "MIGRAD\n")
    (folder / "model.py").write_text(
        PRELUDE + "import ctypes, subprocess\n"
        "def fcn(x):\n"
        "    if in_worker():\n"
        "        pipe = os.open('witness', os.O_WRONLY)\n"
        "        subprocess.Popen(['sleep', '100'], stdout=pipe)\n"
        "        os.write(pipe, b'.')\n"
        "        ctypes.PyDLL(None).sleep(100)\n"
        "    return valley(x)\n"
    )
    witness = Witness(folder / "witness")
    with launch("--fcn", "model.py", *TWO, "fit.mnc") as command:
        assert witness.read() + witness.read() == b".."
        send(command.pid, number)
        assert "Traceback" not in command.stderr.read()
        assert (command.wait(), witness.read()) == (status, b"")
