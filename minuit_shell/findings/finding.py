"""A finding, and every code that one can have."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

_MOST_NAMES = 6


class Code(StrEnum):
    """Scripts test for these words, so they never change."""

    NOT_MINIMISED = "not-minimised"
    NOT_CONVERGED = "not-converged"
    UNDEFINED = "undefined"
    LARGE_EDM = "large-edm"
    NOT_A_MINIMUM = "not-a-minimum"
    SADDLE = "saddle"
    NO_FINITE_MINIMUM = "no-finite-minimum"
    LOWER_ELSEWHERE = "lower-elsewhere"
    SECOND_MINIMUM = "second-minimum"
    UNUSED_PARAMETER = "unused-parameter"
    FLAT_DIRECTION = "flat-direction"
    AT_LIMIT = "at-limit"
    NEAR_LIMIT = "near-limit"
    WIDE_LIMITS = "wide-limits"
    AT_WALL = "at-wall"
    NO_COVARIANCE = "no-covariance"
    APPROXIMATE_COVARIANCE = "approximate-covariance"
    NOT_POSITIVE_DEFINITE = "not-positive-definite"
    WRONG_ERRORS = "wrong-errors"
    NOT_PARABOLIC = "not-parabolic"
    POOR_FIT = "poor-fit"
    NOISE = "noise"
    STRONG_CORRELATION = "strong-correlation"
    ZERO_CORRELATION = "zero-correlation"
    WARNINGS = "warnings"
    NO_IMPROVEMENT = "no-improvement"
    FCN_FAILED = "fcn-failed"
    WRONG_GRADIENT = "wrong-gradient"
    CUT_SHORT = "cut-short"


class Finding(NamedTuple):
    """One thing to know about a result. One that is not `serious` is a remark."""

    code: str
    message: str
    serious: bool = True  # whether it is a reason to distrust the result


def found(code: Code, message: str, *, serious: bool = True) -> Finding:
    return Finding(code.value, message, serious)


def listed(names: Sequence[str]) -> str:
    """As in "a, b and c"."""
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def is_trusted(findings: Iterable[Finding]) -> bool:
    return not any(finding.serious for finding in findings)
