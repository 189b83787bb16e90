"""What commands may do to a fit, beyond the public API."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.engine.arithmetic import Precision
from minuit_shell.engine.covariance import force_positive
from minuit_shell.engine.error_matrix import ErrorMatrix
from minuit_shell.engine.events import Caveat, Debug
from minuit_shell.engine.results import Quality, Status
from minuit_shell.errors import InputError
from minuit_shell.session.methods import run_minos
from minuit_shell.session.runner import Runner


class Controls:
    def __init__(self, runner: Runner) -> None:
        self._runner, self._fit = runner, runner.fit

    def stamp(self, origin: str | None = None, status: Status | None = None) -> None:
        """Set the FROM word, the STATUS word, or both."""
        if origin is not None:
            self._fit.stamp(origin)
        if status is not None:
            self._fit.stamps.status = status

    def set_calls(self, calls: int) -> None:
        self._fit.objective.calls = calls

    def set_debug(self, options: frozenset[Debug]) -> None:
        self._fit.settings.debug = options

    def use_numerical_gradient(self) -> None:
        self._fit.settings.uses_fcn_gradient = False

    def reset_precision(self) -> None:
        self._fit.settings.precision = Precision()

    def minos(self, numbers: Sequence[int], maxcalls: int) -> None:
        run_minos(self._runner, numbers, maxcalls)

    def refresh_errors(self) -> None:
        self._fit.refresh_errors()

    def forget_matrix(self) -> None:
        self._fit.matrix.forget()

    def set_internal_matrix(self, matrix: ArrayLike, quality: Quality = Quality.ACCURATE) -> None:
        """Take MINUIT's own matrix, as SET COVARIANCE does: internal, and without ERRORDEF."""
        array, size = np.array(matrix, dtype=np.float64), len(self._fit.free)
        if array.shape != (size, size) or not np.isfinite(array).all():
            raise InputError(f"the matrix must be finite, with {size} rows and columns")
        drift = 0.5 if quality is Quality.APPROXIMATE else 0.0
        self._fit.matrix = ErrorMatrix(array, quality, drift)

    def show_eigenvalues(self) -> None:
        """Report the matrix's eigenvalues. A bad matrix is forced meanwhile: classic, and kept."""
        fit, before = self._fit, self._fit.matrix.elements
        if fit.matrix.quality and fit.free:
            fit.matrix.replace(force_positive(fit, before, requested=True))
            if fit.matrix.elements is not before:
                fit.notify(Caveat.EIGENVALUES_CHANGED_MATRIX)
