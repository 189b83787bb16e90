"""The covariance of a model's parameters, from its exact derivatives.

Both matrices are for ERRORDEF 1, and are found along axes on which the parameters are uncorrelated,
so that no correlation is too strong.
"""

import math
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.models.costs import Model

_LEAST_SINGULAR = 1e-12  # below this, the data do not tell the parameters apart
_PLAIN_INFLATION = 1e6  # up to which J'J keeps enough digits to be used itself
_STEP = 1e-3  # in errors
_ASYMMETRY = 0.02  # more shows that rounding or a kink has spoilt the differences


class Expectation(NamedTuple):
    """From first derivatives alone: the covariance is (J'J)⁻¹ = axes' axes."""

    axes: Array  # a row for each, one error long
    inflation: float  # the largest factor by which correlation widens a variance

    @property
    def variances(self) -> Array:
        return np.asarray((self.axes**2).sum(axis=0))


@np.errstate(all="ignore")
def expectation(model: Model, values: Array, moving: list[int]) -> Expectation | None:
    matrix = model.sensitivities(values)[:, moving]
    squares = matrix.T @ matrix
    sizes = np.sqrt(squares.diagonal())
    if not (len(moving) <= model.rows and 0 < sizes.min() <= sizes.max() < math.inf):
        return None
    eigenvalues, vectors = np.linalg.eigh(squares / np.outer(sizes, sizes))
    singular, axes = np.sqrt(eigenvalues), vectors.T
    if not eigenvalues[0] > 1 / _PLAIN_INFLATION:
        _, singular, axes = np.linalg.svd(np.linalg.qr(matrix / sizes, mode="r"))
    if not singular.min() > _LEAST_SINGULAR:
        return None
    axes = axes / singular[:, np.newaxis]
    return Expectation(axes / sizes, float((axes**2).sum(axis=0).max()))


@np.errstate(all="ignore")
def covariance_at(model: Model, values: Array, moving: list[int], variance: float) -> Array | None:
    """2·Hessian⁻¹ from differences of the gradient, if this is a smooth minimum."""
    if (expected := expectation(model, values, moving)) is None:
        return None
    axes = expected.axes
    # Where the axes are long, the gradient's rounding calls for longer steps.
    for share in (_STEP, 30 * _STEP):
        step, moves = share * math.sqrt(variance), np.zeros((len(axes), len(values)))
        moves[:, moving] = step * axes
        changes = [model.gradient(values + move) - model.gradient(values - move) for move in moves]
        halved = np.array(changes)[:, moving] @ axes.T / (4 * step)
        if np.abs(halved - halved.T).max() < _ASYMMETRY:
            eigenvalues, vectors = np.linalg.eigh((halved + halved.T) / 2)
            root = vectors.T @ axes / np.sqrt(eigenvalues)[:, np.newaxis]
            return root.T @ root if eigenvalues[0] > _ASYMMETRY else None
    return None
