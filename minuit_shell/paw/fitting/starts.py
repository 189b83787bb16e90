"""Start values and steps, rounded as PAW rounded them: they decide MIGRAD's path."""

from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.hbook import Moments
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.paw.fitting.samples import Sample
from minuit_shell.paw.fitting.shapes import Shape

_ROOT_TWO_PI = np.float32(2.506628)
_LEAST_CONTENT = np.float32(1e-9)  # stands in for one whose logarithm does not exist
_STEP_FRACTION = np.float32(0.3)
_LEAST_STEP_FRACTION = np.float32(1e-6)


class Start(NamedTuple):
    name: str
    value: float
    step: float  # 0 for a constant
    limits: tuple[float, float] | None


class Bounds(NamedTuple):
    """The vectors of option B. One that is left out is None."""

    steps: Singles | None = None
    lower: Singles | None = None
    upper: Singles | None = None


def estimate(shape: Shape, sample: Sample, moments: Moments | None = None) -> Singles:
    """From every point, unweighted. A histogram brings its own `moments`."""
    x, y = sample.abscissa, sample.y
    with np.errstate(all="ignore"):
        if shape.letter == "G":
            values = _peak_of_bins(sample, moments) if moments else _peak_of_points(x, y)
        elif shape.letter == "E":
            logarithms = singles(np.log(np.where(y > 0, y, _LEAST_CONTENT).astype(float)))
            values = _polynomial(x, logarithms, 2)
        else:
            values = _polynomial(x, y, shape.size)
    if not np.isfinite(values).all():
        raise InputError("no start values follow from these data; give them with NP and PAR")
    return values


def starts(names: list[str], values: Singles, bounds: Bounds, spare_step: float) -> list[Start]:
    size = np.abs(values)
    usual, least = (_STEP_FRACTION * size).tolist(), (_LEAST_STEP_FRACTION * size).tolist()
    given, lower, upper = (
        [absent] * len(names) if vector is None else vector.tolist()
        for vector, absent in zip(bounds, (-1.0, 0.0, 0.0), strict=True)
    )
    result = []
    for at, (name, value) in enumerate(zip(names, values.tolist(), strict=True)):
        step = usual[at] if given[at] < 0 else given[at]
        step = spare_step if given[at] and step <= least[at] else step
        limits = (lower[at], upper[at]) if lower[at] or upper[at] else None
        result.append(Start(name, value, step, limits))
    return result


def _peak_of_bins(sample: Sample, moments: Moments) -> Singles:
    width = np.float32(sample.spare_step)
    sigma = np.float32(moments.rms or width * len(sample.y) / 4)
    height = width * _sum(sample.y) / (_ROOT_TWO_PI * sigma)
    return singles([float(height), moments.mean, float(sigma)])


def _peak_of_points(x: Singles, y: Singles) -> Singles:
    total = _sum(y)
    mean = _sum(np.abs(y) * x) / total
    sigma = np.sqrt(np.abs(_sum(np.abs(y) * x * x) / total - mean * mean))
    width = (x[-1] - x[0]) / len(x)
    return singles([width * total / (_ROOT_TWO_PI * sigma), mean, sigma])


def _sum(values: Singles) -> np.float32:
    """From first to last, in single precision."""
    return np.float32(values.cumsum()[-1])


def _line(x: Singles, y: Singles) -> Singles:
    """The products are single and their sums double. The last bit can move an error by a third."""
    sx, sy, sxx, sxy = (terms.sum(dtype=float) for terms in (x, y, x * x, x * y))
    determinant = len(x) * sxx - sx * sx
    return singles(np.array([sxx * sy - sx * sxy, len(x) * sxy - sx * sy]) / determinant)


def _polynomial(x: Singles, y: Singles, size: int) -> Singles:
    """By the normal equations. With too few points, the higher coefficients start at 0."""
    solved = min(size, len(np.unique(x)))
    if solved == size == 2:
        return _line(x, y)
    powers: Array = np.vander(x.astype(float), solved, increasing=True)
    try:
        solution = np.linalg.solve(powers.T @ powers, powers.T @ y.astype(float))
    except np.linalg.LinAlgError:
        solution = np.full(solved, np.nan)
    return singles(np.pad(solution, (0, size - solved)))
