"""A stream of input lines that can be looked into."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from enum import Enum, auto

from minuit_shell.errors import Place

PRIMARY_UNIT = 5


class Expect(Enum):
    """What the reader wants next, for a source that prompts."""

    COMMAND = auto()
    TITLE = auto()
    CARD = auto()
    DATA = auto()


class Source:
    """Lines from a file, a pipe or a string. A terminal overrides `fetch`, and sets `typed`."""

    typed = False

    def __init__(
        self, lines: Iterator[Place], path: str | None = None, unit: int = PRIMARY_UNIT
    ) -> None:
        self.path = path
        self.unit = unit
        self._lines = lines
        self._ahead: deque[Place] = deque()

    def fetch(self, expect: Expect) -> Place | None:
        return next(self._lines, None)

    def read(self, expect: Expect) -> Place | None:
        """The next line, or None at the end."""
        return self._ahead.popleft() if self._ahead else self.fetch(expect)

    def push_back(self, line: Place) -> None:
        self._ahead.appendleft(line)

    def peek(self, skip: Callable[[str], bool]) -> Place | None:
        """The next line that is not to be skipped, left unread. A person is never asked for it."""
        for line in self._ahead:
            if not skip(line.text):
                return line
        while not self.typed and (fetched := self.fetch(Expect.DATA)):
            self._ahead.append(fetched)
            if not skip(fetched.text):
                return fetched
        return None
