"""A session's workers and executor."""

import io
import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import redirect_stdout

import pytest

from minuit_shell import FcnError, InputError, Session
from tests.support import ROOT, rosenbrock
from tests.workers.models import PRELUDE, is_running, logged


def prepared(fcn, **settings):
    session = Session(fcn)
    session.define("x", -1.2, 0.1)
    session.define("y", 1.0, 0.1)
    session.define("z", 0.5, 0)
    for name, setting in settings.items():
        setattr(session, name, setting)
    return session


def fitted(fcn, **settings):
    with prepared(fcn, **settings) as session:
        session.migrad()
        session.minos()
    return session.as_dict()


def test_threads_call_the_very_function_even_if_it_cannot_be_pickled():
    lock, callers = threading.Lock(), set()

    def fcn(x):
        with lock:
            callers.add(threading.get_ident())
        return rosenbrock(x)

    with ThreadPoolExecutor(2) as executor:
        assert fitted(fcn, executor=executor) == fitted(rosenbrock)
    assert len(callers) > 1


def test_what_threads_print_comes_in_the_order_of_the_points():
    def printout(**settings):
        with redirect_stdout(io.StringIO()) as stream:
            prepared(lambda x: print(x[0]) or rosenbrock(x), **settings).scan("x")
            assert sys.stdout is stream
        return stream.getvalue()

    with ThreadPoolExecutor(4) as executor:
        assert printout(executor=executor) == printout()


def test_a_spawned_executor_loads_the_module_once_and_its_death_is_reported(folder):
    (folder / "model.py").write_text(
        PRELUDE + "log('loads')\n"
        "def fcn(x): return os._exit(1) if in_worker() and x[0] > 50 else valley(x)"
    )
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        spread = fitted("model.py", executor=executor)
        assert len(logged("loads")) == 2
        assert spread == fitted("model.py")
        assert fitted(rosenbrock, executor=executor) == fitted(rosenbrock)
        session = prepared("model.py", executor=executor)
        start = session.evaluate()
        with pytest.raises(FcnError, match=r"the workers have failed \(BrokenProcessPool"):
            session.scan("x", 11, (1, 101))
        assert session.fval < start


def test_workers_see_a_closures_new_data_and_end_with_the_block(folder):
    target = [1.0]

    def fcn(x):
        with open("calls", "a") as stream:
            print(os.getpid(), file=stream)
        return (x[0] - target[0]) ** 2 + x[1] ** 2

    with prepared(fcn, workers=2) as session:
        session.migrad()
        target[0] = 5.0
        session.set_value("x", 0)
        os.remove("calls")
        scan = session.scan("x", 11, (0, 10))
    assert scan[0].values[scan[0].fvals.argmin()] == 5
    assert logged("calls").count(os.getpid()) == 2  # the start, and the point that both evaluate
    assert not any(is_running(pid) for pid in set(logged("calls")) - {os.getpid()})


def test_the_original_exception_is_the_cause_of_the_error():
    with ThreadPoolExecutor(2) as executor, pytest.raises(FcnError) as caught:
        prepared(lambda x: 1 / float(x[0] - 3), executor=executor).scan("x", 5, (0, 4))
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert caught.value.point[0] == 3


def test_an_fcn_that_cannot_be_sent_is_refused_and_the_session_can_go_on():
    lock = threading.Lock()
    session = prepared(lambda x: lock.locked() + rosenbrock(x), workers=2)
    with pytest.raises(InputError, match=r"cannot be pickled for the workers.*put it in a module"):
        session.migrad()
    session.workers = 1
    assert session.migrad().converged


@pytest.mark.parametrize(("name", "value"), [("workers", 0), ("workers", 1.5), ("executor", 4)])
def test_bad_settings_are_refused(name, value):
    with pytest.raises(InputError, match=name):
        setattr(Session(rosenbrock), name, value)


@pytest.mark.parametrize(
    ("guard", "expected"),
    [("__name__ == '__main__'", "True"), ("True", "under  if __name__ == '__main__'")],
)
def test_without_cloudpickle_a_script_needs_the_usual_guard(folder, guard, expected):
    (folder / "script.py").write_text(
        "import sys; sys.modules['cloudpickle'] = None\n"
        "from minuit_shell import Session\n"
        "def fcn(a=0.0, b=0.0): return (a - 1) ** 2 + b ** 2\n"
        f"if {guard}:\n"
        "    session = Session(fcn); session.workers = 2\n"
        "    print(session.migrad().converged)\n"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, "script.py"], env=environment, capture_output=True, text=True
    )
    assert expected in (done.stdout or done.stderr).splitlines()[-1]
