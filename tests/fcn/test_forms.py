"""Each way of writing an FCN, and each way in which one can fail."""

import numpy as np
import pytest

from minuit_shell import FcnError, InputError, Session
from tests.support import BOWL, BOWL_HEADING

VALUE = "(({a} - 1) / 0.5) ** 2 + (({b} + 2) / 2) ** 2"
BY_INDEX, BY_NAME = VALUE.format(a="x[0]", b="x[1]"), VALUE.format(a="a", b="b")
FORMS = {
    "array": f"def fcn(x): return {BY_INDEX}",
    "array that it spoils": f"def fcn(x):\n v = {BY_INDEX}\n x[:] = 9\n return v",
    "array and data": f"def fcn(x, data=(1, 2)): return {BY_INDEX}",
    "unpacked": f"def fcn(*x): return {BY_INDEX}",
    "named": f"def fcn(a, b): return {BY_NAME}",
    "named in another order": f"def fcn(b, *, a=5.0): return {BY_NAME}",
    "named, behind a decorator": (
        f"import functools\ndef cost(b, a): return {BY_NAME}\n"
        "@functools.wraps(cost)\ndef fcn(first, second): return cost(first, second)"
    ),
    "named, with locals and options": f"def fcn(b, a, **options):\n v = {BY_NAME}\n return v",
    "five arguments": f"def fcn(npar, gin, f, x, iflag): f[0] = {BY_INDEX}",
    "five arguments, ctypes style": f"def fcn(n, g, f, x, flag): f.value = {BY_INDEX} + n[0] - 2",
    "residuals": "def residuals(x): return [(x[0] - 1) / 0.5, (x[1] + 2) / 2]",
    "callable object": f"class Cost:\n def __call__(self, a, b): return {BY_NAME}\nfcn = Cost()",
    "beside all of numpy": f"from numpy import *\ndef fcn(x): return array([{BY_INDEX}])",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_fit(run, form):
    outcome = run(BOWL_HEADING + "MIGRAD\nSTOP\n", FORMS[form])
    found = [p[key] for p in outcome.result["parameters"] for key in ("value", "error")]
    assert found == pytest.approx([1, 0.5, -2, 2], abs=1e-5)
    assert outcome.status == 0


def test_unused_numbers_hold_zero_and_the_array_is_the_callers_to_keep():
    seen = []
    session = Session(lambda x: seen.append(x) or (x[2] - 1) ** 2)
    session.define("third", 0.5, number=3)
    session.migrad()
    assert list(seen[0]) == [0, 0, 0.5]
    assert seen[0].dtype == np.float64


def test_defaults_give_start_values_to_parameters_not_defined_otherwise(run):
    outcome = run("Defaults\n1 'b' 7 0.1\n\n", "def fcn(a=3.0, b=4.0): return a + b")
    assert [(p["name"], p["value"]) for p in outcome.result["parameters"]] == [("b", 7), ("a", 3)]


def test_five_named_parameters_are_not_the_classic_form():
    session = Session(lambda a=1, b=2, c=3, d=4, e=5: a + b + c + d + e)
    assert session.evaluate() == 15


@pytest.mark.parametrize("setting", ["errordef = 0.5", "fcn.errordef = 0.5"])
def test_the_module_may_give_the_errordef(run, setting):
    assert run(BOWL_HEADING, BOWL + setting).result["errordef"] == 0.5


def test_an_iminuit_cost_object_serves():
    from iminuit.cost import LeastSquares

    session = Session(LeastSquares([0, 1, 2], [1, 3, 5], 0.1, lambda x, a, b: a + b * x))
    session.define("b", 0.0)
    session.define("a", 0.0)
    session.migrad()
    assert dict(session.values) == pytest.approx({"a": 1, "b": 2})


def test_the_gradient_is_used_only_after_set_gradient():
    calls = []
    session = Session(lambda x: x[0] ** 2, gradient=lambda x: calls.append(x) or 2 * x)
    session.define("a", 3.0)
    session.migrad()
    assert not calls
    session.execute("SET PARAMETER a 2\nSET GRADIENT\nMIGRAD")
    assert len(calls) > 1


def test_a_five_argument_fcn_reads_its_cards_and_prints_in_order(run):
    fcn = (
        "def fcn(npar, gin, f, par, iflag):\n"
        "    global target\n"
        "    if iflag == 1:\n"
        "        target = [float(input()) for _ in range(int(input()))]\n"
        "        print('read', target)\n"
        "    f[0] = sum((par - target) ** 2)\n"
    )
    outcome = run(BOWL_HEADING + "         2\n4.5\n-1\nMIGRAD\n", fcn)
    assert outcome.parameter("a")["value"] == pytest.approx(4.5)
    assert "WITH IFLAG=1\nread [4.5, -1.0]\n" in outcome.stdout


def test_an_fcn_that_changes_from_call_to_call_is_pointed_out(run):
    fcn = "import itertools\ncount = itertools.count()\ndef fcn(x): return next(count)"
    assert "TIME-DEPENDENT" in run(BOWL_HEADING, fcn).stdout


def test_standard_calls_the_modules_hook(run):
    assert (
        "hooked" in run(BOWL_HEADING + "STANDARD", BOWL + "def standard(): print('hooked')").stdout
    )


def test_a_raising_fcn_shows_its_own_traceback_and_the_run_goes_on(run):
    fcn = "import math\ndef fcn(x):\n    return (x[0] - 2) ** 2 + math.sqrt(1 - x[0]) + x[1] ** 2\n"

    outcome = run(BOWL_HEADING + "MIGRAD\nSHOW PARAMETERS\n", fcn)

    assert outcome.status == 1
    assert "fit.mnc:5: the FCN raised ValueError" in outcome.stderr
    assert 'model.py", line 3, in fcn' in outcome.stderr
    assert "  a = " in outcome.stderr
    assert "minuit_shell" not in outcome.stderr
    assert "SHOW PARAMETERS" in outcome.stdout
    assert outcome.result["fval"] < 5


@pytest.mark.parametrize("result", ["None", "'1.5'", "[1, 2]", "1j", "x"])
def test_a_result_that_is_no_number_is_reported(run, result):
    outcome = run(BOWL_HEADING + "MIGRAD\n", f"def fcn(x): return {result}")
    assert outcome.status == 1
    assert outcome.stderr.count("which is no number") == 1
    assert len(outcome.result["parameters"]) == 2


def test_from_python_the_users_exception_is_the_cause():
    session = Session(lambda mean=1.0: {}["missing"])
    with pytest.raises(FcnError, match=r"mean = 1\.0") as caught:
        session.migrad()
    assert isinstance(caught.value.__cause__, KeyError)


def test_an_argument_without_a_parameter_is_named():
    session = Session(lambda mean, width: mean + width)
    session.define("mean", 0.0)
    with pytest.raises(InputError, match="width"):
        session.migrad()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("absent.py", "cannot find the FCN module absent.py: there is no such file in {folder}"),
        ("no.such.module", "no importable module"),
        ("model.py:chi2", "{folder}/model.py defines no function named chi2; it has fcn"),
        ("broken.py", 'broken.py", line 1'),
    ],
)
def test_a_missing_module_or_name_says_what_was_sought_and_where(cli, folder, source, message):
    (folder / "model.py").write_text(BOWL)
    (folder / "broken.py").write_text("def fcn(x:\n")
    outcome = cli("--fcn", source, "-c", "MIGRAD")
    assert outcome.status == 1
    assert message.format(folder=folder) in outcome.stderr
    assert "minuit_shell" not in outcome.stderr.replace(str(folder), "")


def test_an_importable_name_serves(cli):
    outcome = cli(
        "--fcn", "scipy.optimize:rosen", "-c", "1 'x' 0 .1", "-c", "2 'y' 0 .1", "-c", "MIG"
    )
    assert outcome.parameter("y")["value"] == pytest.approx(1, abs=0.02)


def test_fcn_alone_reloads_the_module_and_keeps_the_parameters(folder):
    (folder / "model.py").write_text("def fcn(a=0.0): return (a - 1) ** 2")
    session = Session("model.py")
    session.migrad()
    (folder / "model.py").write_text("def fcn(a=0.0): return (a - 3) ** 2")
    session.execute("FCN")
    assert session.fval == pytest.approx(4)
