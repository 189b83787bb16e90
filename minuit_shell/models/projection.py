"""Least squares by variable projection: linear parameters are solved for at every trial."""

import math
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.models.expressions import Columns, Node, Slopes
from minuit_shell.models.roles import fractions, intercepts, linear_parameters

_RANK = 1e-14  # singular values below this share of the largest count as 0
_DAMPINGS = (1e-9, 1e-4, 1e-2, 0.3, 10.0, 1e3)
_LONGEST_STEP = 10.0  # the change of the curve, in units of the data
_SETTLED = 1e-4  # the relative gain below which refining ends


class Points(NamedTuple):
    columns: Columns
    heights: Array
    weights: Array  # 1/error


class Trial(NamedTuple):
    chi2: float
    values: Array
    pulls: Array


class Projection:
    """Of the `varying` parameters, it takes charge of those that are linear."""

    def __init__(self, formula: Node, points: Points, varying: list[int]) -> None:
        self.points, self._program = points, formula.program
        self.linear = linear_parameters(formula, varying)
        self.intercepts = intercepts(formula, varying, self.linear)
        self.fractions = fractions(formula, varying, self.linear)
        self.solved = [*self.linear, *self.fractions, *self.intercepts]
        # A leap that the derivatives cannot vouch for may land on an alias of a wave.
        self._reach = _LONGEST_STEP * np.linalg.norm(points.heights * points.weights)
        self._prepared = self._program.prepare(points.columns)

    def trial(self, values: Array) -> Trial:
        values, (columns, heights, weights) = values.copy(), self.points
        shares, wholes = list(self.fractions), list(self.fractions.values())
        values[self.linear + shares], values[wholes] = 0.0, 1.0
        for place, exponent in self.intercepts.items():  # so that its term is at most 1
            values[place] = 0.0
            values[place] = -np.max(exponent.evaluate(columns, values))
        rest, slopes = self._program.tangent(self._prepared, values)
        for place in (*self.intercepts, *set(wholes)):
            rest = rest - slopes[place]
        basis, pulls = self._matrix(slopes, self.solved), (heights - rest) * weights
        if not (np.isfinite(basis).all() and np.isfinite(pulls).all()):
            return Trial(math.inf, values, pulls)
        factors = _solve(basis, pulls)
        logs = slice(len(self.linear + shares), None)
        factors[logs] = np.maximum(factors[logs], 1e-6 * np.abs(heights).max())
        values[self.linear + shares] = factors[: logs.start]
        values[wholes] += values[wholes] == 0  # in a plain product N·f, only that is known
        values[shares] /= values[wholes]
        values[list(self.intercepts)] += np.log(factors[logs])
        pulls = pulls - basis @ factors
        chi2 = float(pulls @ pulls)
        return Trial(chi2 if np.isfinite([chi2, *values]).all() else math.inf, values, pulls)

    def refined(self, trial: Trial, moving: list[int], iterations: int) -> Trial:
        """Levenberg–Marquardt, on derivatives less what the linear parameters can take up."""
        for _ in range(iterations if moving and math.isfinite(trial.chi2) else 0):
            _, slopes = self._program.tangent(self._prepared, trial.values)
            basis, matrix = self._matrix(slopes, self.solved), self._matrix(slopes, moving)
            if not np.isfinite(matrix).all():
                break
            before, own = trial, matrix - basis @ _solve(basis, matrix)
            steps = damped_steps(own, own.T @ trial.pulls)
            for step in (step for step in steps if np.linalg.norm(matrix @ step) < self._reach):
                values = before.values.copy()
                values[moving] += step
                if (tried := self.trial(values)).chi2 < before.chi2:
                    trial = tried
                    break
            if trial.chi2 >= (1 - _SETTLED) * before.chi2:
                break
        return trial

    def _matrix(self, slopes: Slopes, places: list[int]) -> Array:
        matrix = np.empty((len(places), len(self.points.weights)))
        for row, place in enumerate(places):
            matrix[row] = slopes[place] * self.points.weights
        return matrix.T


def damped_steps(matrix: Array, descent: Array) -> list[Array]:
    """Solutions of (J'J + λ diag J'J) step = descent, for ever larger λ."""
    sizes = _sizes(matrix)
    _, singular, axes = np.linalg.svd(np.linalg.qr(matrix / sizes, mode="r"), full_matrices=False)
    along = np.where(singular > _RANK * singular[0], axes @ (descent / sizes), 0.0)
    return [along / (singular**2 + damping) @ axes / sizes for damping in (1e-28, *_DAMPINGS)]


def _solve(basis: Array, targets: Array) -> Array:
    sizes = _sizes(basis)
    return np.asarray((np.linalg.lstsq(basis / sizes, targets, rcond=_RANK)[0].T / sizes).T)


def _sizes(matrix: Array) -> Array:
    sizes = np.abs(matrix).max(axis=0, initial=0)
    return np.where(sizes > 1e-300, sizes, 1.0)
