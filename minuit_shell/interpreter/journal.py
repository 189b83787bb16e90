"""The journal: the lines that have been run, as a command file that runs them again."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from minuit_shell.errors import InputError, Place
from minuit_shell.fcn.loading import split_source
from minuit_shell.files import as_given
from minuit_shell.interpreter.inputs import READ_ERROR, FatalInputError
from minuit_shell.language.fields import is_silent_comment, quote
from minuit_shell.language.source import Expect
from minuit_shell.language.text import first_line
from minuit_shell.session.savefile import data_file_of, save_records
from minuit_shell.session.session import FitSession

FORMAT_VERSION = 1
_FIRST_LINE = "# minuit-shell journal, format "

Stamp = tuple[int, int] | None  # a file's time and size; None if there is no such file


class Reference(NamedTuple):
    """A command that names a file, to be spelled as seen from wherever the journal is put."""

    verb: str
    path: str  # absolute, or the name of an importable module
    suffix: str = ""

    @classmethod
    def to_fcn(cls, source: str) -> Reference:
        location, name = split_source(source)
        return cls("FCN", location, "" if name == "fcn" else f":{name}")

    def spelled_from(self, folder: str) -> str:
        name = self.path.removeprefix(os.path.join(folder, "")) + self.suffix
        is_plain = re.fullmatch(r"[-\w./:]+", name)
        return f"{self.verb} {name if is_plain else quote(name)}"


Line = str | Reference


class Mark(NamedTuple):
    """How the journal stood when an input began."""

    entries: int
    lead_in: list[str]  # what a replay would need there before a command


@dataclass
class _Entry:
    lines: list[Line]
    place: Place | None = None
    calls: int = 0  # of the FCN, before this line was run


class Journal:
    """Holds a starting state, and each line of the primary input since.

    A line is kept as it is read. Whoever learns that it would not run again as it stands then
    restates it, or strikes it out.
    """

    def __init__(self, session: FitSession) -> None:
        self._session = session
        self._start = start = session.runner.snapshot()
        self._start_level = session.messages.printing.level
        self._entries: list[_Entry] = []
        self._files_read: dict[str, Stamp] = {}
        self._at_heading = start.is_fresh  # whether a replay would now look for a title
        self._fcn: tuple[Line, ...] = ()
        if start.definition.source:
            self._fcn = (Reference.to_fcn(start.definition.source),)
        elif not (session.runner.function.is_missing or data_file_of(start)):
            self._fcn = ("# The FCN was given from Python: name its module with --fcn.",)
        self._note_references(self._fcn)

    # Recording

    def begin_input(self, expect: Expect) -> None:
        """Lead a replay to where the next input begins: at a title, or among the commands."""
        if expect is Expect.TITLE and not self._at_heading:
            self.add("END 1")
        elif expect is not Expect.TITLE and self._at_heading:
            self.add(*self._settings())
        self._at_heading = False

    def record(self, line: Place) -> None:
        if not (self._latest_is(line) or format_of(line)):  # a line may be read twice
            self._entries.append(_Entry([line.text], line, self._session.nfcn))

    def end_cards_before(self, line: Place) -> None:
        """If this command has ended a block of cards, a blank line must: it may yet be struck."""
        if self._latest_is(line):
            self._entries.insert(-1, _Entry([""]))

    def restate(self, line: Place, *lines: Line) -> None:
        """Put other words in the place of a line, if it is the one recorded last."""
        if self._latest_is(line):
            self._entries[-1].lines = list(lines)
            self._note_references(lines)

    def restate_ending(self, line: Place, skip: bool) -> None:
        """What ends an input must not end the replay, which may have more to do."""
        self.restate(line, "END 1" if skip else "END", *self._settings())

    def strike(self, line: Place, reason: str) -> None:
        """Turn a line into a comment, with all that were read for it."""
        for entry in self._entries_from(line):
            entry.lines = [f"# {reason}: {entry.place.text}"] if entry.place else entry.lines

    def cut_short(self, line: Place, reason: str) -> None:
        """Have a replay stop this line's command at the call of the FCN that it has reached."""
        entries, calls = self._entries_from(line), self._session.nfcn
        if not entries or calls == entries[0].calls:
            self.strike(line, reason)
        else:
            entries[0].lines.insert(0, f"INTERRUPT {calls - self._start.calls}  # {reason}")

    def mark(self) -> Mark:
        return Mark(len(self._entries), self._settings() if self._at_heading else [])

    def replace_by_file(self, mark: Mark, path: str) -> None:
        """Refer to a command file instead of the lines that were read from it since `mark`."""
        del self._entries[mark.entries :]
        self.add(*mark.lead_in, Reference("RUN", os.path.abspath(as_given(path))))
        self._at_heading = False

    def depend_on(self, path: str) -> None:
        if stamp := stamp_of(path):
            self._files_read.setdefault(os.path.realpath(as_given(path)), stamp)

    def add(self, *lines: Line) -> None:
        self._entries.append(_Entry(list(lines)))
        self._note_references(lines)

    def _note_references(self, lines: tuple[Line, ...]) -> None:
        for line in lines:
            if isinstance(line, Reference):
                self.depend_on(line.path)

    def _latest_is(self, line: Place) -> bool:
        return bool(self._entries) and self._entries[-1].place is line

    def _entries_from(self, line: Place) -> list[_Entry]:
        for position in reversed(range(len(self._entries))):
            if self._entries[position].place is line:
                return self._entries[position:]
        return []

    def _settings(self) -> list[str]:
        """Two commands in a row, so that neither they nor the next line can pass for a title."""
        session = self._session
        return [f"SET PRINT {session.messages.printing.level}", f"SET STRATEGY {session.strategy}"]

    # Writing

    def changed_files(self) -> list[str]:
        """The files that a replay would read, and that are no longer what they were."""
        return [path for path, stamp in self._files_read.items() if stamp_of(path) != stamp]

    def text_for(self, path: str) -> str:
        if os.path.realpath(as_given(path)) in self._files_read:
            raise InputError(f"the journal needs {path}, and would overwrite it")
        folder = os.path.dirname(os.path.abspath(as_given(path)))
        lines = [
            f"{_FIRST_LINE}{FORMAT_VERSION}",
            *self._fcn,
            *self._start_records(),
            *(line for entry in self._entries for line in entry.lines),
        ]
        return "".join(f"{s if isinstance(s, str) else s.spelled_from(folder)}\n" for s in lines)

    def _start_records(self) -> Iterator[str]:
        """What Python did to the session before the first line, as SAVE would write it."""
        start = self._start
        if not start.is_fresh:
            yield from (f"SET PRINT {self._start_level}", f"SET STRATEGY {start.strategy}")
            yield from (f"SET ERRORDEF {start.sigma_errordef!r}", "CLEAR")
            yield from (record for record in save_records(start) if not is_silent_comment(record))


def format_of(line: Place) -> int | None:
    """The version of the format, if this is the first line of a journal."""
    if line.line != 1 or not line.text.startswith(_FIRST_LINE):
        return None
    version = re.match(r"\d{1,9}", line.text.removeprefix(_FIRST_LINE))
    return int(version[0]) if version else None


def is_journal(path: str) -> bool:
    first = first_line(path)
    return first is not None and format_of(first) is not None


def check_format(line: Place) -> None:
    if (version := format_of(line)) and version > FORMAT_VERSION:
        cause = f"journal format {version} needs a later release of minuit-shell"
        raise FatalInputError(cause, line, READ_ERROR)


def stamp_of(path: str) -> Stamp:
    try:
        status = os.stat(as_given(path))
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size
