"""The compiled engine beside the same sources run as Python."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from minuit_shell import InputError, Session
from minuit_shell.version import COMPILED, engine
from tests.support import DATA, ROOT, run_main

CASES = DATA / "minuit" / "cases"
when_compiled = pytest.mark.skipif(engine() != "compiled", reason="the engine is not compiled")


def python(code, folder=ROOT, **variables):
    environment = os.environ | {"PYTHONPATH": str(folder), **variables}
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def recorded_runs(report):
    """All that each prints, and its result to the last bit. The current folder must be theirs."""
    outcomes = {}
    for deck in sorted(CASES.glob("*.mnc")):
        fcn = json.loads(deck.with_suffix(".json").read_text())["fcn"]
        outcome = run_main(["--fcn", f"../fcns/{fcn}.py", deck.name], report)
        outcomes[deck.name] = [outcome.stdout, outcome.stderr, json.dumps(outcome.result)]
    return outcomes


@when_compiled
def test_both_give_the_same_digits(tmp_path, monkeypatch):
    monkeypatch.chdir(CASES)
    report = tmp_path / "result.json"
    code = (
        f"import json, os, {__name__} as here; assert here.engine() == 'Python';"
        f"os.chdir(here.CASES); print(json.dumps(here.recorded_runs({str(report)!r})))"
    )

    assert json.loads(python(code, MINUIT_SHELL_ENGINE="python")) == recorded_runs(report)


@when_compiled
@pytest.mark.parametrize("edited", ["classic/migrad.py", "fit.pxd", "machine.h"])
def test_a_build_does_not_stand_in_for_an_edited_source(edited, tmp_path):
    package = tmp_path / "minuit_shell"
    shutil.copytree(ROOT / "minuit_shell", package, ignore=shutil.ignore_patterns("paw"))
    code = "import minuit_shell.engine.fit as m; print(m.__file__.endswith('.py'))"
    assert python(code, tmp_path).split() == ["False"]

    with open(package / "engine" / edited, "a") as source:
        source.write("\n")

    assert python(code, tmp_path).split() == ["True"]


def test_the_sources_run_without_cython():
    code = (
        "import sys; sys.modules['cython'] = sys.modules['Cython'] = None;"
        "from minuit_shell.cli.main import main; main(['--version'])"
    )
    assert "Python engine" in python(code, MINUIT_SHELL_ENGINE="python")


def test_every_module_with_c_types_is_compiled():
    package = ROOT / "minuit_shell"
    typed = {
        path.relative_to(package).with_suffix("").as_posix() for path in package.rglob("*.pxd")
    }
    assert typed - {"engine/libm", "engine/machine"} == set(COMPILED)


def test_numpy_and_oversized_numbers_serve_as_arguments():
    session = Session(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, errordef=np.float32(0.5))
    session.define(np.str_("a"), np.float32(3), np.int64(1), number=np.int64(1))
    session.define("b", 2, 1, np.int32(-5), 5, number=np.uint8(2))
    session.strategy, session.seed = np.int64(2), 10**30
    session.strategy_settings = session.strategy_settings._replace(gradient_cycles=10**30)

    assert session.migrad(10**30, np.float32(0.1)).converged
    assert session.minos(np.int64(1))["a"].positive.offset == pytest.approx(0.5**0.5, rel=1e-3)
    with pytest.raises(InputError, match="must fit in an INTEGER"):
        session.call(10**30)
