"""What a 1-D histogram may carry beside its bins: running statistics and a fit."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.hbook.axis import Singles


@dataclass(frozen=True)
class Moments:
    """The sums of |w|, |w|·x and |w|·x², from which HBOOK takes the mean and the RMS."""

    weight: float = 0.0
    first: float = 0.0
    second: float = 0.0
    squared_weight: float = 0.0  # Σw²

    def adding(self, x: ArrayLike, weights: ArrayLike) -> Moments:
        with np.errstate(all="ignore"):
            at, size = np.asarray(x, dtype=float), np.abs(np.asarray(weights, dtype=float))
            return Moments(
                _single_sum(self.weight, size),
                self.first + float((size * at).sum()),
                self.second + float((size * at * at).sum()),
                _single_sum(self.squared_weight, size * size),
            )

    @property
    def mean(self) -> float:
        return self.first / self.weight if self.weight else 0.0

    @property
    def rms(self) -> float:
        """The standard deviation, without the n - 1 correction."""
        if not self.weight:
            return 0.0
        return math.sqrt(abs(self.second / self.weight - self.mean * self.mean))


def _single_sum(start: float, terms: ArrayLike) -> float:
    """One term after another in single precision, in which HBOOK keeps the sums of weights."""
    return float(np.concatenate(([start], terms), axis=None, dtype=np.float32).cumsum()[-1])


@dataclass(frozen=True, eq=False)
class StoredFit:
    """A fitted function kept with a histogram. The oldest files keep the curve alone."""

    first_bin: int  # counted from 1
    curve: Singles  # the function at the centre of each fitted bin
    values: tuple[float, ...] = ()
    errors: tuple[float, ...] = ()
    points: int = 0
    chi2: float = 0.0  # per degree of freedom
    _: KW_ONLY
    kind: int = 100  # as a file has it: 1 a polynomial, 2 an exponential, 3 a Gaussian, 100 other
    names: tuple[str, ...] = ()  # of the parameters; a file keeps none
