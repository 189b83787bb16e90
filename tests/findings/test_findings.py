"""The checks that cost no calls."""

import contextlib
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from minuit_shell import MinuitError, Session
from minuit_shell.findings.finding import Code
from scripts.known_answers import hard_fit
from tests.engine.solve.support import bowl, message, problems, quartic, remarks, started
from tests.support import BOWL_HEADING, ROOT, rosenbrock


@pytest.mark.parametrize(
    "later",
    ["", "HESSE", "MINOS", "MNCONTOUR 1 2 8", "SHOW COVARIANCE", "SET ERRORDEF 4", "MIGRAD"],
)
@pytest.mark.parametrize("method", ["MIGRAD", "SOLVE"])
def test_a_healthy_fit_stays_trusted_and_silent(run, method, later):
    outcome = run(f"{BOWL_HEADING}{method}\n{later}\n")
    assert (outcome.result["trusted"], outcome.result["findings"], outcome.stderr) == (True, [], "")


def test_simplex_is_not_trusted_but_does_not_nag(run):
    outcome = run(BOWL_HEADING + "SIMPLEX\n")
    assert [finding["code"] for finding in outcome.result["findings"]] == ["no-covariance"]
    assert (outcome.result["trusted"], outcome.stderr) == (False, "")


def test_a_doubt_takes_one_line_on_standard_error(run):
    outcome = run("Bowl\n1 'a' 3 0.1 2 5\n2 'b' 0 0.1\n\nMIGRAD\n")
    assert outcome.stderr.startswith("fit.mnc:5: note: a is at a limit")
    assert outcome.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("commands", "code"),
    [
        ("HESSE", "not-minimised"),
        ("MIGRAD\nSET PARAMETER a 3", "not-minimised"),
        ("MIGRAD 10", "not-converged"),
        ("MIGRAD\nFIX a", "approximate-covariance"),
    ],
)
def test_an_unfinished_fit_is_not_trusted(commands, code):
    session = started(rosenbrock, -1.2, 1)
    session.execute(commands)
    assert code in problems(session)


def test_a_loose_tolerance_leaves_a_large_edm():
    session = started(rosenbrock, -1.2, 1)
    session.execute("MIGRAD 500 1e5\nHESSE")
    assert "large-edm" in problems(session)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("minimum_beyond_limit", "at-limit"),
        ("high_statistics_nuisance", "near-limit"),
        ("very_wide_limits", "wide-limits"),
        ("only_sum_known", "not-positive-definite"),
        ("quartic_minimum", "not-parabolic"),
        ("absolute_deviations", "wrong-errors"),
        ("saturation_in_molar", "wrong-errors"),
        ("no_finite_minimum", "not-parabolic"),
    ],
)
def test_migrad_and_hesse_alone_show_the_trouble(name, code):
    session = hard_fit(name).session()
    session.execute("MIGRAD\nHESSE")
    calls = session.nfcn
    assert code in problems(session)
    assert session.nfcn == calls


def test_warnings_and_failed_line_searches_are_remarked_on():
    session = hard_fit("float32_fcn").session()
    session.migrad()
    assert {"warnings", "no-improvement"} <= set(remarks(session))


def test_a_strong_correlation_is_only_a_remark():
    session = started(lambda x: (x[0] + x[1] - 1) ** 2 * 400 + (x[0] - x[1]) ** 2, 0, 0)
    session.execute("MIGRAD\nHESSE")
    assert (problems(session), remarks(session)) == ([], ["strong-correlation"])
    assert message(session, "strong-correlation").startswith(
        "a and b are correlated by up to 0.995"
    )


@pytest.mark.parametrize(("events", "trusted"), [(0.3, False), (4, True)])
def test_minos_errors_far_from_the_parabolic_one_count_against_it(events, trusted):
    session = started(lambda x: math.exp(x[0]) - events * x[0], math.log(events), errordef=2)
    session.execute("MIGRAD\nHESSE\nMINOS")
    assert "quote the MINOS errors" in message(session, "not-parabolic")
    assert session.trusted is trusted


def test_values_that_too_wide_limits_have_spoilt_are_not_trusted():
    session = hard_fit("limits_of_1e30").session()
    session.execute("SOLVE\nMINOS")
    assert "wide-limits" in problems(session)


def test_an_empty_session_has_not_been_minimised():
    assert problems(Session()) == ["not-minimised"]


COMMANDS = [
    *(
        "MIGRAD 60",
        "SIMPLEX 30",
        "HESSE",
        "MINOS 40",
        "SEEK 5",
        "SOLVE 150",
        "DIAGNOSE 80",
        "CLEAR",
    ),
    *("FIX 1", "FIX 2", "RESTORE", "SET LIMITS 1 0 1", "SET PARAMETER 2 1e300", "SET ERRORDEF 9"),
    *("CONSTRAIN a + b = 1", "UNCONSTRAIN", "3 'c' 1 0.1", "1 'a' 0 0", "CALL 6"),
]


@given(
    st.sampled_from([bowl, quartic, lambda x: 0.0, lambda x: math.inf, lambda x: x[0]]),
    st.lists(st.sampled_from(COMMANDS), max_size=6),
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning:tests")
def test_findings_can_be_had_in_any_state(fcn, commands):
    session = started(fcn, 0.5, 0.5)
    for command in commands:
        with contextlib.suppress(MinuitError):
            session.execute(command)
        codes = [finding.code for finding in session.findings]
        assert len(codes) == len(set(codes) & set(Code))


def test_the_manual_explains_each_code():
    page = (ROOT / "docs" / "when-a-fit-goes-wrong.md").read_text()
    assert set(re.findall(r"^\| `([a-z-]+)` \|", page, re.MULTILINE)) == set(Code)
