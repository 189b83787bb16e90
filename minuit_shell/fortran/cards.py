"""Data cards that a Fortran FCN reads, as unit 5, from the command file."""

import sys

from minuit_shell.language.source import Expect, Source


class Deck:
    """All that is left of the command file, as there is no telling how far a READ will go."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._lines = list(iter(lambda: source.read(Expect.DATA), None))
        self.text = "".join(line.text + "\n" for line in self._lines).encode(errors="replace")

    def give_back(self, bytes_read: int) -> None:
        """Return the lines that the FCN has not touched, to be read as commands."""
        touched = len(self.text[:bytes_read].splitlines())
        for line in reversed(self._lines[touched:]):
            self._source.push_back(line)


def lent_source() -> Source | None:
    """The command file, during the calls for which the shell makes it standard input."""
    source = getattr(sys.stdin, "source", None)
    return source if isinstance(source, Source) else None
