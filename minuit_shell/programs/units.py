"""MINUIT's input, output and SAVE units, which are the program's own Fortran units."""

import codecs
import io
import os
import re
import stat
from collections.abc import Callable
from typing import TextIO, cast

from minuit_shell.errors import InputError, Place
from minuit_shell.interpreter.inputs import FatalInputError
from minuit_shell.interpreter.shell import Shell
from minuit_shell.interpreter.units import STANDARD_OUTPUT, Units
from minuit_shell.language.source import Expect, Source
from minuit_shell.language.text import decode, plain
from minuit_shell.programs.bridge import Bridge

_MERE_WORDS = re.compile(r"[A-Za-z ]+|[\d ]+\.?")  # which MINUIT ignored, as in SAVE RESULTS
_PAST_THE_END = re.compile(b"after EOF|past ENDFILE")  # for a second READ at the end of a file


class Unit(io.TextIOBase):
    """One that nobody has opened becomes fort.k, as for the program's own statements."""

    def __init__(self, bridge: Bridge, number: int) -> None:
        self._bridge, self.number = bridge, number

    @property
    def descriptor(self) -> int:
        """Negative if the unit is not open."""
        return self._bridge.on_unit("inquire", self.number)[0]

    @property
    def offset(self) -> int:
        """In bytes. Negative unless it is a regular file."""
        is_regular = stat.S_ISREG(os.fstat(self.descriptor).st_mode)
        return self._bridge.on_unit("tell", self.number)[0] if is_regular else -1

    @property
    def name(self) -> str:
        descriptor, name = self._bridge.on_unit("inquire", self.number)
        return "stdin" if descriptor == 0 else os.fsdecode(name) or f"fort.{self.number}"

    def write(self, text: str, /) -> int:
        if text:
            try:
                self._do("write", text.encode(errors="replace"))
            except InputError as error:
                raise FatalInputError(error.cause, None, "ERROR ON OUTPUT.") from None
        return len(text)

    def read_record(self) -> str | None:
        status, record = self._bridge.on_unit("read", self.number)
        if status < 0 or (status and _PAST_THE_END.search(record)):
            return None
        if status:
            raise InputError(f"cannot read unit {self.number}: {decode(record)}")
        if b"\0" in record:
            raise InputError(f"unit {self.number} is no text file: it holds a zero byte")
        return plain(decode(record.removeprefix(codecs.BOM_UTF8)))

    def open(self, path: str) -> None:
        self._do("open", os.fsencode(path))

    def rewind(self) -> None:
        self._do("rewind")

    def _do(self, action: str, text: bytes = b"") -> None:
        status, message = self._bridge.on_unit(action, self.number, text)
        if status:
            raise InputError(f"cannot {action} unit {self.number}: {decode(message)}")


class UnitSource(Source):
    shared = True

    def __init__(self, file: Unit, is_conversing: Callable[[], bool]) -> None:
        super().__init__(iter(()), file.name, file.number)
        self.file, self._is_conversing = file, is_conversing
        self._offset = self._line = 0  # how far the lines have been counted

    def fetch(self, expect: Expect) -> Place | None:
        text = self.file.read_record()
        self.path = self.file.name  # the program may have opened another file on the unit
        return None if text is None else Place(self.path, self._line_number(), text)

    def _line_number(self) -> int:
        """In a file the program's own READs count too. In a pipe there is no telling."""
        offset, descriptor = self.file.offset, self.file.descriptor
        if offset < 0:
            self._line += 1
            return self._line
        if offset <= self._offset:  # it has been rewound
            self._offset = self._line = 0
        passed = os.pread(descriptor, offset - self._offset, self._offset)
        self._offset, self._line = offset, self._line + len(passed.splitlines())
        return self._line

    def peek(self, skip: Callable[[str], bool]) -> Place | None:
        """One line at most: the one after a blank line may be the FCN's."""
        return None if self._is_conversing() else super().peek(_nothing)

    def survey(self) -> list[Place]:
        return []


def _nothing(_text: str) -> bool:
    return False


class ProgramUnits(Units):
    def __init__(self, shell: Shell, bridge: Bridge) -> None:
        super().__init__(shell.paper)
        self._shell, self._bridge = shell, bridge

    def source(self, unit: int) -> UnitSource:
        return UnitSource(Unit(self._bridge, unit), lambda: self._shell.conversing)

    def source_on(self, unit: int) -> Source | None:
        return self.source(unit) if Unit(self._bridge, unit).descriptor >= 0 else None

    def spare(self) -> int:
        return next(unit for unit in range(super().spare(), 2**31) if not self.source_on(unit))

    def open_input(self, unit: int | None, path: str) -> Source:
        if unit is None or not os.path.isfile(path):
            return super().open_input(None, path)
        Unit(self._bridge, unit).open(path)
        return self.source(unit)

    def resume(self, source: Source, rewind: bool) -> Source:
        if isinstance(source, UnitSource) and (rewind or self._is_to_be_rewound(source.unit)):
            source.file.rewind()
        return source

    def ask_for_name(self) -> str:
        return self._shell.ask(" PLEASE GIVE FILE NAME:") if self._shell.conversing else ""

    def file_for_saving(self, words: str) -> Unit | None:
        file = Unit(self._bridge, self.save_unit)
        if words and not (_MERE_WORDS.fullmatch(words) and file.descriptor >= 0):
            return None
        if file.descriptor < 0:
            if not (name := self.ask_for_name()):
                return None
            if os.path.lexists(name):
                raise InputError(f"{name} exists already")
            file.open(name)
        if self._is_to_be_rewound(file.number):
            file.rewind()
        return file

    def print_to(self, unit: int | None, path: str) -> None:
        if unit is None:
            unit = self.spare()
        file = Unit(self._bridge, unit)
        if path:
            file.open(path)
        self._paper.stream, self.output_unit = cast("TextIO", file), unit

    def close(self) -> None:
        """The files are the program's to close."""
        self.print_to(STANDARD_OUTPUT, "")

    def _is_to_be_rewound(self, unit: int) -> bool:
        question = f" SHOULD UNIT{unit:3d} BE REWOUND?"
        return self._shell.conversing and self._shell.ask(question)[:1] in ("Y", "y")
