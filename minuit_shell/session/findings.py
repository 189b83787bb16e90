"""Whether the result can be quoted, judged without calling the FCN."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from minuit_shell.engine.minimize import has_left_minimum
from minuit_shell.engine.results import Quality
from minuit_shell.session.state import SessionState


class Finding(NamedTuple):
    code: str
    message: str
    serious: bool = True  # whether it is a reason to distrust the result


def assess(session: SessionState) -> list[Finding]:
    return list(_findings(session))


def is_trusted(findings: list[Finding]) -> bool:
    return not any(finding.serious for finding in findings)


def one_line_verdict(session: SessionState) -> str | None:
    """What to tell the user after a minimisation, if anything is wrong."""
    if session.fit.descent is None:
        return None
    return next((finding.message for finding in assess(session) if finding.serious), None)


def _findings(session: SessionState) -> Iterator[Finding]:
    fit = session.fit
    if fit.descent is None or math.isnan(fit.fval):
        yield Finding("not-minimised", "this function has not been minimised; try MIGRAD")
        return
    if not fit.descent.converged:
        yield Finding("not-converged", f"{fit.descent.method} did not converge")
    elif not fit.converged or has_left_minimum(fit):
        yield Finding("not-minimised", "the parameters have changed since the fit; try MIGRAD")
    if fit.quality is not Quality.ACCURATE or fit.shifted:
        yield Finding("covariance", "the covariance matrix is not accurate; try HESSE")
    for parameter in session.parameters:
        if parameter.at_limit:
            yield Finding("at-limit", f"{parameter.name} is at a limit, so its error means little")
