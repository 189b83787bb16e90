"""Eigenvalues that are only as accurate as MINUIT's were."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from minuit_shell.engine.arithmetic import Array, single

_NEGLIGIBLE = single(1e-35)
_LARGEST_CLASSIC_SIZE = 100  # no build of 96.03 had more parameters, so no digits need keeping
_MOST_SWEEPS = 100
_UNSEEN_ERROR = 1e-5  # relative; below this, neither the printout nor a sound matrix is affected


class Spectrum(Sequence[float]):
    """As `eigenvalues_to`, but worked out only if they are read."""

    def __init__(self, tolerance: float, matrix: Array) -> None:
        self._tolerance, self._matrix = tolerance, matrix
        self._values: list[float] = []

    def __len__(self) -> int:
        return len(self._matrix)

    def __getitem__(self, place: Any) -> Any:
        self._values = self._values or eigenvalues_to(self._tolerance, self._matrix)
        return self._values[place]


def eigenvalues_to(tolerance: float, matrix: Array) -> list[float]:
    """Of a symmetric matrix, ascending, by QL sweeps that stop at the tolerance.

    Classic, and kept: after SET EPS 1E-7, as in every PAW fit, the tolerance is 3e-4. What is left
    undone then shows in the padding of a bad matrix, and so in MIGRAD's path.
    """
    exact: list[float] = np.linalg.eigvalsh(matrix).tolist()  # much quicker than the sweeps
    is_sound = tolerance < _UNSEEN_ERROR and exact[0] > _UNSEEN_ERROR * max(exact[-1], 1.0)
    if is_sound or len(matrix) > _LARGEST_CLASSIC_SIZE:
        return exact
    diagonal, beside = _tridiagonal(matrix)
    found, shift, threshold = [], 0.0, 0.0
    for first in range(len(diagonal)):
        threshold = max(threshold, tolerance * (abs(diagonal[first]) + abs(beside[first])))
        last = next((at for at in range(first, len(beside)) if abs(beside[at]) <= threshold), first)
        for _ in range(_MOST_SWEEPS):
            if not abs(beside[first]) > threshold:
                break
            shift += _sweep(diagonal, beside, first, last)
        found.append(diagonal[first] + shift)
    return sorted(found)


@np.errstate(all="ignore")
def _tridiagonal(matrix: Array) -> tuple[list[float], list[float]]:
    """The diagonal and the elements beside it, after Householder reflections from the bottom."""
    work, beside = np.tril(matrix) + np.tril(matrix, -1).T, [0.0] * len(matrix)
    for row in range(len(work) - 1, 0, -1):
        normal = work[row, :row].copy()
        nearest, others = float(normal[-1]), float(normal[:-1] @ normal[:-1])
        beside[row - 1] = nearest
        if others > _NEGLIGIBLE:
            square = others + nearest * nearest
            beside[row - 1] = -math.sqrt(square) if nearest >= 0 else math.sqrt(square)
            half_norm = square - nearest * beside[row - 1]
            normal[-1] -= beside[row - 1]
            image = work[:row, :row] @ normal / half_norm
            image -= (image @ normal) / (2 * half_norm) * normal
            work[:row, :row] -= np.outer(normal, image) + np.outer(image, normal)
    return work.diagonal().tolist(), beside


def _sweep(diagonal: list[float], beside: list[float], first: int, last: int) -> float:
    """Shift the rest of the diagonal, rotate the block from its end, and give the shift."""
    angle = (diagonal[first + 1] - diagonal[first]) / (2 * beside[first])
    shift = diagonal[first] - beside[first] / (angle + math.copysign(math.hypot(angle, 1), angle))
    diagonal[first:] = [element - shift for element in diagonal[first:]]
    pivot, cosine, sine = diagonal[last], 1.0, 0.0
    for at in range(last - 1, first - 1, -1):
        turned_beside, turned_pivot = cosine * beside[at], cosine * pivot
        radius = math.hypot(pivot, beside[at])
        beside[at + 1] = sine * radius
        cosine, sine = pivot / radius, beside[at] / radius
        pivot = cosine * diagonal[at] - sine * turned_beside
        diagonal[at + 1] = turned_pivot + sine * (cosine * turned_beside + sine * diagonal[at])
    beside[first], diagonal[first] = sine * pivot, cosine * pivot
    return shift
