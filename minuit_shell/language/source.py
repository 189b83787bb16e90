"""A stream of input lines that can be looked into."""

from collections import deque
from collections.abc import Callable, Iterator
from enum import Enum, auto

from minuit_shell.errors import InputError, Place
from minuit_shell.language.text import PipedLines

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
    keeps_mode = False  # whether interactive mode goes on while it is stacked on the primary input
    shared = False  # whether a program reads from it too, so that no line may be taken early

    def __init__(
        self, lines: Iterator[Place], path: str | None = None, unit: int = PRIMARY_UNIT
    ) -> None:
        self.path = path
        self.unit = unit
        self._lines = lines
        self._ahead: deque[Place] = deque()
        # How far the last look ahead got, lest a long gap be searched again for each of its lines.
        self._skip: Callable[[str], bool] | None = None
        self._skipped = 0
        self._surveyed = isinstance(lines, PipedLines)

    def fetch(self, expect: Expect) -> Place | None:
        return next(self._lines, None)

    def read(self, expect: Expect) -> Place | None:
        """The next line, or None at the end."""
        self._skipped = max(self._skipped - 1, 0)
        return self._ahead.popleft() if self._ahead else self.fetch(expect)

    def push_back(self, line: Place) -> None:
        self._skipped = 0
        self._ahead.appendleft(line)

    def peek(self, skip: Callable[[str], bool]) -> Place | None:
        """The next line that is not to be skipped, left unread. A person is never asked for it."""
        if skip is not self._skip:
            self._skip, self._skipped = skip, 0
        while self._skipped < len(self._ahead) or self._fetch_ahead():
            if not skip(self._ahead[self._skipped].text):
                return self._ahead[self._skipped]
            self._skipped += 1
        return None

    def survey(self) -> list[Place]:
        """All lines still to come, left unread. It gives them once, and never waits for a pipe."""
        if self._surveyed:
            return []
        self._surveyed = True
        try:
            while self._fetch_ahead():
                pass
        except InputError as error:
            self._lines = _failing(error)  # for when the faulty line's turn comes
        return list(self._ahead)

    def _fetch_ahead(self) -> bool:
        line = None if self.typed else self.fetch(Expect.DATA)
        if line:
            self._ahead.append(line)
        return line is not None


def _failing(error: InputError) -> Iterator[Place]:
    yield from ()
    raise error
