"""Tests of an error matrix that MINUIT calls accurate, against what the minimiser has seen.

MIGRAD's updates learn the curvature only along its steps, and it calls the matrix accurate once
they have become small. HESSE measures every element, but at strong correlation the inverse
magnifies the error of its one-sided differences.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from minuit_shell.engine.arithmetic import Array, divide
from minuit_shell.engine.classic.gradient import gradient_noise
from minuit_shell.engine.covariance import invert
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.results import Quality
from minuit_shell.findings.checks import ERROR_TOLERANCE, minos_factor
from minuit_shell.findings.finding import Code, Finding, found, listed
from minuit_shell.findings.hesse_steps import DISCORD, correction_of, doubt_steps, error_factors
from minuit_shell.findings.history import Measured, Trajectory

_ODD, _LEAST_ODD_RISE = 10.0, 0.1  # an iterate's rise may miss the parabola's by this factor
# With fewer steps than parameters, only a matrix that was right from the start can be right.
_UNEXPLORED_TOLERANCE = 0.015
_SPARE_STEPS = 2
# Variance inflation factors, 1/(1 − ρ²) for a global correlation ρ. Above the first, the errors
# are tested with a near iterate; above the second, with any; above the third, a test is a must.
_CORRELATED, _FRAGILE, _VERY_FRAGILE = 10.0, 1e3, 1e4
_NEAR = 0.7  # in errors
_LEAST_RISE, _RISE_OVER_EDM = 1e-4, 30.0  # for an iterate to be clear of the minimum
_CONFIRMED = 0.06  # the share within which two independent matrices bear each other out
_CONCERNED = 0.5  # the share of a parameter's error that one principal axis accounts for


class MatrixTests:
    """Everything is in internal values, in which the FCN rises by Δx·V⁻¹·Δx for the matrix V."""

    def __init__(self, fit: Fit, names: Sequence[str], trajectory: Trajectory) -> None:
        self._fit, self._names, self._trajectory = fit, names, trajectory
        self._matrix = fit.matrix.elements
        self._variances = self._matrix.diagonal()

    def doubts(self, measured: Iterable[Measured]) -> Iterator[Finding]:
        """`measured` are the latest matrices from HESSE and SOLVE."""
        accurate = self._fit.matrix.quality is Quality.ACCURATE
        if (
            not (accurate and self._trajectory.iterates)
            or (inverse := invert(self._matrix)) is None
        ):
            return
        yield from self._of_parabola(inverse)
        if not self._trajectory.by_migrad or self._is_confirmed_by_minos():
            return
        source, trajectory = next(filter(self._agrees_with, measured), None), self._trajectory
        fragile = self._fragile_errors(inverse, source)
        if source is None:
            if fragile or trajectory.measured is not None or not self._is_learnt(inverse):
                yield UNVERIFIED_MATRIX
        elif not self._fit.settings.uses_fcn_gradient:
            yield from self._of_agreement()
            yield from _too_fragile(fragile)
        elif fragile:  # MIGRAD has then had no steps to hand to its HESSE. Another does better.
            is_first = trajectory.measured is self._matrix
            yield from [UNVERIFIED_MATRIX] if is_first else _too_fragile(fragile)
        if source:
            yield from doubt_steps(source, self._fit)

    def _of_parabola(self, inverse: Array) -> Iterator[Finding]:
        """The points on the minimiser's way are a free test of the parabola."""
        fit = self._fit
        axes = [
            (v.bounds.external, fit.parameters.value_of(v), v.slope, variance * fit.errordef)
            for v, variance in zip(fit.free, self._variances.tolist(), strict=True)
        ]
        for fval, point in reversed(self._trajectory.iterates):
            rise = (fval - fit.fval) / fit.errordef
            moves, least = [], []  # the least rises: with the others refitted
            internals = point[:, 0].tolist()
            for internal, (external, value, slope, variance) in zip(internals, axes, strict=True):
                moves.append(move := divide(external(internal) - value, slope))
                least.append(divide(move * move, variance))
            most = max(least)
            is_odd = rise < 1 and most > 1 + _ODD * rise
            if most < 1 and _LEAST_ODD_RISE + _ODD * most < rise < math.inf:
                expected = float(moves @ inverse @ moves) / fit.errordef
                is_odd = expected < 1 and rise > _LEAST_ODD_RISE + _ODD * expected
            if is_odd:
                yield found(
                    Code.NOT_PARABOLIC,
                    "the FCN values on the way to the minimum contradict the error of "
                    f"{self._names[least.index(most)]}; try DIAGNOSE or MINOS",
                )
                return

    def _of_agreement(self) -> Iterator[Finding]:
        """HESSE may well correct MIGRAD's updates, but on a smooth FCN not its own results."""
        earlier = self._trajectory.measured
        if earlier is None or earlier is self._matrix:
            return
        if (odd := error_factors(self._variances / earlier.diagonal()) > DISCORD).any():
            yield found(
                Code.WRONG_ERRORS,
                f"MIGRAD and HESSE disagree on the error of {listed(self._named(odd))}; "
                "try DIAGNOSE",
            )

    def _is_confirmed_by_minos(self) -> bool:
        return all(
            all(side.offset for side in v.minos) and minos_factor(v) < 1 + ERROR_TOLERANCE
            for v in self._fit.free
        )

    def _agrees_with(self, measured: Measured) -> bool:
        """Whether the errors are those of that matrix, with any parameters fixed since."""
        if measured.matrix is self._matrix:
            return True
        kept = np.isin(measured.numbers, [variable.number for variable in self._fit.free])
        hessian = invert(measured.matrix) if kept.sum() == len(self._matrix) else None
        matrix = None if hessian is None else invert(hessian[np.ix_(kept, kept)])
        return matrix is not None and _is_within(matrix.diagonal() / self._variances)

    def _is_learnt(self, inverse: Array) -> bool:
        """Whether MIGRAD's matrix fits the second derivatives, or else its last steps."""
        fit, size = self._fit, len(inverse)
        _, points, gradients = self._iterates()
        steps, changes = np.diff(points, axis=0), np.diff(gradients, axis=0) / 2
        moved = steps.any(axis=1)
        steps, changes = steps[moved], changes[moved]
        if not fit.settings.uses_fcn_gradient:  # a numerical gradient brings them along
            ratios = 2 * inverse.diagonal() / [variable.curvature for variable in fit.free]
            explored = self._trajectory.iterates.maxlen == len(points) or len(steps) >= size
            if _is_within(ratios, ERROR_TOLERANCE if explored else _UNEXPLORED_TOLERANCE):
                return True
        counts = range(size, min(size + _SPARE_STEPS, len(steps)) + 1)
        return any(self._fits_steps(steps[-count:], changes[-count:]) for count in counts)

    def _fits_steps(self, steps: Array, changes: Array) -> bool:
        """Solve the secant equations, step = V·change, for V by least squares."""
        widths = np.sqrt(self._variances)
        lengths = np.sqrt((changes @ self._matrix * changes).sum(axis=1))[:, np.newaxis]
        left, right = changes * widths / lengths, steps / widths / lengths
        if not (np.isfinite(left).all() and np.isfinite(right).all()):
            return False
        return _is_within(np.linalg.lstsq(left, right)[0].diagonal())

    def _fragile_errors(self, inverse: Array, source: Measured | None) -> list[str]:
        """The parameters along the longest principal axis, if its length cannot be relied on."""
        inflation = max((inverse.diagonal() * self._variances).tolist())
        if not inflation > _CORRELATED:
            return []
        if source and inflation < _FRAGILE and correction_of(source) < 1 + _CONFIRMED:
            return []
        widths = np.sqrt(self._variances)
        eigenvalues, vectors = np.linalg.eigh(self._matrix / np.outer(widths, widths))
        lengths = np.sqrt(np.abs(eigenvalues))
        fvals, points, gradients = self._iterates()
        positions = points / widths @ vectors[:, -1] / lengths[-1]
        slopes = gradients * widths @ vectors * lengths / 2
        reach = _NEAR if inflation < _FRAGILE else np.inf
        # Nearer than their own steps, numerical slopes are too poor to speak against HESSE.
        is_exact = source is None or self._fit.settings.uses_fcn_gradient
        least = max(_LEAST_RISE * self._fit.errordef, 0 if is_exact else gradient_noise(self._fit))
        ratio = self._curvature_ratio(fvals, positions, slopes, least, reach)
        if inflation <= _VERY_FRAGILE if ratio is None else _is_within(ratio):
            return []
        return self._named(np.abs(vectors[:, -1]) * lengths[-1] > _CONCERNED)

    def _curvature_ratio(
        self, fvals: Array, positions: Array, slopes: Array, least: float, reach: float
    ) -> Array | None:
        """The rise along that axis over the matrix's, at the latest iterate that lies out along it.

        Along each whitened axis the matrix predicts a rise of position², or equally slope². A
        valley bends, so the rise across it is reckoned from the slopes, and taken off.
        """
        edm = slopes[-1] @ slopes[-1]
        rises = fvals - fvals[-1] + edm
        across = (slopes[:, :-1] ** 2).sum(axis=1)
        clear = rises > max(least, _RISE_OVER_EDM * edm)
        ratios = (rises - across) / (positions - positions[-1] + slopes[-1, -1]) ** 2
        telling = ratios[clear & (across < rises / 2) & (rises < reach**2 * self._fit.errordef)]
        return telling[-1:] if len(telling) else None

    def _iterates(self) -> tuple[Array, Array, Array]:
        """The FCN values, the points and the gradients."""
        fvals, pairs = map(np.array, zip(*self._trajectory.iterates, strict=True))
        return fvals, pairs[..., 0], pairs[..., 1]

    def _named(self, chosen: Iterable[object]) -> list[str]:
        return [name for name, is_chosen in zip(self._names, chosen, strict=True) if is_chosen]


UNVERIFIED_MATRIX = found(
    Code.APPROXIMATE_COVARIANCE,
    "MIGRAD has converged before its error matrix has, so the errors are unverified; try HESSE",
)


def _too_fragile(names: list[str]) -> Iterator[Finding]:
    if names:
        yield found(
            Code.WRONG_ERRORS,
            f"the correlation of {listed(names)} is too strong for HESSE: the FCN values on the "
            "way to the minimum do not bear out the errors; try SOLVE",
        )


def _is_within(variance_ratios: Array, tolerance: float = ERROR_TOLERANCE) -> bool:
    return bool((error_factors(variance_ratios) < 1 + tolerance).all())
