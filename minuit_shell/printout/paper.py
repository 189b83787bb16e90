"""Where the printout goes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TextIO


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
