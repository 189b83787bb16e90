"""The stack of inputs that SET INPUT builds."""

import io
import os
from collections.abc import Callable

from minuit_shell import capacity
from minuit_shell.errors import InputError, Place
from minuit_shell.files import is_among
from minuit_shell.language.source import Expect, Source
from minuit_shell.printout.narrator import Paper


class FatalInputError(InputError):
    """Bad input after which a batch run cannot sensibly go on. At the prompt it is not fatal."""

    def __init__(self, cause: str, place: Place | None, reason: str) -> None:
        super().__init__(cause, place)
        self.reason = reason  # for the termination line


READ_ERROR = "UNRECOVERABLE READ ERROR ON INPUT."


def check_depth(depth: int) -> None:
    if depth > capacity.INPUT_DEPTH:
        raise InputError(f"files can be nested only {capacity.INPUT_DEPTH} deep")


class InputStack:
    """Lines come from the top source; at its end, reading returns to the one below."""

    def __init__(self, primary: Source, paper: Paper, on_return: Callable[[], None]) -> None:
        self._sources = [primary]
        self._paper = paper
        self._on_return = on_return
        self.latest: Place | None = None  # the line read last

    @property
    def current(self) -> Source:
        return self._sources[-1]

    @property
    def primary(self) -> Source:
        return self._sources[0]

    @property
    def depth(self) -> int:
        return len(self._sources) - 1

    @property
    def redirected(self) -> bool:
        return self.depth > 0

    @property
    def folder(self) -> str:
        """Where the file being read lies."""
        return os.path.dirname(self.current.path or "") or os.curdir

    def is_reading(self, path: str) -> bool:
        return is_among(path, (source.path for source in self._sources if source.path))

    def push(self, source: Source) -> None:
        check_depth(len(self._sources))
        self._sources.append(source)

    def pop(self) -> None:
        self._sources.pop()
        self._on_return()

    def unwind(self, depth: int = 0) -> None:
        """Abandon the inputs that lie more than `depth` above the primary one."""
        del self._sources[depth + 1 :]

    def read(self, expect: Expect) -> Place | None:
        """The next line, or None at the end of the primary input."""
        while True:
            line = self._guarded(lambda: self.current.read(expect))
            if line is not None and line.text[:4].upper() != "*EOF":
                self.latest = line
                return line
            if line is None and not self.redirected:
                return None
            if line is None:
                self.announce_end()
            else:
                self.announce_end("*EOF ENCOUNTERED")
            if self.redirected:
                self.pop()

    def peek(self, skip: Callable[[str], bool]) -> Place | None:
        """Look ahead in the current source alone."""
        return self._guarded(lambda: self.current.peek(skip))

    def survey(self) -> list[Place]:
        """The lines to come, of all sources that have not been surveyed yet."""
        return [line for source in reversed(self._sources) for line in source.survey()]

    def announce_end(self, cause: str = "END OF DATA") -> None:
        self._paper.write(f" {cause} ON UNIT NO.{self.current.unit:3d}")
        if not self.redirected:
            self._paper.write(
                " TWO CONSECUTIVE EOFs ON PRIMARY INPUT FILE WILL TERMINATE EXECUTION.", ""
            )

    @staticmethod
    def _guarded(fetch: Callable[[], Place | None]) -> Place | None:
        try:
            return fetch()
        except InputError as error:
            raise FatalInputError(error.cause, error.place, READ_ERROR) from None


class DataCards(io.TextIOBase):
    """Standard input for an FCN that reads its own cards from the command file."""

    def __init__(self, source: Source, on_read: Callable[[Place], None]) -> None:
        self.source = source
        self._on_read = on_read

    def readable(self) -> bool:
        return True

    def readline(self, size: int | None = -1, /) -> str:  # type: ignore[override]
        line = self.source.read(Expect.DATA)
        if line is None:
            return ""
        self._on_read(line)
        return line.text + "\n"

    def read(self, size: int | None = -1, /) -> str:
        return "".join(iter(self.readline, ""))
