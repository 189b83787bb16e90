"""The session's own events, its listeners, and the messages that are held back."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from minuit_shell.engine.events import Listener, Message, Remark


class Defined(NamedTuple):
    """A parameter definition, as it was given."""

    number: int
    name: str
    value: float
    step: float
    limits: tuple[float, float] | None


class LimitsChanged(NamedTuple):
    number: int
    limits: tuple[float, float] | None


class LimitsKept(NamedTuple):
    """A change to all limits passes over a fixed parameter."""

    number: int


class HeldMessages(NamedTuple):
    """The messages that were stored while their class was switched off."""

    total: int
    latest: Sequence[Message]


class FirstCalls(NamedTuple):
    done: bool


class UnrepeatableValue(NamedTuple):
    """The FCN gave two values at one point."""

    first: float
    second: float


class Advice(NamedTuple):
    """Something that the user should know, about the workers or a model."""

    advice: str


class ErrorsRescaled(NamedTuple):
    """The errors that a minimiser has just reported have changed with ERRORDEF."""


# Methods by the event that each takes: a milestone, or a type of named tuple.
Handlers = dict[object, Callable[[Any, Any], None]]


class Subscriber:
    """Its `hear` is a listener that hands the owner only certain events."""

    def __init__(self, owner: object, handlers: Handlers) -> None:
        self._owner, self._handlers = owner, handlers

    def hear(self, event: object) -> None:
        handler = self._handlers.get(type(event) if isinstance(event, tuple) else event)
        if handler is not None:
            handler(self._owner, event)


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


@dataclass
class PrintSettings:
    level: int = 1
    warnings: bool = True
    page_width: int = 120
    page_length: int = 56
    page_throw: int = 1  # the line printer's control character for a new page

    def suit_terminal(self) -> None:
        self.page_width, self.page_length, self.page_throw = 80, 30, 0


class Messages:
    """The listeners of a fit, and the settings by which they print."""

    def __init__(self, wants_notes: Callable[[], bool]) -> None:
        self.listeners: list[Listener] = []
        self.printing = PrintSettings()
        self.held_warnings = MessageBuffer()
        self.held_notes = MessageBuffer()
        self._wants_notes = wants_notes

    def discard_held(self) -> None:
        self.held_warnings.drain()
        self.held_notes.drain()

    def dispatch(self, event: object) -> None:
        if type(event) is Message:
            if isinstance(event.kind, Remark):
                if not self._wants_notes():
                    return self.held_notes.hold(event)
            elif not self.printing.warnings:
                return self.held_warnings.hold(event)
        for listener in self.listeners:
            listener(event)
        return None
