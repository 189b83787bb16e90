"""The functions of PROPAGATE, SELECT and MODEL, each with its derivatives. All work on arrays."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from minuit_shell.errors import FormulaError, did_you_mean
from minuit_shell.language.formulas import Term

Numbers = Any  # one float, or an array of them

_ROOT_TWO_PI = math.sqrt(math.tau)
_LANDAU_RANGE = math.asinh(-6), math.asinh(1e9)
_LANDAU_PIECES, _LANDAU_DEGREE = 96, 7


class Function(NamedTuple):
    value: Callable[..., Numbers]
    # From the value and the arguments, the derivative by each argument.
    slopes: Callable[..., Sequence[Numbers]]
    arguments: str = "x"  # ending in "..." if there may be more
    is_density: bool = False  # of its first argument, with a location and a width next


def function_for(call: Term) -> Function:
    """The function that a term calls, if it has the right number of arguments."""
    word = call.written.lower()
    if word not in FUNCTIONS:
        cause = f"no function is named {word[:40]}{did_you_mean(word, FUNCTIONS)}"
        raise FormulaError(cause, call.column)
    arguments = FUNCTIONS[word].arguments
    count = arguments.count(",") + 1
    if call.arity < count - 1 if arguments.endswith("...") else call.arity != count:
        wanted = "one argument" if count == 1 else f"the arguments ({arguments})"
        raise FormulaError(f"{word} takes {wanted}", call.column)
    return FUNCTIONS[word]


def _of_one(value: Callable[..., Numbers], slope: Callable[..., Numbers]) -> Function:
    return Function(value, lambda y, x: (slope(y, x),))


def _erf(x: Numbers) -> Numbers:
    return np.asarray(np.frompyfunc(math.erf, 1, 1)(x), dtype=float)


def _extreme(choose: Callable[..., Numbers]) -> Function:
    def slopes(y: Numbers, *arguments: Numbers) -> list[Numbers]:
        chosen = np.argmax(np.broadcast_arrays(*(each == y for each in arguments)), axis=0)
        return [1.0 * (chosen == place) for place in range(len(arguments))]

    return Function(lambda *arguments: functools.reduce(choose, arguments), slopes, "a, b, ...")


def _poly(x: Numbers, *coefficients: Numbers) -> Numbers:
    return functools.reduce(lambda total, c: total * x + c, reversed(coefficients))


def _poly_slopes(_: Numbers, x: Numbers, *coefficients: Numbers) -> list[Numbers]:
    derived = [power * c for power, c in enumerate(coefficients)][1:] or [0.0]
    return [_poly(x, *derived), *(x**power for power in range(len(coefficients)))]


def _density(
    shape: Callable[..., Numbers], log_slopes: Callable[..., Sequence[Numbers]], arguments: str
) -> Function:
    """shape(z)/|width| for z = (x − location)/|width|, given the derivatives of ln shape."""

    def value(x: Numbers, location: Numbers, width: Numbers, *others: Numbers) -> Numbers:
        inverse = 1 / np.abs(width)
        return shape((x - location) * inverse, *others) * inverse

    def slopes(
        y: Numbers, x: Numbers, location: Numbers, width: Numbers, *others: Numbers
    ) -> list[Numbers]:
        z = (x - location) / np.abs(width)
        by_z, *by_others = log_slopes(z, *others)
        by_x = y * by_z / np.abs(width)
        return [by_x, -by_x, -y * (1 + z * by_z) / width, *(y * slope for slope in by_others)]

    return Function(value, slopes, arguments, is_density=True)


def _gauss(x: Numbers, mean: Numbers, sigma: Numbers) -> Numbers:
    """Written out, since it is the commonest, and so takes fewer passes over the rows."""
    return np.exp(np.square(x - mean) * (-0.5 / (sigma * sigma))) * (1 / _ROOT_TWO_PI / abs(sigma))


def _gauss_slopes(y: Numbers, x: Numbers, mean: Numbers, sigma: Numbers) -> list[Numbers]:
    by_mean = y * (x - mean) / sigma**2
    return [-by_mean, by_mean, (by_mean * (x - mean) - y) / sigma]


@functools.cache
def _landau_pieces() -> Numbers:
    """Polynomials for ln φ + exp(−1 − z), which varies gently with asinh z. A column for each."""
    from minuit_shell.fortran.cernlib.special import FUNCTIONS as LIBRARY

    nodes = np.cos(np.pi * (np.arange(_LANDAU_DEGREE + 1) + 0.5) / (_LANDAU_DEGREE + 1)) / 2
    edges, step = np.linspace(*_LANDAU_RANGE, _LANDAU_PIECES, endpoint=False, retstep=True)
    z = np.sinh(edges + step * (nodes[:, np.newaxis] + 0.5))
    return np.polyfit(nodes, np.log(LIBRARY["DENLAN"](z)) + np.exp(-1 - z), _LANDAU_DEGREE)[::-1]


def _landau_piece(z: Numbers) -> tuple[Numbers, Numbers]:
    """The place within its piece, from −½ to ½, and that piece's coefficients."""
    low, high = _LANDAU_RANGE
    place = np.clip((np.arcsinh(z) - low) / (high - low), 0, 1) * _LANDAU_PIECES
    piece = np.minimum(np.nan_to_num(place).astype(int), _LANDAU_PIECES - 1)
    return place - piece - 0.5, _landau_pieces()[:, piece]


def _landau(z: Numbers) -> Numbers:
    within, coefficients = _landau_piece(z)
    return np.exp(_poly(within, *coefficients) - np.exp(-1 - z))


def _landau_log_slopes(z: Numbers) -> list[Numbers]:
    within, coefficients = _landau_piece(z)
    stretch = _LANDAU_PIECES / (_LANDAU_RANGE[1] - _LANDAU_RANGE[0]) / np.hypot(1, z)
    return [_poly_slopes(0, within, *coefficients)[0] * stretch + np.exp(np.minimum(-1 - z, 50))]


def _crystal_ball_area(a: Numbers, n: Numbers) -> tuple[Numbers, Numbers]:
    """That of the tail, and the whole. It is finite only for n > 1."""
    tail = np.where(n > 1, n / (a * (n - 1)), math.nan) * np.exp(-0.5 * a * a)
    return tail, tail + 0.5 * _ROOT_TWO_PI * (1 + _erf(a / math.sqrt(2)))


def _crystal_ball(z: Numbers, alpha: Numbers, n: Numbers) -> Numbers:
    """A Gaussian that goes on as a power law below −alpha; for a negative alpha, above."""
    a, z = np.abs(alpha), z * np.sign(alpha)
    core, beyond = np.maximum(z, -a), np.maximum(-a - z, 0)
    return np.exp(-0.5 * core * core - n * np.log1p(a / n * beyond)) / _crystal_ball_area(a, n)[1]


def _crystal_ball_log_slopes(z: Numbers, alpha: Numbers, n: Numbers) -> list[Numbers]:
    sign, a = np.sign(alpha), np.abs(alpha)
    core, beyond = np.maximum(z * sign, -a), np.maximum(-a - z * sign, 0)
    base, (tail, area) = 1 + a / n * beyond, _crystal_ball_area(a, n)
    by_a = beyond * (-a * a / n - 1) / base + (tail * (1 / a + a) - np.exp(-0.5 * a * a)) / area
    by_n = 1 - 1 / base - np.log(base) + tail / (n * (n - 1)) / area
    return [-sign * core / base, sign * by_a, by_n]


FUNCTIONS = {
    "sqrt": _of_one(np.sqrt, lambda y, x: 0.5 / y),
    "exp": _of_one(np.exp, lambda y, x: y),
    "log": _of_one(np.log, lambda y, x: 1 / x),
    "ln": _of_one(np.log, lambda y, x: 1 / x),
    "log10": _of_one(np.log10, lambda y, x: 1 / (x * math.log(10))),
    "sin": _of_one(np.sin, lambda y, x: np.cos(x)),
    "cos": _of_one(np.cos, lambda y, x: -np.sin(x)),
    "tan": _of_one(np.tan, lambda y, x: 1 + y * y),
    "asin": _of_one(np.arcsin, lambda y, x: 1 / np.sqrt(1 - x * x)),
    "acos": _of_one(np.arccos, lambda y, x: -1 / np.sqrt(1 - x * x)),
    "atan": _of_one(np.arctan, lambda y, x: 1 / (1 + x * x)),
    "sinh": _of_one(np.sinh, lambda y, x: np.cosh(x)),
    "cosh": _of_one(np.cosh, lambda y, x: np.sinh(x)),
    "tanh": _of_one(np.tanh, lambda y, x: 1 - y * y),
    "abs": _of_one(np.abs, lambda y, x: x / y),
    "erf": _of_one(_erf, lambda y, x: 2 / math.sqrt(math.pi) * np.exp(-x * x)),
    "finite": _of_one(lambda x: 1.0 * np.isfinite(x), lambda y, x: 0.0),
    "min": _extreme(np.minimum),
    "max": _extreme(np.maximum),
    "poly": Function(_poly, _poly_slopes, "x, c0, ..."),
    "gauss": Function(_gauss, _gauss_slopes, "x, mean, sigma", is_density=True),
    "breitwigner": _density(
        lambda z: (0.5 / math.pi) / (z * z + 0.25),
        lambda z: [-2 * z / (z * z + 0.25)],
        "x, mass, full width",
    ),
    "landau": _density(_landau, _landau_log_slopes, "x, location, scale"),
    "crystalball": _density(_crystal_ball, _crystal_ball_log_slopes, "x, mean, sigma, alpha, n"),
}
