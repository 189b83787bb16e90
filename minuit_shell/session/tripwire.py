"""Interrupting a command at a given call of the FCN, as a journal replays Ctrl-C."""

import contextlib
from collections.abc import Iterator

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
