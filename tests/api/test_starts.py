import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import InputError, Quality, Session, Start, State, minimize
from tests.api.problems import QUAD4_COVARIANCE, bowl, quad4

PACKED = [4, 1, 5, 2, 3, 6, 0, 0, 0, 1]


def started(fcn, start=None, **options):
    session = Session(fcn)
    session.start_from(start, **options)
    return session


@pytest.mark.parametrize(
    "start",
    [
        [3, 4],
        (3.0, 4.0),
        np.array([3, 4], dtype=np.float32),
        range(3, 5),
        {"b": 4, "a": 3},
        {"A": (3, 0.1), "b": Start(4, lower=0)},
        {"a": {"value": 3, "upper": 9}, "b": 4},
        [("b", 4, 0.1, None, 9), ("a", 3)],
        np.array([[3, 0.1], [4, 0.1]]),
    ],
    ids=repr,
)
def test_every_form_of_start_gives_the_same_values(start):
    assert started(bowl, start).values == {"a": 3, "b": 4}


def test_arguments_left_out_take_their_defaults():
    def fcn(a, b=7.0):
        return bowl(a, b)

    assert started(fcn, {"a": 1}).values == started(fcn, 1).values == {"a": 1, "b": 7}
    assert minimize(lambda a=0, b=0: bowl(a, b)).fval == pytest.approx(3)


def test_an_fcn_of_an_array_gets_its_names_from_the_start():
    assert list(started(np.linalg.norm, [1, 2]).values) == ["x0", "x1"]
    assert list(started(lambda x: 0, [1, 2], names=["p", "q"]).values) == ["p", "q"]
    assert started(lambda *x: 0, {"q": 1, "p": 2}).values[1] == 1


def test_each_kind_of_parameter_behaves_as_its_kind():
    start = {
        "free": 0,
        "both": Start(0, lower=-1, upper=2),
        "lower": Start(9, lower=7),
        "upper": Start(0, upper=3),
        "fixed": Start(4, fixed=True),
        "constant": Start(6, step=0),
    }
    result = minimize(lambda x: np.sum((x - 5) ** 2), start)

    assert_allclose(result.values, [5, 2, 7, 3, 4, 6], atol=1e-3)
    assert [p.state for p in result.parameters[3:]] == list(State)


@pytest.mark.parametrize("fixed", ["b", 2, ["b"], {2}, [False, True], np.array([False, True])])
def test_fixed_goes_by_name_number_or_mask(fixed):
    states = [p.state for p in started(bowl, [0, 0], fixed=fixed).parameters]
    assert states == [State.VARIABLE, State.FIXED]


@pytest.mark.parametrize(
    "limits",
    [{"b": (-1, None)}, {2: [-1, math.inf]}, [None, (-1, None)], [[-np.inf, np.inf], [-1, np.inf]]],
)
def test_limits_go_by_name_number_or_order(limits):
    parameters = started(bowl, [0, 0], limits=limits).parameters
    assert [(p.lower, p.upper) for p in parameters] == [(None, None), (-1, None)]


def test_one_step_for_all_leaves_constants_constant():
    assert started(bowl, [1, (2, 0)], steps=3).errors == {"a": 3, "b": 0}
    assert started(bowl, [1, 20], steps={"a": 3}).errors == {"a": 3, "b": 2}


@pytest.mark.parametrize("covariance", [QUAD4_COVARIANCE, PACKED], ids=["full", "packed"])
@pytest.mark.parametrize("errordef", [1, 0.5])
def test_a_covariance_is_taken_as_it_was_given(covariance, errordef):
    session = Session(quad4, errordef=errordef)
    limits = [None, (-50, 60), (-90, None), (None, 80)]
    session.start_from([1, 1, 1, 1], covariance=covariance, limits=limits)

    assert_allclose(session.covariance, QUAD4_COVARIANCE, atol=1e-12)
    assert session.covariance_status is Quality.APPROXIMATE


def test_a_right_covariance_saves_calls_and_a_wrong_one_is_corrected():
    plain = minimize(quad4, [1, 1, 1, 1])
    assert minimize(quad4, [1, 1, 1, 1], covariance=PACKED).nfcn < plain.nfcn
    for factor in (1e-8, 1e4):
        misled = minimize(quad4, [1, 1, 1, 1], covariance=factor * np.eye(4), hesse=True)
        assert misled.fval < 1e-3
        assert_allclose(misled.covariance, QUAD4_COVARIANCE, atol=1e-3)


def test_a_covariance_may_have_rows_for_fixed_parameters_or_not():
    for covariance in (QUAD4_COVARIANCE, QUAD4_COVARIANCE[1:, 1:]):
        session = started(quad4, [1, 1, 1, 1], fixed="x", covariance=covariance)
        assert_allclose(session.covariance, QUAD4_COVARIANCE[1:, 1:])


@pytest.mark.parametrize("limits", [(0, 9), (0, None)])
def test_a_covariance_serves_a_start_on_a_limit(limits):
    result = minimize(bowl, [0, 0], limits={"a": limits}, covariance=[0.25, 0, 4])
    assert result.valid
    assert result.fval == pytest.approx(3, abs=1e-3)


def test_a_result_starts_the_next_fit_with_all_it_knows():
    start = [Start(1, 0.3, fixed=True), Start(1, lower=-40), 1, Start(2, 0)]
    first = minimize(quad4, start, errordef=0.5)
    session = started(quad4, first)

    assert session.errordef == 0.5
    assert [p[:2] + p[4:7] for p in session.parameters] == [
        p[:2] + p[4:7] for p in first.parameters
    ]
    assert_allclose(session.values, first.values)
    assert_allclose(session.covariance, first.covariance)
    session.release("x")
    assert session.errors["x"] == 0.3
    assert minimize(quad4, first).nfcn < first.nfcn


def test_a_result_can_be_changed_on_its_way_into_the_next_fit():
    first = minimize(quad4, [1, 1, 1, 1])
    given_y = np.linalg.inv(np.delete(np.delete(np.linalg.inv(QUAD4_COVARIANCE), 1, 0), 1, 1))
    assert_allclose(started(quad4, first, fixed="y").covariance, given_y, atol=1e-6)
    assert minimize(quad4, first, errordef=4).errors["w"] == pytest.approx(2, rel=1e-4)

    held = minimize(quad4, [3, 1, 1, 1], fixed="x", limits={"w": (1, 2)})
    assert minimize(quad4, held, fixed={"x": False}, limits={"w": None}).fval < 1e-4


def test_constraints_pass_from_a_result_to_the_next_fit():
    first = minimize(quad4, [1, 1, 1, 1], constraints=["x + y = 1", "w = 2"], minos=True)

    assert first.valid
    assert_allclose(
        first.global_correlations, [1, 1, math.sqrt(1 - 70 / 19 / (6 - 25 / 11)), 1], 1e-4
    )
    assert_allclose(first.correlations[[0, 3]][:, [0, 1, 3]], [[1, -1, 0], [0, 0, 1]], atol=1e-9)
    assert first.minos_errors["y"].positive.offset == pytest.approx(first.errors["y"], rel=0.01)
    for options in ({}, {"covariance": first.covariance}):
        again = minimize(quad4, first, **options)
        assert again.constraints == first.constraints
        assert again.fval == pytest.approx(4 + 1 / 11, abs=1e-3)
    assert minimize(quad4, first, constraints=[]).fval < 1e-3


def test_a_result_keeps_gaps_in_the_parameter_numbers():
    session = Session(lambda x: bowl(x[0], x[4]))
    session.execute("1 'a' 0 1\n5 'b' 0 1")
    result = minimize(session.runner.function.definition.fcn, session.result())
    assert result.values[5] == pytest.approx(-2, abs=0.02)


@pytest.mark.parametrize(
    ("start", "options", "message"),
    [
        (None, {}, "the start lacks a"),
        ([1], {}, "the start lacks b"),
        ([1, 2, 3], {}, "has 3 parameters, but the FCN takes 2: a, b"),
        ({"a": 1, "bb": 2}, {}, "no argument named bb; did you mean b"),
        ([("b", 1), 2], {}, "gives b twice"),
        ([1, "2"], {}, "must be a number, not '2'"),
        ([1, None], {}, "must be a number, not None"),
        ([1, math.nan], {}, "of b must be finite"),
        ({1, 2}, {}, "a set has no order"),
        ([1, {"value": 2, "error": 1}], {}, "may have step, lower"),
        ([1, ()], {}, "is no parameter"),
        ([1, 2], {"steps": [1]}, "steps has 1 entries, for 2"),
        ([1, 2], {"steps": -1}, "step must be positive"),
        ([1, 2], {"limits": (0, 5)}, "limits of a must be a pair"),
        ([1, 2], {"limits": {"b": (2, 2)}}, "both limits are 2"),
        ([1, 2], {"limits": {"b": (5, 0)}}, "lower limit of b is above"),
        ([1, 2], {"fixed": [0]}, "numbers start at 1"),
        ([1, 2], {"fixed": [1.5]}, "name or its number"),
        ([1, (2, 0)], {"fixed": {"b": False}}, "b is a constant"),
        ([1, 2], {"constraints": ["a = 1", "2*a = 1"]}, "contradict"),
        ([1, 2], {"covariance": [1, 0]}, "2 rows and columns, or 3 numbers"),
        ([1, 2], {"covariance": [1, 2, 1]}, "positive-definite"),
        ([1, 2], {"covariance": [1, math.nan, 1]}, "finite"),
        ([1, 2], {"covariance": [[1, 0.5], [0, 1]]}, "symmetric"),
        ([1, 2], {"covariance": [[1, 0], [1]]}, "matrix of numbers"),
    ],
)
def test_a_bad_start_is_refused_and_nothing_is_lost(start, options, message):
    session = started(bowl, [0, 0])
    session.migrad()
    before = session.result()
    with pytest.raises(InputError, match=message):
        session.start_from(start, **options)
    assert session.result() == before


def test_an_fcn_of_an_array_needs_values_with_distinct_names():
    with pytest.raises(InputError, match="holds no parameter"):
        minimize(lambda x: 0, [])
    with pytest.raises(InputError, match="have the name p"):
        minimize(lambda x: 0, [1, 2], names=["p", "p"])
