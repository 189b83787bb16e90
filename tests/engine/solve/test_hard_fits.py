"""SOLVE on fits of the kinds that mislead MIGRAD."""

import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scripts.known_answers import HARD_FITS, Verdict, hard_fit, hard_fit_names
from tests.engine.solve.support import problems, started

# The first reason for distrust, in the fits that have one.
TROUBLES = {
    "at-limit": [
        "corner_of_limits",
        "limit_with_no_slope",
        "minimum_beyond_limit",
        "minos_at_limit",
    ],
    "at-wall": [
        "inside_a_circle",
        "jump_at_minimum",
        "nan_beyond_edge",
        "penalty_wall",
        "slanted_wall",
    ],
    "flat-direction": [
        *("fewer_points_than_parameters", "fractions_not_normalised", "integer_parameter"),
        *("only_product_known", "only_sum_known"),
    ],
    "no-finite-minimum": ["flat_bottom", "no_decay_seen", "no_finite_minimum", "zero_events"],
    "not-parabolic": [
        *("absolute_deviations", "coupling_squared", "kink_at_minimum", "largest_deviation"),
        *("quartic_minimum", "slanted_kink", "two_curvatures"),
    ],
    "unused-parameter": ["unused_parameter", "vanished_peak"],
}
TROUBLE_OF = {name: code for code, names in TROUBLES.items() for name in names}


@pytest.mark.parametrize("name", hard_fit_names())
def test_solve_finds_the_answer_and_names_any_trouble(name):
    fit = hard_fit(name)
    session = fit.session()
    session.solve()

    assert fit.judge(session) is Verdict.RIGHT
    assert next((f.code for f in session.findings if f.serious), None) == TROUBLE_OF.get(name)


@pytest.mark.parametrize("seed", range(3))
def test_a_slanted_corner_is_seen_from_any_start(seed):
    start = zip("abc", np.random.default_rng(seed).normal(0, 2, 3), strict=True)
    session = hard_fit("slanted_kink")._replace(start=list(start)).session()
    session.solve()
    assert session.findings[0].code == "not-parabolic"


@pytest.mark.parametrize("name", ["absorption_dip", "transit_dip"])
def test_solve_recovers_after_migrad_has_gone_astray(name):
    fit = hard_fit(name)
    session = fit.session()
    session.execute("MIGRAD\nHESSE")
    assert session.fval > fit.fmin + 100

    session.solve()
    assert fit.judge(session) is Verdict.RIGHT


@pytest.mark.parametrize("name", ["kink_at_minimum", "minos_at_limit", "quartic_minimum"])
def test_minos_goes_on_where_the_parabolic_error_means_nothing(name):
    session = hard_fit(name).session()
    session.solve()

    offsets = [[side.offset for side in error] for error in session.minos().values()]
    expected = runpy.run_path(str(HARD_FITS / f"{name}.py"))["MINOS"]
    assert_allclose(np.array(offsets, float), np.array(expected, float), rtol=0.02)  # None is NaN


@pytest.mark.parametrize(
    "name", ["correlated_polynomial", "float32_fcn", "huge_value_small_step", "tiny_value_big_step"]
)
def test_minos_goes_on_from_a_badly_scaled_fit(name):
    fit = hard_fit(name)
    session = fit.session()
    session.solve()

    errors = session.minos().values()
    assert [-error.negative.offset for error in errors] == pytest.approx(
        fit.errors, rel=0.03, abs=0
    )
    assert [error.positive.offset for error in errors] == pytest.approx(fit.errors, rel=0.03, abs=0)
    assert session.trusted


@pytest.mark.parametrize("name", sorted(set(TROUBLE_OF) | {"noisy_fcn", "very_wide_limits"}))
def test_migrad_is_never_silently_wrong_once_diagnose_has_run(name):
    fit = hard_fit(name)
    session = fit.session()
    session.execute("MIGRAD\nHESSE\nDIAGNOSE")
    assert fit.judge(session) is not Verdict.SILENT


@pytest.mark.parametrize("name", ["kink_at_minimum", "no_finite_minimum", "quartic_minimum"])
def test_the_points_on_davidons_way_expose_an_error_that_means_nothing(name):
    session = hard_fit(name).session()
    session.execute("DAVIDON")
    assert [finding.code for finding in session.findings if finding.serious] == ["not-parabolic"]


def test_davidon_is_trusted_on_a_sound_fit():
    fit = hard_fit("nan_region")
    session = fit.session()
    session.execute("DAVIDON")
    assert fit.judge(session) is Verdict.RIGHT


@pytest.mark.parametrize(
    "start",
    [
        [("events", 0, 3, 0, None), ("rate", 1, 0.1, 0, 10)],
        [("events", 3000, 3, 0, None), ("rate", 1, 0.1, 0, 10)],
        [("events", 30, 3), ("rate", 1, 0.1)],
    ],
    ids=["from the limit", "from afar", "without limits"],
)
def test_a_drop_where_the_model_vanishes_is_passed_over_with_a_remark(start):
    fit = hard_fit("skipped_empty_bins")._replace(start=start)
    session = fit.session()
    session.solve()
    assert session.fval == pytest.approx(fit.fmin)
    assert [(f.code, f.serious) for f in session.findings] == [("lower-elsewhere", False)]


def test_on_a_staircase_the_minimum_is_no_chance_dip_and_diagnose_agrees():
    fit = hard_fit("simulated_staircase")
    session = fit.session()
    session.execute("SOLVE\nDIAGNOSE")
    assert session.fval == pytest.approx(fit.fmin, abs=0.05)
    assert_allclose(session.errors, fit.errors, rtol=0.04)
    assert session.trusted


def test_a_rough_corner_is_not_taken_for_a_parabola():
    session = started(lambda x: abs(x[0]) + x[1] ** 2 + 0.003 * np.sin(1e7 * x @ x), 2, 1)
    session.solve()
    assert "not-parabolic" in problems(session)


def test_running_out_of_calls_in_a_valley_is_not_taken_for_the_lack_of_a_minimum():
    session = hard_fit("thin_valley").session()
    session.solve(3000)
    assert session.status == "CALL LIMIT"
    assert "no-finite-minimum" not in problems(session)
