"""The quadratic model of the cost, measured along axes that whiten it.

Along such axes every step raises the cost alike, however the parameters are scaled and
correlated, so that no second derivative is a small difference of large ones.
"""

import math
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.cost import CostFunction, Mask, Sample
from minuit_shell.engine.solve.step_lengths import find_lengths

_LONGEST_STEP = 1e3  # in scales
_SHORTEST_FACTOR = 1e-12
_LEAST_EIGENVALUE = 1e-8  # relative to the largest
_GRADIENT_TOLERANCE = 0.01  # relative, against the differences of the values
_WHITE = 4.0  # the spread of eigenvalues that still counts as whitened


class Stencil(NamedTuple):
    """One step either way along each axis: f(x + t·step) ≈ f(x) + t·slope + t²·sagitta."""

    steps: Array  # a row for each axis
    slopes: Array
    sagittas: Array
    blocked: Mask  # no step is possible both ways


class QuadraticModel(NamedTuple):
    """f(x + z·axes) ≈ f(x) + z·slopes + Σ signs·z². A sign of 0 marks a flat axis."""

    axes: Array  # a row for each
    slopes: Array
    signs: Array
    white: bool  # whether the steps that measured it fitted it well
    blocked: bool

    @property
    def edm(self) -> float:
        return float(self.slopes @ self.slopes) / 4

    @property
    def covariance(self) -> Array:
        return self.axes.T @ self.axes


def probe_rise(noise: float, gain: float = 0.0) -> float:
    """The rise for difference steps, where a fall of about `gain` is still to come.

    At √noise, rounding and the neglected terms err alike. Strong noise needs a wider margin.
    """
    return max(math.sqrt(noise * max(gain, 1.0)), min(1000 * noise, 2.0), 30 * noise)


def lay_stencil(
    function: CostFunction,
    sample: Sample,
    axes: Array,
    rise: float,
    scales: Array,
    slack: float = 30.0,
) -> Stencil:
    """Fit each step to the wanted rise. Along `axes` the cost is expected to rise by 1."""
    steps = axes * math.sqrt(rise)
    slopes, sagittas = np.zeros((2, len(axes)))

    def sagittas_at(lines: list[int], factors: Array) -> Array:
        above, below = _either_side(function, sample, factors[:, np.newaxis] * steps[lines])
        sagitta = (above + below) / 2
        kept = np.abs(sagitta) <= rise * slack
        slopes[lines] = np.where(kept, (above - below) / 2, slopes[lines])
        sagittas[lines] = np.where(kept, sagitta, sagittas[lines])
        return np.abs(sagitta)

    most = _LONGEST_STEP / np.abs(steps / scales).max(axis=1)
    found = find_lengths(sagittas_at, rise, slack, _SHORTEST_FACTOR, most)
    factors = np.array([length.factor for length in found])
    blocked = factors == 0
    return Stencil(
        steps * np.where(blocked, 1.0, factors)[:, np.newaxis], slopes, sagittas, blocked
    )


def measure_curvature(
    function: CostFunction, sample: Sample, stencil: Stencil, noise: float
) -> Array:
    """Half the Hessian, in units of the steps: by 2n gradients, or else by n² − n values."""
    if function.gradient_trials and not function.uses_gradient:
        function.gradient_trials -= 1
        function.uses_gradient = gradient_fits(function, sample, stencil, noise)
    cheaper = function.uses_gradient and len(stencil.steps) > 3
    curvature = _by_gradients(function, sample, stencil, noise) if cheaper else None
    return _by_values(function, sample, stencil) if curvature is None else curvature


def gradient_fits(function: CostFunction, sample: Sample, stencil: Stencil, noise: float) -> bool:
    """Whether the FCN's own gradient gives the slopes that its values do."""
    slopes = stencil.steps @ function.gradient(sample.point)
    scale = np.abs(stencil.slopes) + np.abs(stencil.sagittas)
    return bool((np.abs(slopes - stencil.slopes) <= _GRADIENT_TOLERANCE * scale + 4 * noise).all())


def _by_gradients(
    function: CostFunction, sample: Sample, stencil: Stencil, noise: float
) -> Array | None:
    """None unless it is symmetric, and the values bear out its diagonal."""
    steps, _, sagittas, blocked = stencil
    if blocked.any():
        return None
    changes = [
        function.gradient(sample.point + s) - function.gradient(sample.point - s) for s in steps
    ]
    curvature = np.array(changes) @ steps.T / 4
    misses = np.abs(curvature - curvature.T + np.diag(curvature.diagonal() - sagittas))
    allowed = _GRADIENT_TOLERANCE * np.sqrt(np.abs(np.outer(sagittas, sagittas))) + 4 * noise
    return (curvature + curvature.T) / 2 if (misses <= allowed).all() else None


def _by_values(function: CostFunction, sample: Sample, stencil: Stencil) -> Array:
    """For sagittas, s(a + b) = s(a) + s(b) + 2·C_ab."""
    steps, _, sagittas, blocked = stencil
    curvature = np.diag(sagittas)
    rows, columns = np.nonzero(np.triu(np.outer(~blocked, ~blocked), 1))
    for share in (1.0, 0.5):  # halfway between two defined points the FCN is seldom undefined
        above, below = _either_side(function, sample, share * (steps[rows] + steps[columns]))
        mixed = ((above + below) / (2 * share**2) - sagittas[rows] - sagittas[columns]) / 2
        sound = np.abs(mixed) < 1e3 * np.abs(sagittas).max()
        curvature[rows, columns] = curvature[columns, rows] = np.where(sound, mixed, 0.0)
        rows, columns = rows[~sound], columns[~sound]
    return curvature


def extrapolate(
    function: CostFunction, sample: Sample, stencil: Stencil, curvature: Array, noise: float
) -> tuple[Stencil, Array]:
    """Richardson's extrapolation to steps of zero length, if half the steps tell another story.

    Even a short straight step leaves a curved valley, and the quartic term then swamps the sagitta.
    """
    steps, slopes, sagittas, blocked = stencil
    above, below = _either_side(function, sample, steps / 2)
    half = Stencil(steps / 2, (above - below) / 2, (above + below) / 2, blocked)
    discord = np.abs(4 * half.sagittas - sagittas)
    if not np.isfinite(discord).all() or (discord < 0.005 * np.abs(sagittas) + 30 * noise).all():
        return stencil, curvature
    curvature = (16 * measure_curvature(function, sample, half, noise) - curvature) / 3
    return Stencil(steps, (8 * half.slopes - slopes) / 3, curvature.diagonal(), blocked), curvature


def whiten(stencil: Stencil, curvature: Array, noise: float) -> QuadraticModel:
    """Turn to the principal axes, each as long as it takes to change the cost by 1."""
    eigenvalues, vectors = np.linalg.eigh(curvature)
    sizes = np.abs(eigenvalues)
    floor = max(5 * noise * math.sqrt(len(sizes)), _LEAST_EIGENVALUE * sizes.max())
    turn = vectors.T / np.sqrt(np.maximum(sizes, floor))[:, np.newaxis]
    signs = np.where(sizes > floor, np.sign(eigenvalues), 0.0)
    white = _is_white(curvature, floor)
    blocked = bool(stencil.blocked.any())
    return QuadraticModel(turn @ stencil.steps, turn @ stencil.slopes, signs, white, blocked)


def _is_white(curvature: Array, floor: float) -> bool:
    curved = np.abs(curvature.diagonal()) > floor
    sizes = np.sqrt(np.abs(curvature.diagonal()[curved]))
    scaled = curvature[np.ix_(curved, curved)] / np.outer(sizes, sizes)
    return bool((np.abs(np.linalg.eigvalsh(scaled)) > 1 / _WHITE).all())


def moved_by(axes: Array) -> Mask:
    return np.asarray(axes.any(axis=0))


def without(axes: Array, slot: int) -> Array:
    """One axis fewer, none of which moves that parameter; whitened if the given ones were."""
    column = axes[:, slot]
    across = np.linalg.svd(column[np.newaxis] / np.abs(column).max())[2][1:]
    remaining: Array = across @ axes
    remaining[:, slot] = 0.0
    return remaining


def _either_side(function: CostFunction, sample: Sample, steps: Array) -> tuple[Array, Array]:
    rises = (
        function.costs(np.concatenate([sample.point + steps, sample.point - steps])) - sample.cost
    )
    return rises[: len(steps)], rises[len(steps) :]
