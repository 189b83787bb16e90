"""Interrupting a command at a given call of the FCN, as a journal replays Ctrl-C."""

import contextlib
from collections.abc import Iterator
from typing import Any

from minuit_shell.session.runner import Runner


class Tripped(KeyboardInterrupt):
    pass


@contextlib.contextmanager
def tripwire(runner: Runner, calls: int) -> Iterator[None]:
    """Meanwhile, raise `Tripped` in place of any call from that count on."""
    objective = runner.fit.objective

    def check() -> None:
        if objective.calls >= calls:
            raise Tripped

    objective.watchers.append(check)
    try:
        yield
    finally:
        objective.watchers.remove(check)


class Tripwire:
    """Stands in for the objective's function, and hands on each use until the count is reached."""

    def __init__(self, runner: Runner, calls: int) -> None:
        self._runner = runner
        self._objective: Any = runner.fit.objective
        self._calls = calls

    def lay(self, _event: object) -> None:
        """Done at every event, since the command may load another FCN."""
        if self._objective.function is self._runner.function:
            self._objective.function = self

    def remove(self) -> None:
        if self._objective.function is self:
            self._objective.function = self._runner.function

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._runner.function, name)
        if callable(found) and self._objective.calls >= self._calls:
            raise Tripped
        return found
