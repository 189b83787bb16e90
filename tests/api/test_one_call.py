import math
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, get_ident

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import STRATEGIES, FcnError, InputError, Problem, Quality, Session, minimize
from tests.api.problems import QUAD4_COVARIANCE, bowl, quad4, quad4_gradient
from tests.support import BOWL, rosenbrock


def test_the_guides_quadratic_gives_the_printed_result():
    result = minimize(quad4, [1, 1, 1, 1], steps=0.1)

    assert result.valid
    assert result.nfcn == 74
    assert result.fval == pytest.approx(1.12392e-9, rel=1e-3)
    assert_allclose(result.values, [-1.82079e-5, -1.20794e-5, 6.22382e-6, -3.0465e-5], rtol=1e-3)
    assert_allclose(result.covariance, QUAD4_COVARIANCE, atol=1e-6)
    assert_allclose(result.global_correlations, [0.408248, 0.547723, 0.621261, 0], atol=1e-6)
    assert_allclose(result.correlations[2], [0.408248, 0.547723, 1, 0], atol=1e-6)
    assert_allclose(result.eigenvalues, np.linalg.eigvalsh(QUAD4_COVARIANCE), rtol=1e-6)


@pytest.mark.parametrize("given", [{}, {"steps": 1}, {"covariance": QUAD4_COVARIANCE}])
@pytest.mark.parametrize("gradient", [None, quad4_gradient])
@pytest.mark.parametrize("method", ["migrad", "simplex", "minimize", "davidon"])
def test_each_minimiser_takes_each_kind_of_input(method, gradient, given):
    result = minimize(
        quad4, [1, 1, 1, 1], method=method, gradient=gradient, tolerance=1e-5, **given
    )
    assert result.valid
    assert result.fval < 1e-4


def test_it_takes_the_same_path_as_the_commands(run):
    command = run("Bowl\n1 'a' 3 0.2\n2 'b' 0 0.1 -9 9\n\nSET STRATEGY 2\nMIGRAD\n", BOWL).result
    result = minimize(bowl, [(3, 0.2), (0, 0.1, -9, 9)], strategy=2)
    assert_allclose(result.values, [p["value"] for p in command["parameters"]], rtol=1e-9)
    assert_allclose(result.covariance, command["covariance"], atol=1e-9)


@pytest.mark.parametrize("method", ["solve", "davidon"])
def test_the_newer_methods_give_a_trusted_result(method):
    result = minimize(quad4, [1, 1, 1, 1], method=method, limits={"y": (-99, None)})
    assert (result.method, result.trusted) == (method.upper(), True)
    assert_allclose(result.covariance, QUAD4_COVARIANCE, atol=0.05)
    assert Problem.CALL_LIMIT in minimize(rosenbrock, [-1, 1], method=method, maxcalls=9).problems


def test_scan_keeps_the_lowest_point_but_claims_no_minimum():
    result = minimize(bowl, [0, 0], steps=[2, 4], method="scan")
    assert_allclose(result.values, [1, -2], atol=0.15)
    assert (result.method, result.problems) == ("SCAN", (Problem.NOT_MINIMISED,))
    assert minimize(bowl, [0, 0], limits=[(-3, 3)] * 2, method="scan", maxcalls=10).nfcn == 11


def test_simplex_has_no_covariance_unless_hesse_follows():
    assert minimize(bowl, [0, 0], method="simplex").covariance is None
    result = minimize(bowl, [0, 0], method="simplex", tolerance=1e-4, hesse=True)
    assert result.trusted
    assert_allclose(result.errors, [0.5, 2], rtol=1e-4)


def test_simplex_does_not_hand_back_a_given_covariance_as_its_own():
    assert minimize(bowl, [0, 0], method="simplex", covariance=np.eye(2)).covariance is None


def test_a_gradient_saves_calls():
    plain = minimize(quad4, [1, 1, 1, 1])
    assert minimize(quad4, [1, 1, 1, 1], gradient=quad4_gradient).nfcn < plain.nfcn


def test_residuals_or_a_batched_function_are_enough():
    by_pulls = minimize(None, [0, 0], residuals=lambda x: (x - [1, -2]) / [0.5, 2])
    by_rows = minimize(None, [0, 0], fcn_many=lambda points: bowl(*points.T))
    assert_allclose([by_pulls.errors, by_rows.errors], [[0.5, 2]] * 2, rtol=1e-4)


def test_errordef_scales_the_errors():
    assert_allclose(minimize(bowl, [0, 0], errordef=4).errors, [1, 4], rtol=1e-4)


@pytest.mark.parametrize(
    ("minos", "names"), [(False, ""), (True, "ab"), ("b", "b"), ([1], "a"), (["b", "a"], "ab")]
)
def test_minos_runs_on_the_parameters_asked_for(minos, names):
    assert "".join(minimize(bowl, [0, 0], minos=minos).minos_errors) == names


def test_precision_rescues_an_fcn_that_works_in_single_precision():
    def coarse(a, b):
        return np.float32(bowl(a, b) + 1000)

    assert_allclose(minimize(coarse, [0, 0], precision=1e-7, hesse=True).errors, [0.5, 2], 0.01)


def test_single_strategy_settings_change_the_effort():
    strict = STRATEGIES[1]._replace(gradient_step_tolerance=1e-9, gradient_tolerance=1e-12)
    plain = minimize(rosenbrock, [-1.2, 1])
    assert minimize(rosenbrock, [-1.2, 1], strategy_settings=strict).nfcn > 1.2 * plain.nfcn


def test_with_nothing_free_the_result_is_the_value_there():
    result = minimize(bowl, [1, 0], fixed=["a", "b"], hesse=True, minos=True)
    assert (result.valid, result.fval, result.nfcn) == (True, 4, 1)
    assert result.covariance_status is Quality.NONE


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "migrat"}, "did you mean migrad"),
        ({"method": "newton-cg"}, "there are migrad, simplex"),
        ({"maxcalls": -1}, "maxcalls must be positive"),
        ({"tolerance": math.nan}, "tolerance must be positive"),
        ({"method": "solve", "tolerance": 1}, "SOLVE takes no tolerance"),
        ({"strategy": 3}, "must be 0, 1 or 2"),
        ({"minos": "c"}, "no parameter is named c"),
        ({"minos": "a", "fixed": "a"}, "is fixed, not variable"),
    ],
)
def test_a_bad_option_is_refused_before_any_call(options, message):
    with pytest.raises(InputError, match=message):
        minimize(lambda a, b: pytest.fail("the FCN was called"), [0, 0], **options)


def test_a_failure_in_the_fcn_names_the_point_and_keeps_its_cause():
    with pytest.raises(FcnError, match=r"width = -1\.0") as caught:
        minimize(lambda x: math.log(x[0]), {"width": -1})
    assert isinstance(caught.value.__cause__, ValueError)


def test_fits_in_threads_match_the_same_fits_alone():
    def fit(centre, meet=lambda: None):
        calls = []

        def fcn(x):
            calls.append(x)
            if len(calls) <= 30:
                meet()  # so that the threads are certain to interleave
            return rosenbrock(x - centre)

        return minimize(fcn, [0, 0], errordef=centre, strategy=centre % 3, minos=True)

    barrier = Barrier(4, timeout=60)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(fit, range(1, 5), [barrier.wait] * 4))
    assert together == [fit(centre) for centre in range(1, 5)]


def test_an_executor_takes_calls_without_changing_the_result():
    threads = set()

    def noting(x):
        threads.add(get_ident())
        return quad4(*x)

    with ThreadPoolExecutor(2) as pool:
        shared = minimize(noting, [1, 1, 1, 1], executor=pool)
    assert shared == minimize(lambda x: quad4(*x), [1, 1, 1, 1])
    assert threads - {get_ident()}


def test_an_fcn_may_run_a_fit_of_its_own():
    def profile(x):
        return minimize(quad4, [x[0], 1, 1, 1], fixed="x", tolerance=1e-6).fval

    outer = Session(profile)
    outer.define("x", 1, 0.5)
    outer.migrad()
    assert outer.errors["x"] == pytest.approx(2, rel=0.01)
    assert outer.nfcn < 40  # the inner calls are not counted here


def test_a_lone_parameter_is_passed_as_the_number_or_the_array_that_the_fcn_takes():
    def cost(p):
        return (p[0] - 2) ** 2

    cost._parameters = {"p": None}
    assert minimize(cost, [1.0]).values[1] == pytest.approx(2)
    assert minimize(lambda a: math.cosh(a - 2), {"a": 1}).values["a"] == pytest.approx(2, abs=0.01)


def test_a_start_by_name_follows_the_order_of_a_documented_signature():
    def fcn(*values):
        """fcn(double a, double b)"""
        return (values[0] - 1) ** 2 + (values[1] - 2) ** 2

    assert minimize(fcn, {"b": 0, "a": 0}).values["a"] == pytest.approx(1)
