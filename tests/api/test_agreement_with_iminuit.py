"""iminuit wraps Minuit2 itself, so it is the independent judge of the library's numbers."""

from typing import Annotated

import numpy as np
import pytest
from iminuit import Minuit, cost
from numpy.testing import assert_allclose

from minuit_shell import Crossing, Session, minimize
from tests.api.problems import bowl, decay, peak, sample

KINDS = ("free", "both", "lower", "upper", "fixed")


def limits_of(kind, truth):
    lower, upper = 0.2 * truth, 3 * truth
    by_kind = {"both": (lower, upper), "lower": (lower, None), "upper": (None, upper)}
    return by_kind.get(kind, (None, None))


def judged(fcn, start, limits, fixed=False, errordef=1.0):
    judge = Minuit(fcn, start)
    judge.errordef, judge.limits, judge.fixed = errordef, limits, fixed
    return judge.migrad().hesse().minos()


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("simulate", [peak, decay, sample])
def test_values_and_errors_agree_with_limits_of_every_kind(simulate, seed):
    random = np.random.default_rng(seed)
    fcn, truth, errordef = simulate(random)
    kinds = [KINDS[(seed + place) % len(KINDS)] for place in range(len(truth))]
    limits = [limits_of(*pair) for pair in zip(kinds, truth, strict=True)]
    fixed = [kind == "fixed" for kind in kinds]
    start = np.where(fixed, truth, truth * random.uniform(0.9, 1.1, len(truth)))

    judge = judged(fcn, start, limits, fixed, errordef)
    ours = minimize(
        fcn, start, limits=limits, fixed=fixed, errordef=errordef, hesse=True, minos=True
    )

    assert judge.valid
    assert ours.valid
    for parameter in ours.variables:
        name, (negative, positive) = parameter.name, parameter.minos
        assert abs(parameter.value - judge.values[name]) < 0.05 * judge.errors[name]
        assert parameter.error == pytest.approx(judge.errors[name], rel=0.02)
        assert negative.offset == pytest.approx(judge.merrors[name].lower, rel=0.02)
        assert positive.offset == pytest.approx(judge.merrors[name].upper, rel=0.02)
    widths = np.outer(judge.errors, judge.errors)
    assert_allclose(ours.covariance_of() / widths, judge.covariance / widths, atol=0.04)


@pytest.mark.parametrize("limits", [(0.8, None), (None, 1.2), (0.8, 4), (-4, 1.2)])
def test_a_limit_inside_the_error_cuts_off_the_same_minos_side(limits):
    def fcn(x):
        return bowl(*x)

    judge = judged(fcn, [0.9, 0], [limits, None])
    ours = minimize(fcn, [0.9, 0], limits=[limits, None], hesse=True, minos=True)

    theirs, sides = judge.merrors["x0"], ours.minos_errors["x0"]
    at_limit = [side.outcome is Crossing.AT_LIMIT for side in sides]
    assert at_limit == [theirs.at_lower_limit, theirs.at_upper_limit]
    assert sum(at_limit) == 1
    open_side = at_limit.index(False)
    assert sides[open_side].offset == pytest.approx([theirs.lower, theirs.upper][open_side], 0.02)
    assert ours.errors["x0"] == pytest.approx(judge.errors["x0"], rel=0.02)


def test_contour_points_lie_on_the_profile_that_iminuit_finds():
    fcn, truth, errordef = decay(np.random.default_rng(1))
    session = Session(fcn, errordef=errordef)
    session.start_from(truth, limits={1: (0, None), 2: (None, 9), 3: (0, 99)})
    session.migrad()

    for point in session.mncontour(2, 3, 8).points:
        judge = Minuit(fcn, [truth[0], *point])
        judge.fixed = [False, True, True]
        assert judge.migrad().fval - session.fval == pytest.approx(errordef, rel=0.02)


def test_a_cost_object_brings_its_names_and_limits():
    def line(x, offset, slope: Annotated[float, 0:]):
        return offset + slope * x

    x = np.arange(8.0)
    chi2 = cost.LeastSquares(x, np.random.default_rng(3).normal(1 + 2 * x, 0.3), 0.3, line)

    judge = Minuit(chi2, offset=0, slope=1).migrad().hesse()
    ours = minimize(chi2, {"offset": 0, "slope": 1}, hesse=True)

    assert (ours.parameters[1].lower, ours.parameters[1].upper) == (0, None)
    assert_allclose(ours.values, judge.values, atol=0.05 * min(judge.errors))
    assert_allclose(ours.errors, judge.errors, rtol=0.02)
