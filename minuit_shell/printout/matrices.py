"""The error matrix, the correlations and the eigenvalues."""

from collections.abc import Iterable, Sequence

from minuit_shell.engine.results import Quality
from minuit_shell.language.fortran_fields import exponential, fixed, general
from minuit_shell.printout.tables import QUALITY_TEXT
from minuit_shell.session.session import FitSession

_CLASSIC_DIMENSION = 50


def matrix_block(session: FitSession, *, with_covariance: bool = True) -> list[str]:
    """The error matrix and the correlations, or the correlations alone."""
    quality, readout = session.covariance_status, session.readout
    verdict = [] if quality is Quality.ACCURATE else [f" {QUALITY_TEXT[quality]}"]
    if not quality:
        return verdict
    if (covariance := session.covariance) is None:
        return [" MNMATU: NPAR=0"]
    lines = [*_covariance(session, covariance.tolist()), *verdict] if with_covariance else []
    if len(readout.variable) > 1:
        session.controls.refresh_errors()  # printing changes the state: classic, and kept
        lines += [*_correlations(session), *verdict]
    return lines


def eigenvalue_block(values: Sequence[float]) -> list[str]:
    rows = _wrapped([exponential(value, 12, 4) for value in values], 6)
    return [" EIGENVALUES OF SECOND-DERIVATIVE MATRIX:", *(" " * 7 + row for row in rows)]


def passed_matrix(session: FitSession, covariance: list[list[float]], dimension: int) -> list[str]:
    """What MNEMAT prints of the part of the matrix that fits into the caller's array."""
    level = session.messages.printing.level
    lines = _heading(session, dimension) if level >= 2 else []
    if level >= 0 and dimension < len(session.readout.variable):
        lines.append(" USER-DIMENSIONED  ARRAY EMAT NOT BIG ENOUGH. REDUCED MATRIX CALCULATED.")
    if level >= 1:
        lines += _remark(session, len(covariance))
    return lines + _rows(session, covariance) if level >= 2 else lines


def _covariance(session: FitSession, covariance: list[list[float]]) -> list[str]:
    heading = _heading(session, max(len(covariance), _CLASSIC_DIMENSION))
    return [*heading, *_remark(session, len(covariance)), *_rows(session, covariance)]


def _heading(session: FitSession, dimension: int) -> list[str]:
    sizes = f"NDIM={dimension:4d}    NPAR={len(session.readout.variable):3d}"
    return ["", f" EXTERNAL ERROR MATRIX.    {sizes}    ERR DEF={general(session.errordef, 10, 3)}"]


def _per_line(session: FitSession) -> int:
    return min((session.messages.printing.page_width - 5) // 10, 13)


def _remark(session: FitSession, size: int) -> list[str]:
    return [" ELEMENTS ABOVE DIAGONAL ARE NOT PRINTED."] if size > _per_line(session) else []


def _rows(session: FitSession, covariance: list[list[float]]) -> list[str]:
    lines, per_line = [], _per_line(session)
    for slot, row in enumerate(covariance):
        shown = row if len(covariance) < per_line else row[: slot + 1]
        lines += [" " + line for line in _wrapped([exponential(v, 10, 3) for v in shown], per_line)]
    return lines


def _correlations(session: FitSession) -> list[str]:
    per_line = min((session.messages.printing.page_width - 19) // 6, 20)
    variables = session.readout.variable
    numbers = "".join(f"{number:6d}" for number in variables[:per_line])
    lines = ["", " PARAMETER  CORRELATION COEFFICIENTS", f"       NO.  GLOBAL{numbers}"]
    overall, rows = (array.tolist() for array in session.readout.correlations())
    for slot, row in enumerate(rows):
        shown = row[: (slot // per_line + 1) * per_line]  # whole lines, as far as the diagonal
        first, *others = _wrapped([fixed(value, 6, 3) for value in shown], per_line)
        lines.append(f"{variables[slot]:9d}  {fixed(overall[slot], 7, 5)} {first}")
        lines += [" " * 19 + line for line in others]
    return lines


def _wrapped(fields: list[str], per_line: int) -> Iterable[str]:
    return ("".join(fields[start : start + per_line]) for start in range(0, len(fields), per_line))
