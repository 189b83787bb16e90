"""DIAGNOSE, and how long what it has learnt counts."""

import re

import pytest

from minuit_shell import Session
from scripts.known_answers import Verdict, hard_fit
from tests.engine.solve.support import bowl, message, problems, quartic, remarks, started
from tests.support import BOWL_HEADING, rosenbrock


def saddle(x):
    return (x[0] + x[1]) ** 4 - (x[0] + x[1]) ** 2 + 9 * (x[0] - x[1]) ** 2


def test_it_says_that_a_healthy_result_can_be_quoted(run):
    outcome = run(BOWL_HEADING + "MIGRAD\nDIAGNOSE\n")
    assert " DIAGNOSIS: THE RESULT CAN BE QUOTED.\n" in outcome.stdout
    assert (outcome.stderr, outcome.result["findings"]) == ("", [])


def test_it_names_the_parameter_and_the_next_command(run):
    outcome = run(BOWL_HEADING + "MIGRAD\nDIAGNOSE\n", "def fcn(x):\n    return (x[0] - 1) ** 2\n")
    report = " ".join(outcome.stdout.partition("DIAGNOSIS:")[2].split())

    assert report.startswith("THE RESULT SHOULD NOT BE QUOTED AS IT STANDS. PROBLEM (unused-")
    assert "does not depend on b here; check the FCN, or FIX b" in report
    assert outcome.result["findings"][0]["code"] == "unused-parameter"


@pytest.mark.parametrize("before", ["SET PRINT 0", "MIGRAD 20", "MIGRAD\nMINOS"])
def test_it_changes_nothing_that_follows(before):
    plain, diagnosed = started(rosenbrock, -1.2, 1), started(rosenbrock, -1.2, 1)
    plain.execute(before)
    diagnosed.execute(before + "\nDIAGNOSE")
    assert (diagnosed.parameters, diagnosed.status) == (plain.parameters, plain.status)

    assert diagnosed.migrad() == plain.migrad()
    assert diagnosed.parameters == plain.parameters


def test_an_interruption_does_not_move_the_fit():
    def fcn(x):
        if session.nfcn > 30:
            raise KeyboardInterrupt
        return bowl(x)

    session = started(fcn, 5, 5)
    session.evaluate()
    before = session.parameters, session.fval, session.status
    with pytest.raises(KeyboardInterrupt):
        session.diagnose()
    assert (session.parameters, session.fval, session.status) == before


def test_it_finds_a_saddle_that_no_single_parameter_shows():
    first = started(saddle, 0, 0).diagnose()[0]
    assert first.code == "saddle"
    assert "along a and b" in first.message


def test_it_finds_that_a_point_is_no_minimum():
    assert started(bowl, 3, 0).diagnose()[0].code == "not-a-minimum"


def test_it_finds_an_undefined_point():
    assert started(lambda x: float("nan"), 3).diagnose()[0].code == "undefined"


def test_it_gives_the_combination_that_is_undetermined():
    session = started(lambda x: (x[0] + 2 * x[1] - 1) ** 2 + x[2] ** 2, 1, 1, 1)
    session.execute("MIGRAD\nDIAGNOSE")
    assert "(a +1, b -0.5); try FIX a" in message(session, "flat-direction")


def test_it_finds_errors_that_the_function_belies():
    session = started(bowl, 0, 0)
    session.migrad()
    session.diagnose()
    assert session.findings == []

    session.controls.set_internal_matrix([[1, 0], [0, 1.25]])
    session.errordef = 4
    assert "for a it gives 1, not 2" in message(session, "wrong-errors")
    assert remarks(session) == ["zero-correlation"]


@pytest.mark.parametrize("name", ["float32_fcn", "noisy_fcn", "billion_counts"])
def test_the_precision_that_it_advises_lets_migrad_succeed(name):
    fit = hard_fit(name)
    session = fit.session()
    session.execute("SOLVE\nDIAGNOSE")
    advice = re.search(r"SET EPS \S+", message(session, "noise"))[0]

    afresh = fit.session()
    afresh.execute(f"{advice}\nMIGRAD\nHESSE")
    assert fit.judge(afresh) is Verdict.RIGHT


def test_too_few_calls_leave_the_earlier_verdict():
    session = started(quartic, 3, 1)
    session.solve()
    session.diagnose(5)
    assert (problems(session), remarks(session)) == (["not-parabolic"], ["cut-short"])


@pytest.fixture
def doubted():
    session = started(lambda x: quartic(x) + 0 * x[2], 3, 1, (0, 0))
    session.solve()
    return session


@pytest.mark.parametrize(
    "commands", ["SHOW COVARIANCE", "SET ERRORDEF 4", "MINOS", "FIX a\nRELEASE a\nMIGRAD"]
)
def test_what_was_learnt_counts_while_the_fit_stays(doubted, commands):
    doubted.execute(commands)
    assert "one error away from the best a" in message(doubted, "not-parabolic")


@pytest.mark.parametrize(
    "commands",
    ["FIX a", "SET PARAMETER a 2", "SET PARAMETER c 1\nMIGRAD", "SET LIMITS b -9 9\nMIGRAD"],
)
def test_what_was_learnt_lapses_with_a_change_and_returns_with_the_state(doubted, commands):
    findings, snapshot = doubted.findings, doubted.runner.snapshot()
    doubted.execute(commands)
    assert findings[0] not in doubted.findings

    doubted.runner.return_to(snapshot)
    assert doubted.findings == findings


def test_what_was_learnt_lapses_with_another_function(folder):
    (folder / "one.py").write_text("def fcn(a=1.0):\n    return (a - 1) ** 4\n")
    (folder / "two.py").write_text("def fcn(a=1.0):\n    return (a - 1) ** 2\n")
    session = Session("one.py")
    session.execute("SOLVE\nFCN two.py\nMIGRAD\nHESSE")
    assert session.trusted
