"""Warnings and debug notes: shown at once, or held back until asked for."""

from __future__ import annotations

from collections import deque

from minuit_shell.engine.events import Message
from minuit_shell.session.events import HeldMessages

_KEPT = 10


class MessageBuffer:
    """The latest messages of one class that were not shown."""

    def __init__(self) -> None:
        self._latest: deque[Message] = deque(maxlen=_KEPT)
        self._total = 0

    def hold(self, message: Message) -> None:
        self._latest.append(message)
        self._total += 1

    def drain(self) -> HeldMessages:
        held = HeldMessages(self._total, list(self._latest))
        self._latest.clear()
        self._total = 0
        return held
