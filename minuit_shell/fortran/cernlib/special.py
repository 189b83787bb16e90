"""Special functions for formulas and $CALL, which must work without a compiler."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minuit_shell.engine.confidence import chi_square_tail
from minuit_shell.errors import InputError
from minuit_shell.language.numbers import LARGEST_INTEGER

_STEP = 0.25  # of the trapezoidal rule in ln u, whose error is then exp(-π²/step)
_SERIES_BELOW = 2.0


def _laplace(f: Callable[[NDArray[np.float64]], NDArray[Any]], scale: float) -> complex:
    """∫ exp(-u) f(u) du over u > 0, for an f that is smooth in ln u and levels off below scale."""
    u = np.exp(np.arange(4, min(math.log(scale), 0) - 75, -_STEP))
    return complex(np.sum(np.exp(-u) * f(u) * u) * _STEP)


def _series(first: complex, ratio: Callable[[int], complex]) -> complex:
    """The sum of terms each of which is ratio(k) times the one before."""
    total, term, k = first, first, 0
    while abs(term) > 1e-17 * abs(total):
        k += 1
        term *= ratio(k)
        total += term
    return total


def _scaled_k(order: int, z: complex) -> complex:
    """exp(z) K(z), by Hankel's integral. On the imaginary axis it gives J and Y."""
    power = order - 0.5
    integral = _laplace(lambda u: u**power * (1 + u / (2 * z)) ** power, abs(z))
    return complex((math.pi / (2 * z)) ** 0.5 * integral / math.gamma(order + 0.5))


def _hankel(order: int, x: float) -> complex:
    """J(x) + i Y(x), for x > 0."""
    phase = complex(math.cos(x), math.sin(x)) * (-1j) ** (order + 1)
    return 2 / math.pi * phase * _scaled_k(order, -1j * x)


def _bessel_series(order: int, x: float, sign: int) -> float:
    """I(x) for the sign 1, and J(x) for -1."""
    return _series((x / 2) ** order, lambda k: sign * x * x / (4 * k * (k + order))).real


def _bessel_j(order: int, x: float) -> float:
    if abs(x) < _SERIES_BELOW:
        return _bessel_series(order, x, -1)
    return _hankel(order, abs(x)).real * math.copysign(1, x) ** order


def _ein(z: complex) -> complex:
    """The entire part of the exponential integral: E1(z) + ln z + Euler's constant."""
    return _series(z, lambda k: -z * k / (k + 1) ** 2)


def _e1(z: complex) -> complex:
    if abs(z) < _SERIES_BELOW or z.real < 0:
        return complex(_ein(z) - np.log(complex(z)) - np.euler_gamma)
    return complex(np.exp(-z)) * _laplace(lambda u: 1 / (u + z), 1)


def _sine_integral(x: float) -> float:
    if abs(x) < _SERIES_BELOW:
        return _ein(1j * x).imag
    return _e1(1j * x).imag + math.copysign(math.pi / 2, x)


def _dilogarithm(x: float) -> float:
    """The real part. Identities bring the argument to where the series is quick."""
    sixth = math.pi**2 / 6
    if abs(x) > 1:
        return (2 * sixth if x > 0 else -sixth) - math.log(abs(x)) ** 2 / 2 - _dilogarithm(1 / x)
    if x > 0.5:
        return sixth if x == 1 else sixth - math.log(x) * math.log1p(-x) - _dilogarithm(1 - x)
    if x < 0:
        return -(math.log1p(-x) ** 2) / 2 - _dilogarithm(x / (x - 1))
    return _series(x, lambda k: x * (k / (k + 1)) ** 2).real


def _probability(x: float, freedom: float) -> float:
    n = int(freedom)
    return chi_square_tail(x, n) if 1 <= n <= LARGEST_INTEGER and x >= 0 else math.nan


def _landau(x: float) -> float:
    """The integral along the path of steepest descent; functions.f90 has the derivation."""
    if not -7 < x < 1e9:
        return 0 if x < 0 else 1 / x**2
    step = 0.2 / max(1, math.exp(-(x + 1) / 2))
    first = (x - 30 - math.log(x)) * 2 / math.pi if x > 50 else step / 2
    w = first + step * np.arange(300)
    ratio = np.arctan(w) / w
    u = ratio * (1 + w**2) * np.exp(-x - ratio * (1 - w**2))
    return float(np.sum(u * np.exp(-u) / (1 + w**2)) * 2 * step / math.pi)


def _normal_quantile(p: float) -> float:
    from statistics import NormalDist

    return NormalDist().inv_cdf(p)


def _elementwise(function: Callable[..., float]) -> Callable[..., NDArray[np.float64]]:
    def defined(*arguments: float) -> float:
        try:
            return function(*map(float, arguments))
        except (ValueError, ArithmeticError):
            return math.nan

    each = np.vectorize(defined, otypes=[float])

    def quietly(*arguments: Any) -> NDArray[np.float64]:
        with np.errstate(all="ignore"):
            return np.asarray(each(*arguments))

    return quietly


# By the names of the single and the double version, and of any synonyms of the single one.
_DEFINITIONS: dict[str, Callable[..., float]] = {
    "ERF DERF": math.erf,
    "ERFC DERFC": math.erfc,
    "FREQ DFREQ": lambda x: math.erfc(-x / math.sqrt(2)) / 2,
    "GAUSIN DGAUSN": _normal_quantile,
    "GAMMA DGAMMA": math.gamma,
    "ALGAMA DLGAMA ALOGAM": math.lgamma,
    "PROB": _probability,
    "DENLAN": _landau,
    "BESJ0 DBESJ0": lambda x: _bessel_j(0, x),
    "BESJ1 DBESJ1": lambda x: _bessel_j(1, x),
    "BESY0 DBESY0": lambda x: _hankel(0, x).imag if x > 0 else math.nan,
    "BESY1 DBESY1": lambda x: _hankel(1, x).imag if x > 0 else math.nan,
    "BESI0 DBESI0": lambda x: _bessel_series(0, x, 1),
    "BESI1 DBESI1": lambda x: _bessel_series(1, x, 1),
    "BESK0 DBESK0": lambda x: math.exp(-x) * _scaled_k(0, x).real if x > 0 else math.nan,
    "BESK1 DBESK1": lambda x: math.exp(-x) * _scaled_k(1, x).real if x > 0 else math.nan,
    "DILOG DDILOG RDILOG": _dilogarithm,
    "EXPINT DEXPIN REXPIN": lambda x: _e1(x).real if x else math.nan,
    "SININT DSININ RSININ": _sine_integral,
    "COSINT DCOSIN RCOSIN": lambda x: -_e1(1j * x).real if x else math.nan,
}

# Each works element by element, in double precision, and gives NaN outside its domain.
FUNCTIONS = {name: _elementwise(f) for names, f in _DEFINITIONS.items() for name in names.split()}
_DOUBLE = {name for names in _DEFINITIONS for name in names.split()[1:2]}


def value_of(name: str, given: Sequence[Any]) -> float | None:
    """As Fortran would get it, in the function's own precision. None if it is not among these."""
    if name not in FUNCTIONS:
        return None
    count = 2 if name == "PROB" else 1
    if len(given) != count or any(isinstance(each, str) for each in given):
        raise InputError(f"{name} takes {('one number', 'two numbers')[count - 1]}")
    precision = np.float64 if name in _DOUBLE else np.float32
    with np.errstate(over="ignore"):
        numbers = [precision(np.ravel(each)[0]) for each in given]
        value = float(precision(FUNCTIONS[name](*numbers)))
    if math.isnan(value):
        raise InputError(f"{name} has no value at {', '.join(f'{x:g}' for x in numbers)}")
    return value
