"""Each form of MODEL is the FCN that it claims to be."""

import math

import numpy as np
import pytest
from iminuit import Minuit, cost
from scipy import stats

from minuit_shell import Session, minimize

PEAK = "a*gauss(x, m, s) + b + c*x"
EVENTS = np.append(np.random.default_rng(2).normal(3.1, 0.05, 200), np.linspace(2.61, 3.59, 300))


def peak_curve(x, a, m, s, b, c):
    return a * stats.norm.pdf(x, m, abs(s)) + b + c * x


def assert_agrees(session, theirs):
    start = 1.001 * np.asarray(session.values)
    minuit = Minuit(theirs, *start)
    minuit.errors, minuit.tol = list(session.errors.values()), 1e-3
    minuit.migrad().hesse()
    assert session.trusted
    assert session.fval == pytest.approx(theirs(*session.values.values()), rel=1e-10)
    assert session.fval == pytest.approx(minuit.fval, abs=1e-3)
    assert np.asarray(session.errors) == pytest.approx(np.array(minuit.errors), rel=0.03)


def test_the_chi_square_is_iminuits(modelled, peak):
    session = modelled(peak, f"MODEL n +- dn = {PEAK}", "MIGRAD")
    assert_agrees(session, cost.LeastSquares(*peak.values(), peak_curve))


def test_the_poisson_deviance_is_iminuits_with_empty_bins(modelled):
    edges = np.linspace(0, 10, 41)
    counts = np.random.default_rng(3).poisson(30 * np.exp(-edges[1:] / 2))
    assert (counts == 0).any()
    data = {"low": edges[:-1], "high": edges[1:], "n": counts}
    session = modelled(data, "MODEL POISSON n = N*(exp(-low/tau) - exp(-high/tau))", "MIGRAD")
    assert_agrees(
        session, cost.ExtendedBinnedNLL(counts, edges, lambda x, n, t: -n * np.exp(-x / t))
    )


def test_the_extended_likelihood_is_iminuits(modelled):
    def density(x, a, m, s, b):
        return a * np.diff(stats.norm.cdf([2.6, 3.6], m, s))[0] + b, peak_curve(x, a, m, s, b, 0)

    model = "MODEL EVENTS x = a*gauss(x, m, s) + b"
    session = modelled({"x": EVENTS}, "SELECT 2.6 < x < 3.6", model, "MIGRAD")
    assert_agrees(session, cost.ExtendedUnbinnedNLL(EVENTS, density))
    assert session.goodness is None


@pytest.mark.parametrize(
    ("condition", "length"),
    [
        ("", np.ptp(EVENTS)),
        ("2 < x < 4", 2),
        ("x >= 3", EVENTS.max() - 3),
        ("abs(x - 3) < 0.25", 0.5),
        ("2.7 < x < 2.9 or 3.3 < x < 3.4", 0.3),
        ("x^2 < 9 and not x < 2.5", 0.5),
    ],
)
def test_events_are_integrated_over_what_select_allows(modelled, condition, length):
    session = modelled({"x": EVENTS}, f"SELECT {condition}", "MODEL EVENTS x = b", "MIGRAD")
    rate = session.values["b"]
    assert rate == pytest.approx(session.errors["b"] ** 2 * length, rel=0.005)  # N/L ± √N/L


def test_a_very_narrow_peak_is_not_missed_by_the_integral(modelled):
    x = np.append(np.random.default_rng(4).normal(3.1, 1e-5, 100), np.linspace(0.1, 9.9, 200))
    cards = "1 'a' 100 10", "2 'm' 3.1 1e-6", "3 's' 1e-5 1e-6", "4 'b' 20 1"
    model = "MODEL EVENTS x = a*gauss(x, m, s) + b"
    session = modelled({"x": x}, *cards, "SELECT 0 < x < 10", model)
    expected = 2 * (300 - np.log(peak_curve(x, 100, 3.1, 1e-5, 20, 0)).sum())
    assert session.evaluate() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "model",
    [
        "n +- sqrt(dn^2 + (b*0.1)^2) = a*crystalball(x, m, s, b, c) + max(x, m)",
        "log(n) = a*crystalball(x, m, s, -b, c) + erf(x - m)*x^b + poly(x - m, a, b, c)",
        "POISSON n = a*landau(x, m, s) + b*breitwigner(x, m, c) + (x > 3)",
        "EVENTS x = a*gauss(x, m, s) + b*exp(-x/c)",
    ],
)
def test_gradient_residuals_and_batches_are_those_of_the_fcn(modelled, peak, model):
    point = np.array([9.0, 3.101, 0.06, 1.2, 3.0])
    cards = (f"{n} '{name}' {point[n - 1]} 0.1" for n, name in enumerate("amsbc", 1))
    session = modelled(peak, *cards, f"MODEL {model}")
    value = session.evaluate()
    fcn, gradient, residuals, many, *_ = session.runner.function.definition
    moves = 1e-6 * np.eye(5)
    assert many(point + moves) == pytest.approx([fcn(point + move) for move in moves], rel=1e-14)
    slopes = (many(point + moves) - many(point - moves)) / 2e-6
    assert gradient(point) == pytest.approx(slopes, rel=1e-5)
    if residuals:
        assert np.sum(residuals(point) ** 2) == pytest.approx(value)


@pytest.mark.parametrize(
    ("call", "reference"),
    [
        ("gauss({}, 1, 2)", stats.norm(1, 2)),
        ("breitwigner({}, 1, 2)", stats.cauchy(1, 1)),
        ("crystalball({}, 1, 2, 1.5, 3)", stats.crystalball(1.5, 3, 1, 2)),
        ("landau({}, 1, 2)", stats.landau(1 + 2 * math.log(math.pi / 2), math.pi)),
    ],
)
def test_the_densities_are_scipys_in_propagate_too(call, reference):
    for x in (-5, -1, 0.5, 4, 12):
        value = Session().propagate(call.format(x)).value
        assert value == pytest.approx(reference.pdf(x), rel=1e-8)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_unknown_errors_come_from_the_scatter(modelled, peak, scale):
    x, y = peak["x"], scale * peak["n"]
    session = modelled((x, y), "1 'a' 1 0.1", "2 'b' 1 0.1", "MODEL y = a*x + b", "MIGRAD")
    values, covariance = np.polyfit(x, y, 1, cov=True)
    assert np.asarray(session.values) == pytest.approx(values, rel=0.02)
    assert session.covariance == pytest.approx(covariance, rel=0.01)
    assert session.errordef == pytest.approx(session.fval / 48)
    assert "ERRORDEF" in session.said()
    assert (session.result().ndf, session.result().p_value) == (48, None)


@pytest.mark.parametrize("order", [1, -1])
def test_the_users_errordef_is_not_replaced(modelled, peak, order):
    commands = ["SET ERRORDEF 1", "MODEL n = a + b*x"][::order]
    assert modelled(peak, *commands, "MIGRAD").errordef == 1


def test_a_confidence_level_outlasts_the_estimate_of_errors(modelled, peak):
    session = modelled(peak, "MODEL n = a + b*x", "SET CONFIDENCE 0.95", "MIGRAD")
    assert session.errordef == pytest.approx(3.8415 * session.fval / 48, rel=1e-4)


def test_a_later_fcn_does_not_inherit_the_scatter(modelled, peak, folder):
    (folder / "bowl.py").write_text("def fcn(a, b):\n    return a * a + b * b\n")
    assert modelled(peak, "MODEL n = a + b*x", "MIGRAD", "FCN bowl.py").errordef == 1


def test_migrad_takes_the_path_that_it_takes_on_a_function(modelled, peak):
    start = {"a": 5, "m": 3.08, "s": 0.06, "b": 80, "c": -10}
    session = modelled(peak)
    session.start_from(start)
    session.execute(f"MODEL n +- dn = {PEAK}\nMIGRAD")
    plain = minimize(
        lambda p: cost.LeastSquares(*peak.values(), peak_curve)(*p), start, hesse=False
    )
    assert session.nfcn == plain.nfcn


@pytest.mark.parametrize("commands", ["MIGRAD", "MIGRAD\nHESSE", "SOLVE"])
def test_a_line_far_from_the_origin_has_its_exact_errors(modelled, peak, commands):
    x, y, dy = peak["x"] + 1e6, peak["n"], np.full(50, 20.0)
    session = modelled((x, y, dy), "MODEL y +- dy = a + b*x", commands)
    assert session.errors["b"] == pytest.approx(20 / x.std() / math.sqrt(50), rel=1e-3)
    assert session.trusted


def test_a_large_likelihood_does_not_spoil_the_errors(modelled):
    x = 1e-9 * (3 + np.random.default_rng(5).random(4000))
    session = modelled({"x": x}, "SELECT 3e-9 < x < 4e-9", "MODEL EVENTS x = a + b*x", "MIGRAD")
    slopes = np.array([x**0, x]) / (session.values["a"] + session.values["b"] * x)
    exact = np.sqrt(np.linalg.inv(slopes @ slopes.T).diagonal())
    assert np.asarray(session.errors) == pytest.approx(exact, rel=0.02)
