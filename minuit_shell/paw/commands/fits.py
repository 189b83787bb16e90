"""HISTO/FIT and VECTOR/FIT."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import FcnError, InputError
from minuit_shell.hbook import OneDimensional
from minuit_shell.hbook.axis import singles
from minuit_shell.paw.commands.ntuples import SCRATCH_HISTOGRAM
from minuit_shell.paw.commands.vectors import existing
from minuit_shell.paw.fitting.routes import Fitted, Request, Route
from minuit_shell.paw.fitting.samples import vector_sample
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.pictures.histograms import (
    DrawableFit,
    draw_histogram,
    draw_stored_fit,
    fit_legend,
)
from minuit_shell.paw.pictures.pages import CURVE_POINTS, Line, Points

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@command("HISTOGRAM/FIT")
def fit_histogram(
    paw: Paw,
    identifier: str,
    function: str = "G",
    options: str = "",
    count: int = 0,
    par: str = "",
    step: str = "",
    pmin: str = "",
    pmax: str = "",
    errpar: str = "",
) -> None:
    """Fit a histogram, or id(a:b), with G, E, Pn, their sums and products, name.f or name.py.

    Options: Q quiet, V verbose, B use STEP, PMIN and PMAX, L likelihood, W unit errors,
    E HESSE and MINOS, M your own MINUIT commands, K keep those, D derivatives from the
    function, U double precision, 0 do not draw, N nor store, S draw on the latest plot.
    """
    chosen = paw.store.histogram(identifier)
    histogram, number, letters = chosen.histogram, chosen.selector.identifier, options.upper()
    if number == SCRATCH_HISTOGRAM:
        paw.note("NTUPLE/PLOT may have chosen other bins than PAW; book a histogram to be sure")
    bins = chosen.selector.bins(histogram.axes, paw.note)
    request = Request(function, options, count, par, step, pmin, pmax, errpar)
    fitted = Route(paw, request).fit_histogram(chosen, bins)
    paw.store.mark_changed(number)
    if isinstance(histogram, OneDimensional):
        ends = histogram.axis.edges[[bins[0].start, bins[0].stop]].tolist()
        histogram.fit = None if "N" in letters else _stored(fitted, bins[0].start + 1, *ends)
    if {"0", "N"} & set(letters):
        return
    if "S" in letters and isinstance(histogram, OneDimensional) and not paw.canvas.is_blank:
        draw_stored_fit(paw.canvas.panel(same=True), histogram)
        return
    panel = draw_histogram(paw.canvas, histogram, number, "E")
    if not isinstance(histogram, OneDimensional):
        panel.legend += _legend(fitted)


@command("VECTOR/FIT")
def fit_vectors(
    paw: Paw,
    x: str,
    y: str,
    ey: str = "?",
    function: str = "G",
    options: str = "",
    count: int = 0,
    par: str = "",
    step: str = "",
    pmin: str = "",
    pmax: str = "",
    errpar: str = "",
) -> None:
    """Fit points with errors, or with unit errors if EY is ?. The rest is as for HISTO/FIT."""
    letters = "W" * (ey == "?") + options.upper()
    errors = None if "W" in letters else existing(paw, ey, "VECTOR/FIT")
    abscissa, ordinate = (existing(paw, name, "VECTOR/FIT") for name in (x, y))
    sample = vector_sample(abscissa, ordinate, errors, paw.note)
    request = Request(function, letters, count, par, step, pmin, pmax, errpar)
    fitted = Route(paw, request).fit_vectors(sample)
    if {"0", "N"} & set(letters) or sample.x.ndim > 1:
        return
    panel = paw.canvas.panel(f"{y} against {x}", same="S" in letters)
    if "S" not in letters or not panel.marks:
        panel.marks.append(
            Points(sample.x, sample.y, None, None if errors is None else sample.errors)
        )
    panel.marks.append(_curve(fitted, float(sample.x.min()), float(sample.x.max())))
    panel.legend += _legend(fitted)


@command("HISTOGRAM/OPERATIONS/HSETPR")
def set_parameter(paw: Paw, name: str, value: float) -> None:
    """Set MIGRAD's tolerance (FEPS) or its call limit (FNIX) for later fits."""
    if name.upper() not in ("FEPS", "FNIX") or not 0 < value < 1e9:
        raise InputError("HSETPR sets FEPS or FNIX, to a positive value below 1E9")
    if name.upper() == "FEPS":
        paw.minuit.tolerance = float(singles(value))
    else:
        paw.minuit.call_limit = int(value)


def _stored(fitted: Fitted, first_bin: int, low: float, high: float) -> DrawableFit:
    outcome, line = fitted.outcome, _curve(fitted, low, high)
    curve = singles(fitted.function.values(fitted.sample.x, outcome.values))
    results = tuple(outcome.values), tuple(outcome.errors), outcome.points, outcome.chi2
    return DrawableFit(first_bin, curve, *results, _legend(fitted), line)


def _curve(fitted: Fitted, low: float, high: float) -> Line:
    """Smooth, unless the user's function turns out to be defined at the data's points alone."""
    x = singles(np.linspace(low, high, CURVE_POINTS))
    try:
        return Line(x, fitted.function.values(x, fitted.outcome.values), is_fit=True)
    except FcnError:
        x = fitted.sample.x
        order = np.argsort(x)
        return Line(x[order], fitted.function.values(x, fitted.outcome.values)[order], is_fit=True)


def _legend(fitted: Fitted) -> list[str]:
    outcome, freedom = fitted.outcome, fitted.outcome.degrees_of_freedom
    goodness = f"χ²/ndf = {outcome.chi2 * freedom:.4g} / {freedom}" if freedom > 0 else "ndf = 0"
    return fit_legend(goodness, outcome.names, outcome.values.tolist(), outcome.errors.tolist())
