"""What the printout, the prompt and the pictures may read of a fit, beyond the public API."""

from typing import NamedTuple

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.covariance import correlations, variable_global_correlations
from minuit_shell.engine.events import Debug
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.results import Descent


class Internals(NamedTuple):
    """A free parameter in the minimiser's own coordinates."""

    value: float
    step: float
    gradient: float


class Readout:
    def __init__(self, fit: Fit) -> None:
        self._fit = fit

    @property
    def descent(self) -> Descent | None:
        """The latest minimisation in its own right."""
        return self._fit.descent

    @property
    def origin(self) -> str:
        """The FROM word."""
        return self._fit.stamps.origin

    @property
    def calls_since_origin(self) -> int:
        return self._fit.calls - self._fit.stamps.calls_at_origin

    @property
    def raw_fval_and_edm(self) -> tuple[float, float]:
        """NaN and ∞ while unknown."""
        return self._fit.fval, self._fit.edm

    @property
    def lowest_value(self) -> float:
        """That the FCN has given during the present command."""
        return self._fit.objective.lowest_value

    @property
    def drift(self) -> float:
        """The relative uncertainty of the matrix."""
        return self._fit.matrix.drift

    @property
    def nested(self) -> bool:
        """Whether a minimisation now serves MINOS or a contour."""
        return self._fit.nested

    @property
    def debug(self) -> frozenset[Debug]:
        return self._fit.settings.debug

    @property
    def uses_fcn_gradient(self) -> bool:
        return self._fit.settings.uses_fcn_gradient

    @property
    def free(self) -> list[int]:
        """The numbers of the parameters that the methods move."""
        return [variable.number for variable in self._fit.free]

    @property
    def variable(self) -> list[int]:
        """Those, and the ones that follow from constraints."""
        return [variable.number for variable in self._fit.parameters.variables]

    @property
    def fixed(self) -> list[int]:
        return list(self._fit.parameters.fixed)

    def point(self) -> Array:
        """The values as the FCN gets them, but for a start value that lies outside its limits."""
        return self._fit.parameters.values.copy()

    def internals(self) -> dict[int, Internals]:
        return {v.number: Internals(v.internal, v.step, v.gradient) for v in self._fit.free}

    def correlations(self) -> tuple[Array, Array]:
        """Over the variable parameters: the global ones, and the matrix."""
        return variable_global_correlations(self._fit), correlations(self._fit)
