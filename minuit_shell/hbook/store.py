"""HBOOK's world: histograms and ntuples in directories, in memory and in open files.

Commands and library routines share these methods. What fails raises `InputError`, after HBOOK's
own line if it had one.
"""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from typing import Protocol

from minuit_shell.errors import InputError
from minuit_shell.files import is_among
from minuit_shell.hbook.booked_ntuples import BookedNtuple, joined_ntuples
from minuit_shell.hbook.file import HbookFile, Heading, Volume, heading_of
from minuit_shell.hbook.histograms import Histogram
from minuit_shell.hbook.memory import Folder, Memory, Stored
from minuit_shell.hbook.ntuples import Ntuple
from minuit_shell.hbook.paths import MEMORY, Directory
from minuit_shell.hbook.planes import Histogram2D
from minuit_shell.hbook.writing.output import OutputFile

__all__ = ["MEMORY", "Directory", "Source", "Store", "Stored"]

_NEWEST_CYCLE = 999  # and anything above it
_SMALL_NTUPLE = 1_000_000  # numbers


class Source(Protocol):
    """What stands behind a top directory: an `HbookFile`, or a chain of them."""

    @property
    def name(self) -> str: ...
    @property
    def directories(self) -> list[str]: ...
    def identifiers(self, directory: str) -> list[int]: ...
    def heading(self, identifier: int, directory: str) -> Heading: ...
    def read(self, identifier: int, directory: str, cycle: int | None) -> Stored: ...
    def close(self) -> None: ...


class Store(Memory):
    def __init__(self, printout: Callable[[str], None], note: Callable[[str], None]) -> None:
        super().__init__(printout)
        self.note = note  # of advice of our own
        self.files: dict[str, Source] = {}  # by the name of their top directory
        self._directory = Directory()
        self._last_used: dict[tuple[object, ...], Stored] = {}  # one at most
        self._tops: dict[int, str] = {}  # by unit

    # Directories

    @property
    def directory(self) -> Directory:
        """The current one. Set it to what `locate` gives."""
        return self._directory

    @directory.setter
    def directory(self, directory: Directory) -> None:
        self._directory = directory
        if directory.is_in_memory:
            self.memory_directory = directory

    def locate(self, path: str) -> Directory:
        """The directory that a path leads to from the current one."""
        return self._existing(self.directory.follow(path) if path else self.directory)

    def _existing(self, directory: Directory) -> Directory:
        if directory.top in self.files:
            self.files[directory.top].identifiers(directory.inner)
        elif directory not in self._folders:
            tops = ", ".join(f"//{name}" for name in (MEMORY, *self.files))
            raise InputError(f"there is no directory {directory}; open are {tops}")
        return directory

    def make_directory(self, name: str) -> Directory:
        """Under the current one, in a file if that is current."""
        directory = self.directory.follow(name)
        directory.check_new()
        if directory in self.children(self._existing(directory.parent)):
            self.note(f"{directory} exists already, and stays as it is")
        elif directory.is_in_memory:
            self._folders[directory] = Folder()
        else:
            self._output(directory, "MDIR").make_directory(directory.inner)
        return directory

    def delete_directory(self, name: str) -> None:
        """With all that it holds."""
        doomed = self.locate(name)
        if doomed.holds(self.directory):
            raise InputError(f"{doomed} cannot be deleted from within")
        if not doomed.is_in_memory:
            self._output(doomed, "DDIR").delete_directory(doomed.inner)
        elif doomed.levels:
            self._folders = {d: f for d, f in self._folders.items() if not doomed.holds(d)}
            if self.memory_directory not in self._folders:
                self.memory_directory = Directory()

    def children(self, parent: Directory) -> list[Directory]:
        """The directories directly below one, in order of creation."""
        known = list(self._folders)
        if not parent.is_in_memory:
            paths = self.files[parent.top].directories[1:]
            known = [Directory(parent.top, tuple(path.split("/")[1:])) for path in paths]
        return [d for d in known if d.levels and d.parent == parent]

    def tree(self, top: Directory) -> Iterator[Directory]:
        """A directory and all below it, depth first."""
        yield top
        for child in self.children(top):
            yield from self.tree(child)

    def identifiers(self, directory: Directory) -> list[int]:
        if directory.is_in_memory:
            return list(self._folders[directory].objects)
        return self.files[directory.top].identifiers(directory.inner)

    def heading(self, identifier: int, directory: Directory) -> Heading:
        if directory.is_in_memory:
            return heading_of(self._folders[directory].objects[identifier])
        return self.files[directory.top].heading(identifier, directory.inner)

    # Files

    def open(
        self, unit: int, path: str, options: str = "", *, top: str = "", record_words: int = 0
    ) -> None:
        """Open a file as //top or //LUNn, and go there. N makes a new one, U allows changes."""
        unit = unit or next(n for n in itertools.count(1) if n not in self._tops)
        top, letters = top.strip().upper() or f"LUN{unit}", options.upper()
        self.unmount(self._tops.get(unit, top))
        self.unmount(top)
        self.prepare_access(path, writes=bool({"N", "U"} & set(letters)))
        file: Source
        if "N" in letters:
            file = OutputFile.create(path, top, record_words)
            file.save()
        else:
            file = OutputFile.update(path, top) if "U" in letters else HbookFile(path)
        self.mount(top, file)
        self._tops[unit], self.directory = top, Directory(top)

    def prepare_access(self, path: str, *, writes: bool = False) -> None:
        """Before a file is opened: if it is open already, bring it up to date or refuse."""
        for top, file in self.files.items():
            if isinstance(file, Volume) and is_among(path, [file.name]):
                if writes:
                    raise InputError(f"{path} is open as //{top}; close it before it is changed")
                if isinstance(file, OutputFile):
                    file.save()

    def save_all(self) -> None:
        """Before another program is run: bring the files on disk up to date."""
        for file in self.files.values():
            if isinstance(file, OutputFile):
                file.save()

    def close(self, unit: int) -> None:
        if unit in self._tops:
            self.directory = Directory()
            self.unmount(self._tops[unit])

    def close_all(self) -> None:
        """Close every unit, though one may fail."""
        if self._tops:
            try:
                self.close(next(iter(self._tops)))
            finally:
                self.close_all()

    def mount(self, top: str, source: Source) -> None:
        """Make //top a directory."""
        if top == MEMORY:
            raise InputError(f"//{MEMORY} is the name of memory")
        self.unmount(top)
        self.files[top] = source

    def unmount(self, top: str) -> None:
        """Close what stands behind //top. What was read stays, except for large ntuples."""
        source = self.files.pop(top, None)
        if source is None:
            return
        self._last_used = {}
        self._tops = {unit: name for unit, name in self._tops.items() if name != top}
        if self.directory.top == top:
            self.directory = Directory()
        for directory, folder in self._folders.items():
            for identifier, (origin, _) in list(folder.origins.items()):
                ntuple = folder.objects[identifier]
                needs_file = origin is source and not isinstance(ntuple, BookedNtuple)
                if needs_file and isinstance(ntuple, Ntuple):
                    if kept := _small_copy(ntuple):
                        folder.objects[identifier] = kept
                    else:
                        self.delete(identifier, directory)  # its rows were never in memory
        source.close()

    def read_in(self, identifier: int, cycle: int = 0, offset: int = 0, path: str = "") -> None:
        """HRIN: copy an object, or with 0 all of the directory, into memory."""
        directory = self.locate(path)
        if directory.is_in_memory:
            raise InputError("HRIN reads from a file; open one with HISTO/FILE, or CD into it")
        for number in [identifier] if identifier else self.identifiers(directory):
            if number + offset in self._folder().changed:
                self.note(
                    f"as in PAW, HRIN leaves {number + offset} as it is, since it was booked or "
                    "changed in memory; delete it first, or give an offset"
                )
            else:
                stored = self.read(directory, number, cycle)
                if isinstance(self.memory.get(number + offset), Ntuple):
                    self.delete(number + offset)  # PAW gives no warning for these
                self.book_copy(number + offset, stored, "HRIN")
                self._mark_read(number + offset, directory)

    def read(self, directory: Directory, identifier: int, cycle: int | None = None) -> Stored:
        """An object of a file, without a place in memory."""
        if identifier not in self.identifiers(directory):
            raise self._unknown(identifier, str(directory))
        chosen = cycle if cycle and cycle < _NEWEST_CYCLE else None
        return self.files[directory.top].read(identifier, directory.inner, chosen)

    def use_ntuple(self, directory: Directory, identifier: int, cycle: int | None) -> Stored:
        """As `read`, but its header stays in memory, and its rows serve the next command too."""
        stored, key = self.read(directory, identifier, cycle), (directory, identifier, cycle)
        if isinstance(stored, Ntuple):
            self._folder().headers[identifier] = stored
        if key not in self._last_used or isinstance(self.files[directory.top], OutputFile):
            self._last_used = {key: self.read(directory, identifier, cycle)}
        return self._last_used[key]

    def write_out(self, identifier: int, *, tree: bool = False) -> int:
        """HROUT: write an object of memory, or with 0 all, into the current directory.

        With `tree`, the directories below follow. The result is the last cycle's number.
        """
        if self.directory.is_in_memory:
            cause = "HROUT writes into a file; open one with option N or U, or CD into it"
            raise self.error("HROUT", "Current Directory must be a RZ file", identifier, cause)
        file, source, cycle = self._output(self.directory, "HROUT"), self.memory_directory, 0
        if identifier and not tree and identifier not in self.memory:
            raise self._unknown(identifier, "memory", "HROUT")
        with file.changing():
            for directory in self.tree(source) if tree else [source]:
                levels = self.directory.levels + directory.levels[len(source.levels) :]
                target = Directory(self.directory.top, levels)
                file.make_directory(target.inner)
                for number, stored in self._folders[directory].objects.items():
                    if identifier in (0, number):
                        cycle = self.write(target, number, stored)
        return cycle

    def write(self, directory: Directory, identifier: int, stored: Stored) -> int:
        """Write an object into any directory of a file, and return its cycle's number."""
        file, folder = self._output(directory, "writing"), self._folder()
        cycle = file.write(identifier, stored, directory.inner)
        if identifier in folder.changed and folder.objects[identifier] is stored:
            folder.origins[identifier] = file, directory  # so it hides no other of its identifier
        return cycle

    def scratch(self, identifier: int, cycle: int = 0, path: str = "") -> None:
        """HSCRATCH: delete an object's cycles from the file; with 0, all of the directory."""
        directory = self.locate(path)
        file = self._output(directory, "HSCRATCH")
        if identifier and identifier not in self.identifiers(directory):
            self.note(f"there is no {identifier} in {directory} to delete")
            return
        with file.changing():
            for number in [identifier] if identifier else self.identifiers(directory):
                file.delete(number, directory.inner, cycle or None)

    def purge(self, keep: int) -> None:
        """Delete all but the newest cycles of each object in the current directory."""
        file, path = self._output(self.directory, "PURGE"), self.directory.inner
        with file.changing():
            for number in file.identifiers(path):
                for cycle in file.cycles(number, path)[max(keep, 1) :]:
                    file.delete(number, path, cycle)

    def _output(self, directory: Directory, action: str) -> OutputFile:
        file = self.files.get(directory.top)
        if not isinstance(file, OutputFile):
            what = f"{file.name} is open for reading only" if file else f"{directory} is memory"
            raise InputError(f"{action} needs a file opened with option N or U, and {what}")
        return file

    # Memory, with the current file behind it

    def keep_errors(self, identifier: int, routine: str) -> None:
        """HBARX, HBARY or HBAR2, for one histogram or with 0 all."""
        if identifier not in self.memory and identifier in self.identifiers(self.directory):
            self.find(identifier)
        for histogram in self.one_or_all(identifier, to_change=True):
            if isinstance(histogram, Histogram2D) and routine != "HBAR2":
                histogram.keep_projection_errors(routine[-1])
            elif routine == ("HBAR2" if isinstance(histogram, Histogram2D) else "HBARX"):
                histogram.keep_errors()

    def find(
        self, identifier: int, path: str = "", cycle: int | None = None, *, keep: bool = True
    ) -> Stored:
        """As PAW's commands do: from the directory's file, unless memory's copy was worked on.

        What is read stays in memory, unless `keep` is false.
        """
        directory = self.locate(path)
        folder = self._folder(directory)
        if directory.is_in_memory:
            if identifier not in folder.objects:
                raise self._unknown(identifier, str(directory) if directory.levels else "memory")
            return folder.objects[identifier]
        if not path and identifier not in self.identifiers(directory):
            if identifier not in folder.objects:
                raise self._unknown(identifier, f"memory or in {directory}")
            if identifier not in folder.changed:
                self.note(f"{directory} has no {identifier}; the one in memory is used")
            return folder.objects[identifier]
        is_same = folder.origins.get(identifier) == (self.files[directory.top], directory)
        if identifier in folder.changed and not path and not cycle:
            if not is_same:
                self.note(
                    f"as in PAW, the {identifier} in memory is used, not that of {directory}; "
                    f"write {directory}/{identifier} to read the file's"
                )
            return folder.objects[identifier]
        known, stored = folder.objects.get(identifier), self.read(directory, identifier, cycle)
        if is_same and isinstance(known, Histogram) and isinstance(stored, Histogram):
            stored.draw_like(known)
        if keep and not (isinstance(stored, Ntuple) and identifier in folder.changed):
            self.put(identifier, stored)
            self._mark_read(identifier, directory)
        return stored

    def _mark_read(self, identifier: int, directory: Directory) -> None:
        self._folder().changed.discard(identifier)
        self._folder().origins[identifier] = self.files[directory.top], directory


def _small_copy(ntuple: Ntuple) -> Ntuple | None:
    """The original holds a small row-wise ntuple in memory, where it outlives its file."""
    if ntuple.layout == "row" and ntuple.rows * len(ntuple.columns) <= _SMALL_NTUPLE:
        with contextlib.suppress(InputError):  # the damage is reported by whatever reads its rows
            return joined_ntuples([ntuple])
    return None
