"""Turning events into printout, each at its print level."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TextIO, TypeVar

from minuit_shell.session.session import FitSession


class Paper:
    """A stream of finished lines. With no stream, the session is silent."""

    def __init__(self, stream: TextIO | None) -> None:
        self.stream = stream

    def write(self, *lines: str) -> None:
        self.write_all(lines)

    def write_all(self, lines: Iterable[str]) -> None:
        if self.stream is not None:
            self.stream.write("".join(line.rstrip() + "\n" for line in lines))
            self.stream.flush()  # a compiled FCN prints past our buffer, and the order must hold


Teller = Callable[["Narrator", Any], Iterable[str]]
_Teller = TypeVar("_Teller", bound=Teller)

_TELLERS: dict[object, Teller] = {}


def tells(*events: object) -> Callable[[_Teller], _Teller]:
    """Register the function that gives the lines for these milestones or types of event."""

    def register(teller: _Teller) -> _Teller:
        _TELLERS.update(dict.fromkeys(events, teller))
        return teller

    return register


def say(event: object, least_level: int | None, *lines: str, quiet_if_nested: bool = False) -> None:
    """Register fixed lines for a milestone. A level of None means every level."""

    @tells(event)
    def teller(narrator: Narrator, _: object) -> Iterator[str]:
        level = narrator.nested_level if quiet_if_nested else narrator.level
        if least_level is None or level >= least_level:
            yield from lines


class Narrator:
    """A session's listener that writes the classic printout."""

    def __init__(self, session: FitSession, paper: Paper) -> None:
        self.session = session
        self.paper = paper
        self.heading_due = True  # whether the next definition needs the heading above it

    @property
    def level(self) -> int:
        return self.session.messages.printing.level

    @property
    def nested_level(self) -> int:
        """The level for MIGRAD, which is two steps quieter inside MINOS and MNCONTOUR."""
        return self.level - 2 * self.session.readout.nested

    def __call__(self, event: object) -> None:
        teller = _TELLERS.get(type(event) if isinstance(event, tuple) else event)
        if teller and (lines := list(teller(self, event))):
            self.paper.write_all(lines)
