"""HBOOK's fits and tabulated functions, and what MINUIT can say after one of PAW's fits."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.fortran.cernlib.arguments import Doubles, Function, Integers, Reals, Texts
from minuit_shell.hbook import Axis, Histogram1D
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.hbook.summaries import StoredFit
from minuit_shell.paw.commands import fits
from minuit_shell.paw.fitting.shapes import read_formula
from minuit_shell.paw.library.reading import histogram_of, line_of
from minuit_shell.paw.library.registry import routine
from minuit_shell.paw.routines import UserFunction
from minuit_shell.session.queries import Queries

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_FUNCTION = "?fun"


@routine
def hbfun1(
    paw: Paw, identifier: int, title: str, bins: int, low: float, high: float, function: Function
) -> None:
    histogram = Histogram1D(title, Axis(bins, low, high))
    histogram.put_contents(function.at(histogram.axis.centres))
    paw.store.book(identifier, histogram, "HBFUN1")


@routine
def hfunc(paw: Paw, identifier: int, function: Function) -> None:
    histogram = line_of(paw, identifier)
    histogram.fit = StoredFit(1, function.at(histogram.axis.centres))
    paw.store.mark_changed(identifier)


@routine
def hfithn(
    paw: Paw,
    identifier: int,
    formula: str,
    options: str,
    count: int,
    values: Reals,
    steps: Reals,
    lower: Reals,
    upper: Reals,
    errors: Reals,
    chi2: Reals,
) -> None:
    shape = read_formula(formula.replace(" ", ""))
    if shape is None:
        raise InputError(f"'{formula[:80]}' is not G, E, Pn, or a sum or product of them")
    with _as_vectors(paw, options, shape.size, values, steps, lower, upper, errors, chi2) as names:
        target = _with_range(paw, identifier, options)
        fits.fit_histogram(paw, target, formula.replace(" ", ""), _quietly(options), count, *names)


@routine
def hfith(
    paw: Paw,
    identifier: int,
    function: Function,
    options: str,
    count: int,
    values: Reals,
    steps: Reals,
    lower: Reals,
    upper: Reals,
    errors: Reals,
    chi2: Reals,
) -> None:
    with (
        paw.routines.lending(_FUNCTION, _model(function, values, options)),
        _as_vectors(paw, options, count, values, steps, lower, upper, errors, chi2) as names,
    ):
        target = _with_range(paw, identifier, options)
        fits.fit_histogram(paw, target, _FUNCTION, _quietly(options), count, *names)


@routine
def hfitv(
    paw: Paw,
    points: int,
    stride: int,
    coordinates: int,
    x: Reals,
    y: Reals,
    y_errors: Reals,
    function: Function,
    options: str,
    count: int,
    values: Reals,
    steps: Reals,
    lower: Reals,
    upper: Reals,
    errors: Reals,
    chi2: Reals,
) -> None:
    if not (0 < points <= stride or coordinates == 1) or min(points, coordinates) < 1:
        raise InputError("X must be of the shape (NDIM,NVAR), with 1 <= N <= NDIM")
    flat = x.get(stride * (coordinates - 1) + points)
    table = np.column_stack([flat[k * stride :][:points] for k in range(coordinates)])
    bars = np.ones(points) if "W" in options.upper() else y_errors.get(points)
    data = {"?X": table if coordinates > 1 else flat, "?Y": y.get(points), "?EY": bars}
    with (
        paw.routines.lending(_FUNCTION, _model(function, values, options)),
        _as_vectors(paw, options, count, values, steps, lower, upper, errors, chi2) as names,
        _lent_vectors(paw, data),
    ):
        fits.fit_vectors(paw, "?X", "?Y", "?EY", _FUNCTION, _quietly(options), count, *names)


def _model(function: Function, parameters: Reals, options: str) -> UserFunction:
    """The function finds its parameters in the array that the fit was given."""
    if "U" in options.upper():
        raise InputError("minuit-shell has no option U here")

    def values(points: Singles, trial: Array) -> Array:
        return function.at(points, parameters, trial).astype(float)

    return UserFunction(values)


def _quietly(options: str) -> str:
    return options.upper().replace("R", "").strip() + "0"  # unlike the commands, these never draw


def _with_range(paw: Paw, identifier: int, options: str) -> str:
    """Option R takes the bins from IQUEST(11) on."""
    ends = paw.routines.quest[10:14].reshape(2, 2)[: len(histogram_of(paw, identifier).axes)]
    bins = f"({','.join(f'{a}:{b}' for a, b in ends)})" if "R" in options.upper() else ""
    return f"{paw.store.memory_directory}/{identifier}{bins}"


@contextlib.contextmanager
def _as_vectors(paw: Paw, options: str, count: int, *arrays: Reals) -> Iterator[list[str]]:
    """Lend the arrays to a fit command, and bring its results back."""
    values, *bounds, errors, chi2 = arrays
    if count < 1:
        raise InputError(f"a fit needs at least one parameter, not {count}")
    given = [array.get(count) if "B" in options.upper() else np.zeros(count) for array in bounds]
    names = ["?PAR", "?STEP", "?PMIN", "?PMAX", "?ERR"]
    lent = dict(zip(names, [values.get(count), *given, np.zeros(count)], strict=True))
    with _lent_vectors(paw, lent):
        yield names
    outcome = paw.minuit.outcomes[-1]
    values.put(outcome.values)
    errors.put(outcome.errors)
    chi2.put(outcome.chi2)


@contextlib.contextmanager
def _lent_vectors(paw: Paw, arrays: dict[str, Array]) -> Iterator[None]:
    paw.vectors.update({name: np.asfortranarray(singles(a)) for name, a in arrays.items()})
    try:
        yield
    finally:
        for name in arrays:
            paw.vectors.pop(name, None)


# In PAW's Fortran, CALL MNSTAT and its kin become these. A whole program has its own.


@routine
def minuit_mnstat(
    paw: Paw,
    fcn: Doubles,
    edm: Doubles,
    errordef: Doubles,
    free: Integers,
    highest: Integers,
    quality: Integers,
) -> None:
    standing = Queries(paw.shell.session.runner).standing()
    for result, value in zip((fcn, edm, errordef, free, highest, quality), standing, strict=True):
        result.put(value)


@routine
def minuit_mnpout(
    paw: Paw,
    key: int,
    name: Texts,
    value: Doubles,
    error: Doubles,
    lower: Doubles,
    upper: Doubles,
    index: Integers,
) -> None:
    entry = Queries(paw.shell.session.runner).entry(key)
    number, *numbers, slot = entry or (-1, 0, 0, 0, 0, -1)
    name.put([paw.shell.session.table.names[entry.number] if entry else "undefined"])
    for result, each in zip((value, error, lower, upper), numbers, strict=True):
        result.put(each)
    index.put(slot if key > 0 else number)


@routine
def minuit_mnerrs(
    paw: Paw, key: int, above: Doubles, below: Doubles, parabolic: Doubles, correlation: Doubles
) -> None:
    errors = Queries(paw.shell.session.runner).errors(key)
    for result, value in zip((above, below, parabolic, correlation), errors, strict=True):
        result.put(value)


@routine
def minuit_mnemat(paw: Paw, matrix: Doubles, dimension: int) -> None:
    covariance = paw.shell.session.covariance
    if covariance is not None and dimension > 0:
        size = min(len(covariance), dimension)
        whole = matrix.get(dimension * size).reshape(size, dimension)
        whole[:, :size] = covariance[:size, :size]
        matrix.put(whole.ravel())
