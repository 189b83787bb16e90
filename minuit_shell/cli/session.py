"""The session of the minuit-shell command."""

from __future__ import annotations

import sys

from minuit_shell.api.session import Session
from minuit_shell.session.spreading import WorkerNote


class CommandSession(Session):
    def __init__(self) -> None:
        super().__init__(stream=sys.stdout, notes=sys.stderr)
        self.listeners.append(self._note_on_workers)

    @property
    def obstacle_to_workers(self) -> str | None:
        # Here only a macro can make an FCN that has no module.
        if self.function.definition.source is None and not self.function.is_missing:
            return "the function of a PAW fit lives in this process, and may keep state"
        return super().obstacle_to_workers

    def _note_on_workers(self, event: object) -> None:
        if isinstance(event, WorkerNote):
            self.shell.note(event.advice)
