import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from minuit_shell import InputError, scipy_method


def squares(x, centre=2.0):
    return np.sum((x - centre) ** 2)


def fit(fun=squares, x0=(0.5, 0.5), **arguments):
    return optimize.minimize(fun, x0, method=scipy_method, **arguments)


def test_it_returns_what_scipy_users_expect():
    calls = []
    found = fit(lambda x: calls.append(x) or optimize.rosen(x), [-1.2, 1], tol=1e-4)

    assert isinstance(found, optimize.OptimizeResult)
    assert (found.success, found.status, found.nfev, found.njev) == (True, 0, len(calls), 0)
    assert_allclose(found.x, [1, 1], atol=1e-3)
    assert_allclose(found.hess_inv, np.linalg.inv(optimize.rosen_hess(found.x)), rtol=0.05)
    assert found.minuit.fval == found.fun


def test_extra_arguments_reach_the_function_and_its_gradient():
    found = fit(args=(5.0,), jac=lambda x, centre: 2 * (x - centre))
    assert_allclose(found.x, [5, 5], atol=1e-2)
    assert found.njev > 0


def test_a_function_may_return_its_gradient_too():
    found = fit(lambda x: (squares(x), 2 * (x - 2)), jac=True)
    assert_allclose(found.x, [2, 2], atol=1e-2)
    assert found.njev > 0


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ([(None, 1), (0, None)], [1, 2]),
        ([(3, 3), (-np.inf, np.inf)], [3, 2]),
        (np.array([[0, 1], [0, 9]]), [1, 2]),
        (optimize.Bounds([0, 3], [1, np.inf]), [1, 3]),
        (optimize.Bounds(0, 1), [1, 1]),
    ],
)
def test_bounds_hold_in_each_of_their_forms(bounds, expected):
    found = fit(bounds=bounds)
    assert found.success
    assert_allclose(found.x, expected, atol=1e-2)


def test_a_linear_equality_holds():
    found = fit(constraints=optimize.LinearConstraint([1, 2], 1, 1))
    assert found.success
    assert_allclose(found.x, [1, 0], atol=1e-2)


def test_options_choose_the_method_and_the_error_definition(capsys):
    assert fit(options={"method": "simplex", "disp": True}).hess_inv is None
    assert capsys.readouterr().out.startswith("SIMPLEX: valid minimum")
    found = fit(options={"errordef": 4, "strategy": 2, "steps": 1})
    assert_allclose(found.minuit.errors, [2, 2], rtol=1e-4)
    assert_allclose(found.hess_inv, np.eye(2) / 2, atol=1e-4)


@pytest.mark.parametrize("options", [{"maxfev": 20}, {"maxiter": 3}])
def test_a_spent_budget_is_no_success(options):
    found = fit(optimize.rosen, [-1.2, 1], options=options)
    assert (found.success, found.status) == (False, 1)
    assert found.fun == optimize.rosen(found.x) < optimize.rosen([-1.2, 1])


def test_a_callback_sees_each_iteration_and_can_stop_the_fit():
    points = []
    assert fit(optimize.rosen, callback=points.append).nit == len(points) > 3

    def enough(intermediate_result):
        if intermediate_result.fun < 1:
            raise StopIteration

    stopped = fit(optimize.rosen, [-1.2, 1], callback=enough)
    assert (stopped.success, stopped.status) == (False, 99)
    assert 0.01 < stopped.fun < 1


def test_it_serves_as_the_local_minimiser_of_basin_hopping():
    local = {"method": scipy_method}
    found = optimize.basinhopping(squares, [0, 0], niter=2, minimizer_kwargs=local, rng=1)
    assert_allclose(found.x, [2, 2], atol=1e-2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"constraints": {"type": "eq", "fun": sum}}, "LinearConstraint with lb = ub"),
        ({"constraints": optimize.LinearConstraint([1, 1], 0, 1)}, "LinearConstraint with lb = ub"),
        ({"bounds": [(0, 1)] * 3}, "for each of 2 parameters"),
        ({"bounds": [(1, 0), (0, 1)]}, "lower limit of x0 is above"),
    ],
)
def test_what_cannot_be_honoured_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fit(**arguments)
