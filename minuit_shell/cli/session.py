"""The session of the minuit-shell command."""

from __future__ import annotations

import sys

from minuit_shell.api.session import Session


class CommandSession(Session):
    def __init__(self) -> None:
        super().__init__(stream=sys.stdout, notes=sys.stderr)

    @property
    def obstacle_to_workers(self) -> str | None:
        # Here only a macro can make an FCN that has no module.
        if self.function.definition.source is None and not self.function.is_missing:
            return "the function of a PAW fit lives in this process, and may keep state"
        return super().obstacle_to_workers
