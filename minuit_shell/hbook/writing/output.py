"""An HBOOK file that can be changed. On disk it is replaced whole, so it is never half written."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Self

from minuit_shell.errors import InputError
from minuit_shell.files import note_input, spare_inputs, write_atomically
from minuit_shell.hbook.directories import Cycle, StoredDirectory
from minuit_shell.hbook.file import HbookFile, Kind, Volume
from minuit_shell.hbook.histograms import Histogram
from minuit_shell.hbook.ntuples import Ntuple
from minuit_shell.hbook.paths import Directory
from minuit_shell.hbook.records import USUAL_RECORD
from minuit_shell.hbook.words import Unsigned, Words
from minuit_shell.hbook.writing.banks import Encoded, object_words
from minuit_shell.hbook.writing.histograms import histogram_bank
from minuit_shell.hbook.writing.ntuples import encode_ntuple
from minuit_shell.hbook.writing.records import file_image

RECORD_WORDS = range(128, 32_769)  # of a new file
MOST_CYCLES = 4095

# A small file is saved at every change. A larger one waits until it has grown by a quarter or
# is closed, so that the time spent on rewriting it stays in proportion to its size.
_SMALL_FILE = 2**18  # words
_GROWTH = 0.25


class OutputFile(Volume):
    """What has been written can be read at once. A change that fails leaves no trace."""

    def __init__(self, path: str, top: str = "OUT", record_words: int = 0) -> None:
        """A new file, which replaces any other at its first `save`."""
        super().__init__(path, record_words or USUAL_RECORD, {"/": StoredDirectory("/")})
        self._path, self._top = os.path.abspath(path), top
        self._original: HbookFile | None = None  # from which unchanged objects are copied
        self._is_changing, self._is_saved = False, False
        self._saved_words = self._added_words = 0

    @classmethod
    def create(cls, path: str, top: str = "OUT", record_words: int = 0) -> Self:
        """Of the run's inputs, only an HBOOK file may be replaced by one."""
        if record_words and record_words not in RECORD_WORDS:
            lengths = f"{RECORD_WORDS[0]} to {RECORD_WORDS[-1]} words"
            raise InputError(f"a record has {lengths}, not {record_words}")
        try:
            spare_inputs(path)
        except InputError as refusal:
            try:
                HbookFile(path).close()
            except InputError:
                raise refusal from None
        return cls(path, top, record_words)

    @classmethod
    def update(cls, path: str, top: str = "OUT") -> Self:
        """An existing file, which stays untouched unless something is changed."""
        original = HbookFile(path)
        file = cls(path, top, original.record_words)
        file._original, file._directories, file._is_saved = original, original._directories, True
        return file

    def write(self, identifier: int, stored: Histogram | Ntuple, directory: str = "/") -> int:
        """Add a cycle, and return its number. Of an ntuple only the newest is kept."""
        if not 0 < abs(identifier) < 2**31:
            raise InputError(f"{identifier} cannot be an identifier")
        with self.changing():
            older = self._directory(directory).objects.get(identifier, [])
            number = older[0].number + 1 if older else 1
            if number > MOST_CYCLES:
                raise InputError(f"{self.name} has {MOST_CYCLES} cycles of {identifier} already")
            if older and self.heading(identifier, directory).kind is Kind.NTUPLE:
                older = []
            self._enter(self._own(directory), identifier, stored, number, older)
        return number

    def delete(self, identifier: int, directory: str = "/", cycle: int | None = None) -> None:
        """One cycle, or by default all."""
        with self.changing():
            doomed = self._cycle(identifier, directory, cycle)
            cycles = self._cycles(identifier, directory)
            kept = [other for other in cycles if cycle and other is not doomed]
            own = self._own(directory)
            if doomed is cycles[0] and self.heading(identifier, directory).kind is Kind.NTUPLE:
                kept, own.blocks = [], _without(own, identifier)
            own.objects[identifier] = kept
            if not kept:
                del own.objects[identifier]

    def make_directory(self, path: str) -> None:
        """Its parent must exist. Nothing happens if it does itself."""
        new = Directory(self._top).follow(path)
        if new.inner not in self._directories:
            new.check_new()
            self._directory(new.parent.inner)
            with self.changing():
                self._directories[new.inner] = StoredDirectory(new.inner)

    def delete_directory(self, path: str) -> None:
        if (doomed := self._directory(path).path) == "/":
            raise InputError("a file's top directory cannot be deleted")
        with self.changing():
            known = self._directories.items()
            self._directories = {p: d for p, d in known if not f"{p}/".startswith(f"{doomed}/")}

    @contextlib.contextmanager
    def changing(self) -> Iterator[None]:
        """Make several changes count as one."""
        if self._is_changing:
            yield
            return
        before = self._directories, self._is_saved
        self._is_changing, self._is_saved = True, False
        try:
            self._directories = self._portable_directories()
            yield
            if self._saved_words < max(_SMALL_FILE, self._added_words / _GROWTH):
                self.save()
        except BaseException:
            self._directories, self._is_saved = before
            raise
        finally:
            self._is_changing = False

    def save(self) -> None:
        if not self._is_saved:
            image = file_image(self._directories, self._top, self.record_words)
            note_input(self._path)  # from now on, no other output of the run may replace it
            write_atomically(self._path, image, updates=True)
            self._is_saved, self._saved_words, self._added_words = True, len(image) // 4, 0

    def close(self) -> None:
        try:
            self.save()
        finally:
            if self._original:
                self._original.close()

    def _own(self, path: str) -> StoredDirectory:
        """A copy to change: the old one serves for going back, and for ntuples read from it."""
        old = self._directory(path)
        self._directories[old.path] = own = replace(old, objects=old.objects.copy())
        return own

    def _enter(
        self,
        own: StoredDirectory,
        identifier: int,
        stored: Histogram | Ntuple,
        number: int,
        older: list[Cycle],
    ) -> None:
        def held(words: Unsigned, cycle: int) -> Cycle:
            self._added_words += max(len(words), self.record_words)
            place = f"{self.name}: object {identifier};{number} in {own.path}"
            kept = Words(words.astype(">u4"), place)
            return Cycle(cycle, place, lambda: kept)

        if isinstance(stored, Ntuple):
            encoded = encode_ntuple(identifier, stored, self.record_words)
        else:
            encoded = Encoded(object_words(histogram_bank(stored), identifier), {})
        own.objects[identifier] = [held(encoded.words, number), *older]
        added = {(identifier, key): held(words, 1) for key, words in encoded.blocks.items()}
        own.blocks = _without(own, identifier) | added

    def _portable_directories(self) -> dict[str, StoredDirectory]:
        """The objects of a file of the usual kind are copied word for word, and others anew."""
        original = self._original
        if not original or self._directories is not original._directories:
            return self._directories.copy()
        if any(self._directory(path).has_foreign_data for path in self._directories):
            raise InputError(f"{self.name} holds more than HBOOK's objects, and cannot be changed")
        if original.is_big_endian and all(d.key_words == 2 for d in self._directories.values()):
            return self._directories.copy()
        directories = {path: StoredDirectory(path) for path in self._directories}
        for path, own in directories.items():
            for identifier in self.identifiers(path):
                is_ntuple = self.heading(identifier, path).kind is Kind.NTUPLE
                for number in reversed(self.cycles(identifier, path)[: 1 if is_ntuple else None]):
                    stored = self.read(identifier, path, number)
                    self._enter(own, identifier, stored, number, own.objects.get(identifier, []))
        return directories


def _without(directory: StoredDirectory, identifier: int) -> dict[tuple[int, ...], Cycle]:
    """The data blocks of all ntuples but one."""
    return {key: cycle for key, cycle in directory.blocks.items() if key[0] != identifier}
