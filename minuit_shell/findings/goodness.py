"""How well a fit describes its data."""

from collections.abc import Iterator
from typing import NamedTuple

from minuit_shell.engine.confidence import chi_square_tail
from minuit_shell.findings.finding import Code, Finding, found

_LEAST_PROBABILITY = 0.001
_SPARSE_EXCESS = 0.16  # the most by which the mean deviance of a Poisson bin exceeds 1


class Goodness(NamedTuple):
    """A chi-square and its degrees of freedom."""

    chi2: float
    ndf: int
    has_errors: bool = True  # if not, chi2 is only a sum of squares

    @property
    def p_value(self) -> float | None:
        """The probability of a larger chi-square, if there is one to tell."""
        return chi_square_tail(self.chi2, self.ndf) if self.has_errors and self.ndf > 0 else None

    def __str__(self) -> str:
        if not self.has_errors:
            return f"sum of squares {self.chi2:.4g}, ndf {self.ndf}"
        chance = "" if (p_value := self.p_value) is None else f", probability {p_value:.3g}"
        return f"chi2/ndf {self.chi2:.{5 if self.chi2 > 999 else 4}g}/{self.ndf}{chance}"


def poor_fit(goodness: Goodness, *, is_sure: bool, sparse_bins: int = 0) -> Iterator[Finding]:
    """It is only a remark, unless the FCN is sure to be a chi-square."""
    if goodness.chi2 > goodness.ndf and _is_improbable(goodness):
        eased = goodness._replace(chi2=goodness.chi2 - _SPARSE_EXCESS * sparse_bins)
        if _is_improbable(eased):
            advice = "the model does not describe the data, or their errors are too small"
        else:
            advice, is_sure = "with so few counts in a bin that may mislead; try TOYS", False
        yield found(Code.POOR_FIT, f"{goodness}: {advice}", serious=is_sure)


def _is_improbable(goodness: Goodness) -> bool:
    return (p_value := goodness.p_value) is not None and p_value < _LEAST_PROBABILITY
