"""What the session reports, beside the engine's events."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from minuit_shell.engine.events import Message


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
