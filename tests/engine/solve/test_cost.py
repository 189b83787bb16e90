"""How many calls SOLVE takes, and what it makes of a gradient."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scripts.known_answers import Verdict
from tests.engine.solve.support import misleading_fit, remarks, started

DESIGN = np.random.default_rng(2).normal(size=(40, 12))


def softplus(x):
    return np.sum(np.logaddexp(0, DESIGN @ x - 1)) + x @ x


def softplus_gradient(x):
    return DESIGN.T @ (0.5 + 0.5 * np.tanh((DESIGN @ x - 1) / 2)) + 2 * x


def solved(**options):
    session = started(softplus, *[1] * 12, **options)
    session.solve()
    return session


@pytest.fixture(scope="module")
def plain():
    return solved()


@pytest.mark.parametrize("least_signal", [0, 2], ids=["inside", "at a limit"])
def test_a_healthy_large_fit_takes_at_most_ten_times_the_calls_of_migrad_and_hesse(least_signal):
    fit = misleading_fit("small_pulls")
    fit = fit._replace(start=[("mu", least_signal + 1, 0.1, least_signal, 10), *fit.start[1:]])
    classic, session = fit.session(), fit.session()
    classic.execute("MIGRAD\nHESSE")
    session.solve()

    assert session.nfcn <= 10 * classic.nfcn
    assert session.fval <= classic.fval
    assert least_signal or fit.judge(session) is Verdict.RIGHT


def test_a_gradient_saves_calls(plain):
    guided = solved(gradient=softplus_gradient)
    assert_allclose(guided.covariance, plain.covariance, atol=1e-5)
    assert "wrong-gradient" not in remarks(guided)
    assert guided.nfcn < 0.8 * plain.nfcn


@pytest.mark.parametrize(
    "gradient",
    [
        lambda x: 2 * softplus_gradient(x),
        lambda x: softplus_gradient(x) + 0.3,
        lambda x: softplus_gradient(x) * (1 if x @ x > 2 else -1),
        lambda x: np.where(np.arange(12) == 3, np.nan, softplus_gradient(x)),
        lambda x: 1 / 0,
    ],
    ids=["doubled", "shifted", "right at first", "partial", "failing"],
)
def test_a_wrong_gradient_does_no_harm(plain, gradient):
    misled = solved(gradient=gradient)
    assert_allclose(misled.values, plain.values, atol=1e-4)
    assert_allclose(misled.errors, plain.errors, rtol=1e-4)
    assert misled.trusted
    assert "wrong-gradient" in remarks(misled)
