"""Whether the result can be quoted, judged without calling the FCN."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from minuit_shell.engine.observations import FROM_SEARCH, Examination
from minuit_shell.engine.results import Quality
from minuit_shell.session.finding import Code, Finding, found, listed
from minuit_shell.session.memory import Record, memory_of
from minuit_shell.session.observed import put_in_words
from minuit_shell.session.signs import ERROR_TOLERANCE, Signs, name_of
from minuit_shell.session.state import SessionState

__all__ = ["Finding", "assess", "is_trusted", "judge", "one_line_verdict"]

_WITHOUT_ERRORS = ("SIMPLEX", "SEEK")
_LACK_OF_ERRORS = (Code.NO_COVARIANCE, Code.APPROXIMATE_COVARIANCE)


def assess(session: SessionState) -> list[Finding]:
    """The serious findings, the most telling first, and then the remarks."""
    return judge(session, memory_of(session).examinations.applying())


def is_trusted(findings: Iterable[Finding]) -> bool:
    return not any(finding.serious for finding in findings)


def one_line_verdict(session: SessionState) -> str | None:
    """What to tell the user after a minimisation, if anything is wrong."""
    descent = session.fit.descent
    if descent is None:
        return None
    expected = _LACK_OF_ERRORS if descent.method in _WITHOUT_ERRORS else ()
    return next((f.message for f in assess(session) if f.serious and f.code not in expected), None)


@np.errstate(all="ignore")
def judge(session: SessionState, records: Sequence[Record[Examination]]) -> list[Finding]:
    """The findings, given the examinations of this point, the newest first. No code comes twice."""
    by_code: dict[str, Finding] = {}
    for finding in sorted(_findings(session, records), key=lambda finding: not finding.serious):
        by_code.setdefault(finding.code, finding)
    return list(by_code.values())


def _findings(session: SessionState, records: Sequence[Record[Examination]]) -> Iterator[Finding]:
    fit, signs = session.fit, Signs(session)
    names = [name_of(variable.number, session.table.names) for variable in fit.free]
    tested = next((record for record in records if record.fact.errors is not None), None)
    for record in records:
        for observation in record.fact.observations:
            if record is tested or record is records[0] or observation.trait in FROM_SEARCH:
                yield put_in_words(observation, names, record.errordef)
    yield from signs.of_progress()
    if fit.descent is None or math.isnan(fit.fval) or not fit.free:
        return

    trail = memory_of(session).trail()
    if tested and fit.quality:  # the FCN's own answer replaces what could only be suspected
        doubts = list(_compare_errors(session, tested, names))
    else:
        doubts = [*signs.of_limits(), *signs.of_matrix(), *signs.of_edm()]
        if trail:
            doubts += [*signs.of_footprints(trail), *signs.of_second_opinion(trail)]
    yield from doubts
    yield from signs.of_minos()
    if trail and not tested:
        yield from signs.of_troubles(trail)
    yield from signs.of_ranges()
    doubted = fit.quality < Quality.ACCURATE or any(d.code == Code.WRONG_ERRORS for d in doubts)
    yield from signs.of_correlations(doubted=doubted and bool(doubts))


def _compare_errors(
    session: SessionState, tested: Record[Examination], names: list[str]
) -> Iterator[Finding]:
    assert tested.fact.errors is not None
    held = np.array([variable.error for variable in session.fit.free])
    measured = tested.fact.errors * math.sqrt(session.errordef / tested.errordef)
    misses = np.nan_to_num(np.abs(np.log(held / measured)), nan=0.0)
    if slots := np.flatnonzero(misses > math.log1p(ERROR_TOLERANCE)).tolist():
        worst = int(misses.argmax())
        yield found(
            Code.WRONG_ERRORS,
            f"the curvature of the FCN belies the error of {listed([names[s] for s in slots])}: "
            f"for {names[worst]} it gives {measured[worst]:.3g}, not {held[worst]:.3g}; try SOLVE",
        )
