"""Usual models fit unaided, in each form, whatever the units."""

import numpy as np
import pytest

from minuit_shell import fit


def bump(u):
    return np.exp(-0.5 * ((u - 0.62) / 0.03) ** 2)


# A formula, its shape for u from 0 to 1, the x at u = 0, and a parameter with its value in u.
CASES = {
    "peak": ("a*gauss(x, m, p) + b + c*x", lambda u: 3 * bump(u) + 2 - u, 300, 0.03),
    "written out": ("h*exp(-(x - m)^2/(2*p^2)) + b", lambda u: 3 * bump(u) + 1, -40, 0.03),
    "dip": ("b - a*gauss(x, m, p)", lambda u: 2 - 1.5 * bump(u), 2, 0.03),
    "on a decay": ("a*gauss(x, m, p) + exp(b + c*x)", lambda u: bump(u) + np.exp(-2 * u), 1, 0.03),
    "fraction": (
        "n*(f*gauss(x, m, p) + (1 - f)*exp(-x/t)/t)",
        lambda u: 0.7 * bump(u) + np.exp(-2 * u),
        0,
        0.03,
    ),
    "decay": ("n/p*exp(-x/p) + b", lambda u: np.exp(-u / 0.15) + 0.02, 0.1, 0.15),
    "resonance": ("h/((x - m)^2 + p^2) + b", lambda u: 1 / ((u - 0.3) ** 2 + 9e-4) + 99, 5, 0.03),
    "wave": ("b + a*sin(x/p + phase)", lambda u: 1.5 + np.sin(u / 0.04 + 1), 0, 0.04),
}


def drawn(form, shape, random):
    """The left side, u, and the other columns."""
    u = (np.arange(150) + 0.5) / 150
    if form == "events":
        fine = np.linspace(0, 1, 5000)
        return "EVENTS x", random.choice(fine, 2000, p=shape(fine) / shape(fine).sum()), {}
    if form == "counts":
        return "POISSON y", u, {"y": random.poisson(20 * shape(u) / shape(u).mean())}
    y = 10 ** random.uniform(-12, 12) * shape(u)
    dy = np.full(150, 0.03 * y.max())
    return "y +- dy" if form == "errors" else "y", u, {"y": random.normal(y, dy), "dy": dy}


@pytest.mark.parametrize("form", ["errors", "no errors", "counts", "events"])
@pytest.mark.parametrize("case", CASES)
def test_a_usual_model_fits_unaided(case, form):
    formula, shape, offset, width = CASES[case]
    random = np.random.default_rng(list(f"{case} {form}".encode()))
    unit = 10 ** random.uniform(-9, 9)
    left, u, columns = drawn(form, shape, random)
    result = fit(f"{left} = {formula}", {"x": unit * (u + offset), **columns}, method="migrad")
    assert result.trusted
    assert abs(result.values["p"] - unit * width) < 4 * result.errors["p"] < unit * width


def test_any_linear_model_starts_at_its_minimum(modelled):
    random = np.random.default_rng(1)
    u, v, noise = random.random((3, 40))
    basis = np.column_stack([u**0, 1e-8 * u, 1e7 * np.log(v), u * v])
    data = {"u": u, "v": v, "y": basis @ [3, 2e8, -1e-7, 4] + noise}
    solution = np.linalg.lstsq(basis / basis[0], data["y"])[0] / basis[0]
    session = modelled(data, "MODEL y +- 0.3 = a + 1e-8*b*u + c*log(v)*1e7 + u*d*v")
    assert np.asarray(session.values) == pytest.approx(solution, rel=1e-2)


def test_a_card_is_kept_and_new_parameters_follow_in_order(modelled, peak):
    session = modelled(peak, "3 'm' 3.09 0.01 3 3.2", "MODEL n +- dn = a*gauss(x, M, s) + b")
    assert [(p.number, p.name) for p in session.parameters] == list(enumerate("masb", 3))
    assert session.parameters[0][2:6] == (3.09, 0.01, 3, 3.2)


def test_a_later_model_drops_the_parameters_that_it_does_not_need(modelled, peak):
    session = modelled(peak, "MODEL n +- dn = a + b*x + c*x^2", "MODEL n +- dn = a + k/x", "MIGRAD")
    assert (list(session.values), session.goodness.ndf) == (["a", "k"], 48)
