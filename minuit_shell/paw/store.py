"""The histograms and ntuples in memory, the open files, and the current directory."""

import re
from collections.abc import Callable
from typing import NamedTuple

from minuit_shell.errors import InputError
from minuit_shell.hbook import HbookFile, Histogram, Histogram2D, Ntuple
from minuit_shell.hbook.projections import Projections
from minuit_shell.paw.kuip.arithmetic import Calculator
from minuit_shell.paw.problems import hbook_error
from minuit_shell.paw.selectors import Selector, read_selector

Stored = Histogram | Ntuple

_MEMORY = "PAWC"
_NEWEST_CYCLE = 999  # and anything above it


class Directory(NamedTuple):
    top: str = _MEMORY  # or LUNn
    levels: tuple[str, ...] = ()

    @property
    def inner(self) -> str:
        return "/" + "/".join(self.levels)

    def __str__(self) -> str:
        return "/".join([f"//{self.top}", *self.levels])


class Chosen(NamedTuple):
    """A histogram, and the argument that named it."""

    histogram: Histogram
    selector: Selector


class Store:
    def __init__(self, calculator: Calculator, note: Callable[[str], None]) -> None:
        self.memory: dict[int, Stored] = {}
        self.files: dict[str, HbookFile] = {}  # by the name of their top directory
        self.directory = Directory()
        self.keeps_statistics = False  # OPTION HSTA
        self._calculator, self._note = calculator, note
        self._origins: dict[int, tuple[HbookFile, Directory]] = {}  # of those read from a file
        self._changed: set[int] = set()  # booked, filled or fitted here: no file replaces them
        self._projections: dict[int, Projections] = {}

    # Files and directories

    def open(self, unit: int, path: str) -> None:
        unit = unit or next(n for n in range(1, len(self.files) + 2) if f"LUN{n}" not in self.files)
        file = HbookFile(path)
        self.close(unit)
        self.directory = Directory(f"LUN{unit}")
        self.files[self.directory.top] = file

    def close(self, unit: int) -> None:
        if file := self.files.pop(f"LUN{unit}", None):
            file.close()
            self.directory = Directory()
            for identifier, (origin, _) in list(self._origins.items()):
                if origin is file and isinstance(self.memory[identifier], Ntuple):
                    self.delete(identifier)  # its rows were never in memory

    def close_all(self) -> None:
        for top in list(self.files):
            self.close(int(top.removeprefix("LUN")))

    def locate(self, path: str) -> Directory:
        """The directory that a path leads to from the current one."""
        top, levels = self.directory.top, list(self.directory.levels)
        steps = re.findall(r"\\|[^/\\]+", path.strip().upper())
        if path.strip().startswith("//") and steps:
            top, levels = steps.pop(0), []
        for step in steps:
            levels = levels[:-1] if step in ("\\", "..") else [*levels, step]
        directory = Directory(top, tuple(levels))
        if top in self.files:
            self.files[top].identifiers(directory.inner)
        elif directory != Directory():
            tops = ", ".join(f"//{name}" for name in (_MEMORY, *self.files))
            raise InputError(f"there is no directory {directory}; open are {tops}")
        return directory

    # Finding

    def selector(self, text: str) -> Selector:
        return read_selector(text, self._calculator)

    def histogram(self, text: str) -> Chosen:
        selector = self.selector(text)
        stored = self.fetch(selector)
        if isinstance(stored, Ntuple):
            raise InputError(f"{selector.identifier} is an ntuple, not a histogram")
        if selector.part:
            stored = self._projections_of(selector.identifier).get(selector.part, self._note)
        return Chosen(stored, selector)

    def to_change(self, text: str) -> Histogram:
        histogram, selector = self.histogram(text)
        self.mark_changed(selector.identifier)
        return histogram

    def ntuple(self, text: str) -> Ntuple:
        stored = self.fetch(self.selector(text))
        if not isinstance(stored, Ntuple):
            raise InputError(f"{text} is a histogram, not an ntuple")
        return stored

    def projections(self, text: str) -> Projections:
        """For booking them, after which the histogram must stay as it is in memory."""
        identifier = self.histogram(text).selector.identifier
        self.mark_changed(identifier)
        return self._projections_of(identifier)

    def _projections_of(self, identifier: int) -> Projections:
        plane = self.memory[identifier]
        if not isinstance(plane, Histogram2D):
            raise InputError("only a 2-D histogram has projections, slices and bands")
        return self._projections.setdefault(identifier, Projections(plane))

    def fetch(self, selector: Selector) -> Stored:
        """Read from the directory's file, unless memory has a copy that was worked on."""
        identifier, directory = selector.identifier, self.locate(selector.path)
        file = self.files.get(directory.top)
        if file is None or identifier not in file.identifiers(directory.inner):
            if file and selector.path:
                raise _unknown(identifier, directory)
            if file and identifier in self._origins and identifier not in self._changed:
                self._note(f"{directory} has no {identifier}; the one in memory is used")
            return self.in_memory(identifier)
        if identifier not in self._changed or selector.path or selector.cycle:
            return self.read(directory, identifier, selector.cycle, identifier)
        if self._origins.get(identifier) != (file, directory):
            self._note(
                f"as in PAW, the {identifier} in memory is used, not that of {directory}; "
                f"write {directory}/{identifier} to read the file's"
            )
        return self.memory[identifier]

    def in_memory(self, identifier: int) -> Stored:
        if identifier not in self.memory:
            raise _unknown(identifier, self.directory)
        return self.memory[identifier]

    # Changing

    def read(self, directory: Directory, identifier: int, cycle: int | None, under: int) -> Stored:
        file = self.files[directory.top]
        chosen = cycle if cycle and cycle < _NEWEST_CYCLE else None
        stored = file.read(identifier, directory.inner, chosen)
        self.put(under, stored)
        self._changed.discard(under)
        self._origins[under] = file, directory
        return stored

    def put(self, identifier: int, stored: Stored) -> None:
        if identifier == 0:
            raise InputError("0 cannot be an identifier")
        self.delete(identifier)
        self.memory[identifier] = stored
        self.mark_changed(identifier)

    def mark_changed(self, identifier: int) -> None:
        self._changed.add(identifier)

    def delete(self, identifier: int) -> None:
        self.memory.pop(identifier, None)
        self._origins.pop(identifier, None)
        self._projections.pop(identifier, None)
        self._changed.discard(identifier)


def _unknown(identifier: int, directory: Directory) -> InputError:
    where = "memory" if directory == Directory() else f"memory or in {directory}"
    cause = f"there is no histogram or ntuple {identifier} in {where}"
    return hbook_error("HGETID", "Unknown histogram", identifier, cause)
