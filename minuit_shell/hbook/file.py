"""An open HBOOK file."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple, Self

from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.files import PathLike
from minuit_shell.hbook.banks import Bank, head_bank
from minuit_shell.hbook.column_wise import read_column_wise
from minuit_shell.hbook.directories import Cycle, StoredDirectory, read_directories
from minuit_shell.hbook.histograms import Histogram, Histogram1D
from minuit_shell.hbook.ntuples import Ntuple
from minuit_shell.hbook.planes import Histogram2D
from minuit_shell.hbook.profiles import Profile
from minuit_shell.hbook.records import Records
from minuit_shell.hbook.stored_histograms import (
    TITLE_1D,
    TITLE_2D,
    Flag,
    read_1d,
    read_2d,
    read_profile,
)
from minuit_shell.hbook.stored_ntuples import ROW_COUNT, Blocks, ntuple_title, read_row_wise
from minuit_shell.hbook.words import damaged

Stored = Histogram1D | Histogram2D | Profile | Ntuple


class Kind(StrEnum):
    HISTOGRAM_1D = "1d"
    HISTOGRAM_2D = "2d"
    PROFILE = "profile"
    NTUPLE = "ntuple"


class Heading(NamedTuple):
    kind: Kind
    title: str


def heading_of(stored: Histogram | Ntuple) -> Heading:
    kinds = {Ntuple: Kind.NTUPLE, Histogram2D: Kind.HISTOGRAM_2D, Profile: Kind.PROFILE}
    found = (kind for form, kind in kinds.items() if isinstance(stored, form))
    return Heading(next(found, Kind.HISTOGRAM_1D), stored.title)


_HISTOGRAM_READERS: dict[Kind, Callable[[Bank], Stored]] = {
    Kind.HISTOGRAM_1D: read_1d,
    Kind.HISTOGRAM_2D: read_2d,
    Kind.PROFILE: read_profile,
}
_NTUPLE_READERS = {2: read_row_wise, 6: read_column_wise}  # by the head bank's owning links


class Volume:
    """The objects of a file, whether it is being read or written."""

    def __init__(
        self, name: str, record_words: int, directories: dict[str, StoredDirectory]
    ) -> None:
        self._name, self._record_words, self._directories = name, record_words, directories

    @property
    def name(self) -> str:
        return self._name

    @property
    def record_words(self) -> int:
        return self._record_words

    @property
    def directories(self) -> list[str]:
        """All paths, level by level from ``/``."""
        return list(self._directories)

    def identifiers(self, directory: str = "/") -> list[int]:
        """The histograms and ntuples of a directory, in the order in which they were written."""
        return list(self._directory(directory).objects)

    def cycles(self, identifier: int, directory: str = "/") -> list[int]:
        """The saved states of an object, the newest first."""
        return [cycle.number for cycle in self._cycles(identifier, directory)]

    def heading(self, identifier: int, directory: str = "/", cycle: int | None = None) -> Heading:
        """The kind and the title of an object."""
        head = head_bank(self._cycle(identifier, directory, cycle).read())
        kind = _kind_of(head)
        if kind is Kind.NTUPLE:
            return Heading(kind, ntuple_title(head))
        first = TITLE_2D if kind is Kind.HISTOGRAM_2D else TITLE_1D
        return Heading(kind, head.data.part(first).text())

    def read(self, identifier: int, directory: str = "/", cycle: int | None = None) -> Stored:
        """A fresh copy of an object. Histograms outlive the file; ntuples need it open."""
        chosen = self._cycle(identifier, directory, cycle)
        head = head_bank(chosen.read())
        kind = _kind_of(head)
        if kind is not Kind.NTUPLE:
            return _HISTOGRAM_READERS[kind](head)
        newest = self._cycles(identifier, directory)[0]
        if chosen is not newest:
            cause = f"is an ntuple's provisional header; read its newest cycle, {newest.number}"
            raise InputError(f"{chosen.place} {cause}")
        head.data.require(head.owning_links in _NTUPLE_READERS, "it is of no known ntuple layout")
        head.data.require(head.data[ROW_COUNT] >= 0, f"it has {head.data[ROW_COUNT]} rows")
        blocks = Blocks(self._directory(directory), identifier, chosen.place)
        return _NTUPLE_READERS[head.owning_links](head, blocks)

    def close(self) -> None:
        raise NotImplementedError

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    def _directory(self, path: str) -> StoredDirectory:
        known = self._directories
        found = known.get(path) or known.get("/" + path.upper().strip("/"))
        if found is None:
            raise InputError(f"{self.name} has no directory {path}{did_you_mean(path, known)}")
        if found.damage:
            raise InputError(found.damage)
        return found

    def _cycles(self, identifier: int, directory: str) -> list[Cycle]:
        found = self._directory(directory)
        if identifier not in found.objects:
            raise InputError(f"{self.name} has no object {identifier!r} in {found.path}")
        return found.objects[identifier]

    def _cycle(self, identifier: int, directory: str, number: int | None) -> Cycle:
        cycles = self._cycles(identifier, directory)
        for cycle in cycles:
            if number in (None, cycle.number):
                return cycle
        others = ", ".join(str(cycle.number) for cycle in cycles)
        raise InputError(f"{self.name} has no cycle {number} of object {identifier}, only {others}")


class HbookFile(Volume):
    """Opening reads the directories alone; objects are read when they are asked for.

    A directory is a path from the top, such as ``/BARREL/LAYER_1``, in any case. Without a cycle,
    the newest is meant. Whatever is missing or damaged raises `InputError`.
    """

    def __init__(self, path: PathLike) -> None:
        self._records = records = Records(path)
        self.is_big_endian = records.is_big_endian
        try:
            super().__init__(records.name, records.length, read_directories(records))
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._records.close()


def _kind_of(head: Bank) -> Kind:
    flags = head.data[1]
    if flags & Flag.NTUPLE:
        return Kind.NTUPLE
    if flags & Flag.LINE:
        return Kind.PROFILE if flags & Flag.PROFILE else Kind.HISTOGRAM_1D
    if flags & (Flag.PLANE | Flag.TABLE):
        return Kind.HISTOGRAM_2D
    raise damaged(head.data.place, "it is neither a histogram nor an ntuple")
