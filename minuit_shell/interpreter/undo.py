"""The states that UNDO can return to. Changes are found by comparing, so no command need tell."""

from __future__ import annotations

import copy
from collections import deque
from typing import NamedTuple

from minuit_shell.errors import InputError
from minuit_shell.session.messages import PrintSettings
from minuit_shell.session.runner import Snapshot
from minuit_shell.session.session import FitSession

MOST_STEPS = 1000
MOST_MATRIX_BYTES = 256 * 2**20


class Moment(NamedTuple):
    """All that a command can change in a session."""

    snapshot: Snapshot
    printing: PrintSettings
    workers: int

    @classmethod
    def of(cls, session: FitSession) -> Moment:
        return cls(session.runner.snapshot(), copy.copy(session.messages.printing), session.workers)


class _Step(NamedTuple):
    text: str
    before: Moment
    changed_setup: bool  # if not, the present one stays: the prompt has a page size of its own


class UndoStack:
    def __init__(self, session: FitSession) -> None:
        self._session = session
        self._steps: deque[_Step] = deque(maxlen=MOST_STEPS)

    def __len__(self) -> int:
        return len(self._steps)

    def clear(self) -> None:
        self._steps.clear()

    def note(self, text: str, before: Moment) -> None:
        """Remember the state before a command, if the command has changed it."""
        session, printing = self._session, self._session.messages.printing
        changed_setup = (before.printing, before.workers) != (printing, session.workers)
        if changed_setup or not session.runner.is_as(before.snapshot):
            self._steps.append(_Step(text, before, changed_setup))
            matrix_bytes = before.snapshot.matrix_bytes
            while len(self._steps) > 1 and len(self._steps) * matrix_bytes > MOST_MATRIX_BYTES:
                self._steps.popleft()

    def take_back(self) -> str:
        """Return to the state before the latest step, and give that step's command."""
        if not self._steps:
            raise InputError("there is nothing to undo")
        session, (text, before, changed_setup) = self._session, self._steps.pop()
        session.runner.return_to(before.snapshot)
        if changed_setup:
            session.workers, session.messages.printing = before.workers, before.printing
        return text
