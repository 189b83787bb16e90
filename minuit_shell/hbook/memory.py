"""The histograms and ntuples of //PAWC, each directory with its own identifiers."""

from collections.abc import Callable
from dataclasses import dataclass, field

from minuit_shell.errors import InputError
from minuit_shell.hbook.histograms import Histogram, OneDimensional
from minuit_shell.hbook.ntuples import Ntuple
from minuit_shell.hbook.paths import Directory

Stored = Histogram | Ntuple


@dataclass
class Folder:
    """One directory of memory."""

    objects: dict[int, Stored] = field(default_factory=dict)  # in order of creation
    origins: dict[int, tuple[object, Directory]] = field(default_factory=dict)  # in a file
    changed: set[int] = field(default_factory=set)  # booked, filled or fitted: no file replaces it
    headers: dict[int, Ntuple] = field(default_factory=dict)  # of files' ntuples that were used


class Memory:
    """Without a directory, a method means the directory of memory that was current last."""

    def __init__(self, printout: Callable[[str], None]) -> None:
        self.printout = printout  # of a line of HBOOK's
        self.keeps_statistics = False  # OPTION HSTA
        self.memory_directory = Directory()
        self._folders = {Directory(): Folder()}

    def error(self, routine: str, words: str, identifier: int, cause: str) -> InputError:
        """Print HBOOK's line, and return the error to raise."""
        self.printout(f" ***** ERROR in {routine} : {words} : ID={identifier:8d}")
        return InputError(cause)

    @property
    def memory(self) -> dict[int, Stored]:
        """By identifier, in order of creation. Change it through `book`, `put` and `delete`."""
        return self._folder().objects

    def __contains__(self, identifier: int) -> bool:
        return identifier in self.memory or identifier in self._folder().headers

    def in_memory(self, identifier: int, routine: str = "HGETID") -> Stored:
        if identifier not in self:
            raise self._unknown(identifier, "memory", routine)
        return (self.memory if identifier in self.memory else self._folder().headers)[identifier]

    def one_or_all(self, identifier: int, *, to_change: bool = False) -> list[Histogram]:
        """A histogram of memory, or with 0 all of them."""
        chosen = {identifier: self.in_memory(identifier)} if identifier else self.memory
        histograms = {n: stored for n, stored in chosen.items() if isinstance(stored, Histogram)}
        if to_change:
            self._folder().changed.update(histograms)
        return list(histograms.values())

    def book(self, identifier: int, stored: Stored, routine: str) -> None:
        """Enter a new object. It replaces an older one with a warning in the routine's name."""
        if self.keeps_statistics and isinstance(stored, OneDimensional):
            stored.keep_statistics()
        self.book_copy(identifier, stored, routine)

    def book_copy(
        self, identifier: int, stored: Stored, routine: str, directory: Directory | None = None
    ) -> None:
        """Like `book`, for an object that stays as it is."""
        if identifier in self._folder(directory).objects:
            words = "Already existing histogram replaced"
            self.printout(f" *** WARNING in {routine} : {words} : ID={identifier:8d}")
        self.put(identifier, stored, directory)

    def put(self, identifier: int, stored: Stored, directory: Directory | None = None) -> None:
        """Enter an object silently."""
        if not 0 < abs(identifier) < 2**31:
            raise InputError(f"{identifier} cannot be an identifier")
        self.delete(identifier, directory)
        self._folder(directory).objects[identifier] = stored
        self.mark_changed(identifier, directory)

    def mark_changed(self, identifier: int, directory: Directory | None = None) -> None:
        """After filling or fitting: from now on, no file replaces it."""
        if identifier in self._folder(directory).objects:
            self._folder(directory).changed.add(identifier)

    def delete(self, identifier: int, directory: Directory | None = None) -> None:
        """0 deletes all of the directory. An unknown identifier is ignored."""
        folder = self._folder(directory)
        for doomed in [identifier] if identifier else [*folder.objects, *folder.headers]:
            folder.headers.pop(doomed, None)
            folder.objects.pop(doomed, None)
            folder.origins.pop(doomed, None)
            folder.changed.discard(doomed)

    def _folder(self, directory: Directory | None = None) -> Folder:
        """A file's directory stands for memory, where its objects are worked on."""
        is_named = directory and directory.is_in_memory
        return self._folders[directory if directory and is_named else self.memory_directory]

    def _unknown(self, identifier: int, where: str, routine: str = "HGETID") -> InputError:
        cause = f"there is no histogram or ntuple {identifier} in {where}"
        return self.error(routine, "Unknown histogram", identifier, cause)
