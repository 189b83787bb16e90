import dataclasses
import math
import pickle
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import Problem, Session, Start, minimize
from tests.api.problems import bowl, quad4
from tests.support import DATA, rosenbrock


@pytest.fixture
def session():
    session = Session(bowl)
    session.start_from([0, 0])
    session.migrad()
    return session


@pytest.mark.parametrize(
    ("fcn", "options", "problems"),
    [
        (rosenbrock, {}, ()),
        (rosenbrock, {"maxcalls": 30}, (Problem.CALL_LIMIT, Problem.EDM_ABOVE_GOAL)),
        (lambda x: (x[0] + x[1]) ** 2, {}, (Problem.FORCED_MATRIX,)),
        (lambda x: x[0] ** 2, {}, (Problem.HESSE_FAILED,)),
        (lambda x: math.nan, {}, (Problem.NOT_FINITE,)),
    ],
)
def test_a_result_says_why_it_is_not_valid(fcn, options, problems):
    result = minimize(fcn, [-1.2, 1], **options)
    assert result.problems == problems
    assert result.valid == result.trusted == (not problems)
    assert result.message in str(result)


def test_a_fit_that_rounding_stops_short_of_its_goal_is_not_valid():
    result = minimize(lambda x: rosenbrock(x) + 1e9, [-1.2, 1], tolerance=1e-9)
    assert Problem.EDM_ABOVE_GOAL in result.problems


def test_a_minimum_on_a_limit_is_valid_but_not_trusted():
    result = minimize(bowl, [3, 0], limits={"a": (2, None)})
    assert (result.valid, result.trusted) == (True, False)


def test_a_session_that_has_moved_on_is_no_longer_at_a_minimum(session):
    before = session.result()
    session.set_value("a", 5)
    assert session.result().problems == (Problem.NOT_MINIMISED,)
    assert before.valid
    assert before.values["a"] == pytest.approx(1, abs=0.01)


def test_an_interrupted_fit_says_so():
    def impatient(x):
        if x[0] > 0:
            raise KeyboardInterrupt
        return rosenbrock(x)

    session = Session(impatient)
    session.start_from([-1.2, 1])
    with pytest.raises(KeyboardInterrupt):
        session.migrad()
    assert session.result().problems == (Problem.INTERRUPTED,)


def test_an_empty_session_has_a_result_that_prints():
    assert str(Session().result()).startswith("not valid: no minimiser")


def test_a_result_pickles_without_its_fcn_and_stays_immutable():
    result = minimize(lambda a, b: bowl(a, b), [0, 0], minos=True)
    copy = pickle.loads(pickle.dumps(result))

    assert (copy, hash(copy), str(copy)) == (result, hash(result), str(result))
    with pytest.raises(dataclasses.FrozenInstanceError):
        copy.fval = 0
    with pytest.raises(TypeError):
        copy.values["a"] = 0
    with pytest.raises(ValueError, match="read-only"):
        copy.covariance[0, 0] = 0
    copy.minos_errors.clear()
    assert list(copy.minos_errors) == ["a", "b"]


def test_values_go_by_name_by_number_and_as_an_array(session):
    values = session.result().values
    assert values["b"] == values["B"] == values[2] == np.asarray(values)[1]
    assert "c" not in values
    assert bowl(**values) == session.fval


def test_covariance_of_picks_rows_and_pads_those_that_do_not_vary():
    result = minimize(quad4, [1, 1, 1, 1], fixed="w")
    assert result.covariance.shape == (3, 3)
    assert result.covariance_of().shape == (4, 4)
    assert_allclose(result.covariance_of("z", "w", 1), [[6, 0, 2], [0, 0, 0], [2, 0, 4]], 1e-5)


def test_the_printed_result_reads_as_a_table():
    def fcn(x):
        return (x[0] - 1234.5678) ** 2 / 1e-4 + (x[1] - 1.5) ** 2 + x[2]

    start = {"mass": (1234, 0.01), "rate": Start(1, lower=1), "floor": Start(7, fixed=True)}
    result = minimize(fcn, start, tolerance=1e-9, hesse=True, minos=True)
    verdict, summary, *rest = str(result).splitlines()

    assert verdict == "MIGRAD: valid minimum"
    assert summary.startswith("FCN 7, EDM ")
    assert rest == [
        *(f"note: {finding.message}" for finding in result.findings),
        "",
        "name   no.      value   error   MINOS -  MINOS +  lower  state",
        "mass     1  1234.5678    0.01     -0.01    +0.01",
        "rate     2        1.5  0.8152  at limit       +1      1",
        "floor    3          7                                    fixed",
        "",
        "correlation  global   mass   rate",
        "mass          0.000  1.000  0.000",
        "rate          0.000  0.000  1.000",
    ]


def test_a_large_fit_prints_global_correlations_without_the_matrix():
    text = str(minimize(lambda x: x @ x, np.ones(20)))
    assert max(map(len, text.splitlines())) <= 100
    assert "correlation  global\n" in text


def test_names_stay_plain_text_in_a_notebook():
    names = ["<script>alert(1)</script>", "a & $b$"]
    result = minimize(lambda x: bowl(*x), [3, 0], names=names, limits=[(2, None), None])
    page = ET.fromstring(result._repr_html_().replace("<br>", "\n"))

    assert page.find(".//script") is None
    assert [row[0].text for row in page.find("table/tbody")] == names
    assert names[0] in "".join(page.find("p").itertext())  # in the note on its limit


def test_what_the_first_release_pickled_opens_whole():
    stored = (DATA / "pickles" / "release-1.0.0.pickle").read_bytes()
    result, profile, propagated, strategy = pickle.loads(stored)
    assert dict(result.values) == pytest.approx({"a": 1, "b": -2, "c": 0, "d": 2}, abs=0.02)
    assert result.errors["b"] == pytest.approx(2, rel=1e-3)
    assert result.minos_errors["a"].positive.offset == pytest.approx(0.5, rel=1e-3)
    assert [finding.code for finding in result.findings] == ["near-limit", "not-parabolic"]
    assert result.valid
    assert not result.trusted
    assert result.starts[3].fixed
    assert "MIGRAD: valid minimum" in str(result)
    assert pickle.loads(pickle.dumps(result)) == result
    assert (len(profile.values), strategy.gradient_cycles) == (5, 3)
    assert propagated.value == pytest.approx(-1, abs=0.02)
