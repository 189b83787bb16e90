"""The error matrix, the correlations and the eigenvalues."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from minuit_shell.engine.covariance import (
    correlations,
    external_covariance,
    variable_global_correlations,
)
from minuit_shell.engine.results import Quality
from minuit_shell.printout.fortran import exponential, fixed, general
from minuit_shell.printout.tables import QUALITY_TEXT
from minuit_shell.session.state import SessionState

_CLASSIC_DIMENSION = 50


def matrix_block(session: SessionState, *, with_covariance: bool = True) -> list[str]:
    """The error matrix and the correlations, or the correlations alone."""
    fit = session.fit
    verdict = [] if fit.quality is Quality.ACCURATE else [f" {QUALITY_TEXT[fit.quality]}"]
    if not fit.quality:
        return verdict
    if not fit.free:
        return [" MNMATU: NPAR=0"]
    lines = [*_covariance(session), *verdict] if with_covariance else []
    if len(fit.variables) > 1:
        fit.refresh_errors()  # printing changes the state: classic, and kept
        lines += [*_correlations(session), *verdict]
    return lines


def eigenvalue_block(values: Sequence[float]) -> list[str]:
    rows = _wrapped([exponential(value, 12, 4) for value in values], 6)
    return [" EIGENVALUES OF SECOND-DERIVATIVE MATRIX:", *(" " * 7 + row for row in rows)]


def _covariance(session: SessionState) -> list[str]:
    size, per_line = len(session.fit.variables), min((session.printing.page_width - 5) // 10, 13)
    lines = [
        "",
        f" EXTERNAL ERROR MATRIX.    NDIM={max(size, _CLASSIC_DIMENSION):4d}    NPAR={size:3d}"
        f"    ERR DEF={general(session.errordef, 10, 3)}",
    ]
    if size > per_line:
        lines.append(" ELEMENTS ABOVE DIAGONAL ARE NOT PRINTED.")
    for slot, row in enumerate(external_covariance(session.fit).tolist()):
        shown = row if size < per_line else row[: slot + 1]
        lines += [" " + line for line in _wrapped([exponential(v, 10, 3) for v in shown], per_line)]
    return lines


def _correlations(session: SessionState) -> list[str]:
    fit, per_line = session.fit, min((session.printing.page_width - 19) // 6, 20)
    variables = fit.variables
    numbers = "".join(f"{variable.number:6d}" for variable in variables[:per_line])
    lines = ["", " PARAMETER  CORRELATION COEFFICIENTS", f"       NO.  GLOBAL{numbers}"]
    overall = variable_global_correlations(fit).tolist()
    for slot, row in enumerate(correlations(fit).tolist()):
        shown = row[: (slot // per_line + 1) * per_line]  # whole lines, as far as the diagonal
        first, *others = _wrapped([fixed(value, 6, 3) for value in shown], per_line)
        lines.append(f"{variables[slot].number:9d}  {fixed(overall[slot], 7, 5)} {first}")
        lines += [" " * 19 + line for line in others]
    return lines


def _wrapped(fields: list[str], per_line: int) -> Iterable[str]:
    return ("".join(fields[start : start + per_line]) for start in range(0, len(fields), per_line))
