"""The way that each run of DAVIDON took, which tests its errors at no cost in calls."""

from __future__ import annotations

import math
from collections import deque

from minuit_shell.engine.events import DavidonIteration, DavidonStarted
from minuit_shell.engine.observations import Outset
from minuit_shell.engine.results import DavidonResult
from minuit_shell.session.memory import Records, Trail, memory_of
from minuit_shell.session.state import SessionState

_KEPT_POINTS = 40


class _DavidonTrails:
    def __init__(self, session: SessionState) -> None:
        self.records: Records[Trail] = Records(session)
        self._session = session
        self._running: Trail | None = None

    def __call__(self, event: object) -> None:
        fit = self._session.fit
        if isinstance(event, DavidonStarted):
            self._running = Trail(outset_of(self._session), [], deque(maxlen=_KEPT_POINTS))
        if self._running is None:
            return
        if isinstance(event, DavidonStarted | DavidonIteration) and math.isfinite(fit.fval):
            self._running.footprints.append((fit.values.copy(), fit.fval))
        elif isinstance(event, DavidonResult):
            self.records.add(self._running)
            self._running = None


def follow_davidon(session: SessionState) -> None:
    session.listeners.append(_DavidonTrails(session))


def trail_of(session: SessionState) -> Trail | None:
    """That of the MIGRAD which led here, or else that of the DAVIDON."""
    followers = (one for one in session.listeners if isinstance(one, _DavidonTrails))
    trails = (record.fact for follower in followers for record in follower.records.applying())
    return memory_of(session).trail() or next(trails, None)


def outset_of(session: SessionState) -> Outset:
    trail = trail_of(session)
    return trail.outset if trail else Outset.of(session.fit)
