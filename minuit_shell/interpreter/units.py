"""Fortran's numbered units, as SET INPUT, SET OUTPUT and SAVE use them."""

import contextlib
import itertools
from typing import Protocol, TextIO

from minuit_shell.files import as_given, keep_copy, unwritable
from minuit_shell.language.source import Source
from minuit_shell.printout.narrator import Paper
from minuit_shell.session.savefile import read_whole

STANDARD_OUTPUT = 6
_FIRST_SPARE_UNIT = 11


class OpenFile(Protocol):
    """A unit that a program has opened."""

    @property
    def name(self) -> str: ...

    def write(self, text: str, /) -> int: ...


class Units:
    """The files opened so far. As in MINUIT, a unit is read or written on from where it stands."""

    def __init__(self, paper: Paper) -> None:
        self._paper = paper
        self._standard_output = paper.stream
        self._written: dict[int, str] = {}
        self._inputs: dict[int, Source] = {}
        self.save_unit = 7
        self.output_unit = STANDARD_OUTPUT
        self.output_path: str | None = None
        self.save_path: str | None = None

    def spare(self) -> int:
        taken = self._inputs.keys() | self._written.keys()
        return next(unit for unit in itertools.count(_FIRST_SPARE_UNIT) if unit not in taken)

    def source_on(self, unit: int) -> Source | None:
        return self._inputs.get(unit)

    def open_input(self, unit: int | None, path: str) -> Source:
        """A file without a unit is forgotten once it has been read."""
        source = Source(read_whole(path), path, self.spare() if unit is None else unit)
        if unit is not None:
            self._inputs[unit] = source
        return source

    def resume(self, source: Source, rewind: bool) -> Source:
        """A unit that is open, from where it stands or from its start."""
        return self.open_input(source.unit, source.path or "") if rewind else source

    def ask_for_name(self) -> str:
        """Of the file for a unit that is not open. Only a program's MINUIT asks."""
        return ""

    def file_for_saving(self, words: str) -> OpenFile | None:
        """The SAVE unit, which only a program can open, unless the words after SAVE name a file."""
        return None

    def print_to(self, unit: int | None, path: str) -> None:
        """Send the printout to a unit, a file, or a file as a unit."""
        if unit is None:
            unit = next((u for u, known in self._written.items() if known == path), self.spare())
        if unit == STANDARD_OUTPUT and not path:
            stream = self._standard_output
        else:
            path = path or self._written.get(unit, f"fort.{unit}")
            stream = _open(path, append=path in self._written.values())
            self._written[unit] = path
        self.close()
        self._paper.stream, self.output_unit, self.output_path = stream, unit, path or None

    def use_as_standard_output(self, stream: TextIO | None) -> TextIO | None:
        """Let unit 6 be another stream, and give the one that it was."""
        previous, self._standard_output = self._standard_output, stream
        if self._paper.stream is previous:
            self._paper.stream = stream
        return previous

    def close(self) -> None:
        """Close the file that SET OUTPUT opened, if any, and print to standard output again."""
        stream, self._paper.stream = self._paper.stream, self._standard_output
        self.output_unit, self.output_path = STANDARD_OUTPUT, None
        if stream is not None and stream is not self._standard_output:
            with contextlib.suppress(OSError):  # each line was flushed, and any failure reported
                stream.close()


def _open(path: str, append: bool) -> TextIO:
    try:
        keep_copy(path)
        return open(as_given(path), "a" if append else "w", encoding="utf-8", errors="replace")
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None
