"""Dress: the metric, its updates, and its determinant."""

import math

import numpy as np

from minuit_shell.engine.arithmetic import Array

# The report compares the squared distance from colinearity with ε. Close to the minimum every
# step would pass that test and teach the metric too little, so here it is a squared sine.
_COLINEAR = 1e-12


class Metric:
    """A positive-definite estimate h of the inverse Hessian.

    The `length` of a step s is its squared length s'h⁻¹s, which callers know without inverting.
    """

    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix
        self.log_determinant = float(np.linalg.slogdet(matrix)[1])

    def newton_step(self, gradient: Array) -> tuple[Array, float]:
        """(4.1), and its length: twice the fall that it promises."""
        step = -(self.matrix @ gradient)
        return step, -float(step @ gradient)

    def root(self) -> Array | None:
        """L with h = LL', or None if rounding has cost the metric its positiveness."""
        try:
            root = np.linalg.cholesky(self.matrix).astype(np.float64)
        except np.linalg.LinAlgError:
            return None
        return root if np.isfinite(root).all() else None

    def scale(self, factor: float) -> None:
        self.matrix = self.matrix * factor
        self.log_determinant += len(self.matrix) * math.log(factor)

    def stretch(self, step: Array, length: float, factor: float) -> None:
        """Scale the metric along a step, and along nothing perpendicular to it: (4.4), (7.1)."""
        if length > 0 and 0 < factor < math.inf:
            self.matrix = self.matrix + np.outer(step, step) * ((factor - 1) / length)
            self.log_determinant += math.log(factor)

    def dress(self, step: Array, length: float, change: Array) -> bool:
        """Make the metric map a change of gradient onto its step. False if no metric can."""
        expected = self.matrix @ change
        curvature, expected_length = float(step @ change), float(expected @ change)
        if not all(0 < number < math.inf for number in (curvature, expected_length, length)):
            return False
        if expected_length - curvature * (curvature / length) < _COLINEAR * expected_length:
            self.stretch(step, length, length / curvature)
        else:  # (7.3) and (7.4)
            known = np.outer(step, step) / curvature
            self.matrix = self.matrix - np.outer(expected, expected) / expected_length + known
            self.log_determinant += math.log(curvature) - math.log(expected_length)
        return True
