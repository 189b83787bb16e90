"""HISTO/FIT and VECTOR/FIT."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import FcnError, InputError
from minuit_shell.hbook import OneDimensional
from minuit_shell.hbook.axis import singles
from minuit_shell.paw.commands.plots import GUESSED_BINS, VECTOR_HISTOGRAM
from minuit_shell.paw.commands.vectors import existing
from minuit_shell.paw.fitting.routes import Fitted, Request, Route
from minuit_shell.paw.fitting.samples import vector_sample
from minuit_shell.paw.fitting.shapes import Formula
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.pictures.graphs import frame_around_errors
from minuit_shell.paw.pictures.histograms import draw_curve, draw_fitted_curve, draw_histogram
from minuit_shell.paw.pictures.series import Errors, Looks, paint_errors
from minuit_shell.paw.pictures.summaries import DrawableFit, add_fit
from minuit_shell.paw.pictures.windows import Array

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_CURVE_POINTS = 400
_KINDS = {"A0": 1, "Slope": 2, "Sigma": 3}  # how a file marks the automatic fits, by a parameter
_POINT_MARKER = 20  # for VECTOR/FIT, unless MTYP is set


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
    if number == VECTOR_HISTOGRAM:
        paw.note(GUESSED_BINS)
    bins = chosen.selector.bins(histogram.axes, paw.note)
    request = Request(function, options, count, par, step, pmin, pmax, errpar)
    fitted = Route(paw, request).fit_histogram(chosen, bins)
    paw.store.mark_changed(number, paw.store.locate(chosen.selector.path))
    if isinstance(histogram, OneDimensional):
        ends = histogram.axis.edges[[bins[0].start, bins[0].stop]].tolist()
        histogram.fit = None if "N" in letters else _stored(fitted, bins[0].start + 1, ends)
    if {"0", "N"} & set(letters):
        return
    frame = paw.canvas.frame_beneath() if "S" in letters else None
    if not isinstance(histogram, OneDimensional):
        frame = frame or draw_histogram(paw.canvas, histogram, number, "")
        add_fit(paw.canvas, frame, _stored(fitted))
    elif frame and histogram.fit:
        add_fit(paw.canvas, frame, histogram.fit)
        draw_fitted_curve(paw.canvas, histogram)
    else:
        paw.backlog.plot(histogram, number)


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
    canvas, style = paw.canvas, paw.canvas.style
    frame = canvas.frame_beneath() if "S" in letters else None
    fit = _stored(fitted, ends=[float(sample.x.min()), float(sample.x.max())])
    if frame is None:
        none = np.zeros(len(sample.x))
        bars = none if errors is None else sample.errors.clip(0)
        points = Errors(*np.array([sample.x, sample.y, none, none, bars, bars], float))
        frame = frame_around_errors(canvas, points)
        frame.tops.append((points.x, points.y + points.above))
        marker = style.marker(0 if "MTYP" in style.given else _POINT_MARKER)
        canvas.draw(paint_errors, points, set(), Looks(style.pen, [], marker))
    add_fit(canvas, frame, fit)
    draw_curve(canvas, *fit.line)


@command("HISTOGRAM/OPERATIONS/HSETPR")
def set_parameter(paw: Paw, name: str, value: float) -> None:
    """Set MIGRAD's tolerance (FEPS) or its call limit (FNIX) for later fits."""
    if name.upper() not in ("FEPS", "FNIX") or not 0 < value < 1e9:
        raise InputError("HSETPR sets FEPS or FNIX, to a positive value below 1E9")
    if name.upper() == "FEPS":
        paw.minuit.tolerance = float(singles(value))
    else:
        paw.minuit.call_limit = int(value)


def _stored(fitted: Fitted, first_bin: int = 1, ends: list[float] | None = None) -> DrawableFit:
    """Without the `ends` of its curve, only the numbers."""
    outcome = fitted.outcome
    trace: Callable[[], tuple[Array, Array]] = functools.partial(_curve, fitted, *ends or (0, 0))
    if ends and not isinstance(fitted.function, Formula):  # a user's function may change later
        trace = functools.cache(trace)
        trace()
    curve = singles(fitted.function.values(fitted.sample.x, outcome.values) if ends else [])
    results = tuple(outcome.values), tuple(outcome.errors), outcome.points, outcome.chi2
    kind = next((_KINDS[name] for name in outcome.names if name in _KINDS), DrawableFit.kind)
    names, freedom = tuple(outcome.names), outcome.degrees_of_freedom
    return DrawableFit(
        first_bin, curve, *results, kind=kind, names=names, freedom=freedom, trace=trace
    )


def _curve(fitted: Fitted, low: float, high: float) -> tuple[Array, Array]:
    """Smooth, unless the user's function turns out to be defined at the data's points alone."""
    x = singles(np.linspace(low, high, _CURVE_POINTS))
    try:
        return x.astype(float), fitted.function.values(x, fitted.outcome.values)
    except FcnError:
        x = fitted.sample.x
        order = np.argsort(x)
        return x[order].astype(float), fitted.function.values(x, fitted.outcome.values)[order]
