"""The file's table of contents: directories, their keys, and where each cycle is stored."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.hbook.records import DIRECTORY_LENGTH, RECORD_LIST, TOP_RECORD, Extent, Records
from minuit_shell.hbook.words import Words, bit_field, damaged

# Positions in a directory.
_CYCLE_FORMAT = 16
_CHILD_COUNT = 23
_CHILD_LIST = 26
_KEY_LIST = 27
_KEY_COUNT = 31
_KEY_WORDS = 32

CHILD_WORDS = 7
NAME_LENGTH = 16
ALPHABET = " ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-*/()$= ,.#'!:\"_]&@?[><\\^;"

Key = tuple[int, ...]


@dataclass(eq=False)
class Cycle:
    """One saved state of an object."""

    number: int
    place: str
    load: Callable[[], Words]
    damage: str = ""  # what its entry in the directory shows already

    def read(self) -> Words:
        words = self.load()
        words.require(not self.damage, self.damage)
        return words


@dataclass
class StoredDirectory:
    path: str
    key_words: int = 2
    objects: dict[int, list[Cycle]] = field(default_factory=dict)  # the newest cycle first
    blocks: dict[Key, Cycle] = field(default_factory=dict)  # the data of ntuples
    has_foreign_data: bool = False  # that other programs have put there
    damage: str = ""  # why it cannot be read; the rest of the file still can


def read_directories(records: Records) -> dict[str, StoredDirectory]:
    """All directories by path, level by level."""
    return _Catalogue(records).read()


class _Catalogue:
    """Each record and each cycle entry is visited once at most, so damage cannot make it loop."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._directory_records: set[int] = set()
        self._claims: list[tuple[Extent, Cycle]] = []
        self._is_long = False  # the format of cycle entries

    def read(self) -> dict[str, StoredDirectory]:
        directories: dict[str, StoredDirectory] = {}
        waiting = deque([("/", TOP_RECORD, 0)])
        while waiting:
            path, record, depth = waiting.popleft()
            if path in directories:
                raise damaged(self._place(path, record), "another directory has the same name")
            try:
                directories[path], children = self._enter(path, record, depth)
            except InputError as error:
                if not depth:
                    raise
                directories[path], children = StoredDirectory(path, damage=error.cause), []
            for name, first in children:
                waiting.append((f"{path.removesuffix('/')}/{name}", first, depth + 1))
        self._mark_overlaps()
        return directories

    def _enter(
        self, path: str, record: int, depth: int
    ) -> tuple[StoredDirectory, list[tuple[str, int]]]:
        words = self._directory_words(path, record)
        words.require(depth <= capacity.DIRECTORY_DEPTH, f"it is nested {depth} deep")
        if not depth:
            words.require(words[_CYCLE_FORMAT] in (0, 1), "its format is unknown")
            self._is_long = bool(words[_CYCLE_FORMAT])
        return self._directory(path, words), list(self._children(words))

    def _place(self, path: str, record: int) -> str:
        return f"{self._records.name}: directory {path} (record {record})"

    def _directory_words(self, path: str, record: int) -> Words:
        place = self._place(path, record)
        first = self._records.read([self._records.whole(record)], place)
        count = first[first[RECORD_LIST]]
        own = first.part(first[RECORD_LIST] + 1, count).integers()
        is_whole = own[:1] == [record] and count * len(first) == first[DIRECTORY_LENGTH]
        first.require(is_whole, "its list of records is wrong")
        for number in own:
            first.require(number not in self._directory_records, f"record {number} is used twice")
            self._directory_records.add(number)
        return self._records.read(map(self._records.whole, own), place)

    def _children(self, words: Words) -> Iterator[tuple[str, int]]:
        listed = words.part(words[_CHILD_LIST], words[_CHILD_COUNT] * CHILD_WORDS).integers()
        for start in range(0, len(listed), CHILD_WORDS):
            *name, _, record, _ = listed[start : start + CHILD_WORDS]
            letters = (ALPHABET[bit_field(word, 6 * i, 6)] for word in name for i in range(4))
            yield "".join(letters).rstrip(), record if self._is_long else bit_field(record, 0, 18)

    def _directory(self, path: str, words: Words) -> StoredDirectory:
        directory = StoredDirectory(path, words[_KEY_WORDS])
        words.require(directory.key_words >= 1, f"its keys have {directory.key_words} words")
        step = directory.key_words + 1
        listed = words.part(words[_KEY_LIST], words[_KEY_COUNT] * step).integers()
        keys: set[Key] = set()
        visited: set[int] = set()
        for start in range(0, len(listed), step):
            position, key = listed[start], tuple(listed[start + 1 : start + step])
            words.require(key not in keys, f"it lists identifier {key[0]} twice")
            words.require(position, f"identifier {key[0]} has no cycle")
            keys.add(key)
            while position:
                words.require(position not in visited, f"the cycles of {key[0]} are tangled")
                visited.add(position)
                position = self._enter_cycle(directory, key, words, position)
        for identifier, cycles in directory.objects.items():
            are_distinct = len({cycle.number for cycle in cycles}) == len(cycles)
            words.require(are_distinct, f"it lists a cycle of {identifier} twice")
        return directory

    def _enter_cycle(
        self, directory: StoredDirectory, key: Key, words: Words, position: int
    ) -> int:
        """Enter the cycle at this position, and return the position of the one before."""
        entry = words.part(position, 7 if self._is_long else 4).integers()
        flags, number = entry[1], bit_field(entry[3], 20, 12)
        if self._is_long:
            previous, _, record, _, length, continuation, _ = entry
            first = bit_field(entry[3], 0, 20)
        else:
            previous, continuation = bit_field(entry[0], 0, 16), bit_field(entry[0], 16, 16)
            first, record = bit_field(entry[2], 0, 16), bit_field(entry[2], 16, 16)
            length = bit_field(entry[3], 0, 20)
        is_block, is_foreign = bit_field(flags, 3), bit_field(flags, 0, 3)
        if is_foreign or (any(key[1:]) and not is_block):
            directory.has_foreign_data = True
            return previous
        name = f"ntuple block {','.join(map(str, key))}" if is_block else f"object {key[0]}"
        place = f"{self._records.name}: {name};{number} in {directory.path} (record {record})"
        is_possible = 1 <= first <= self._records.length and length >= 1
        extents = self._extents(record, first, length, continuation) if is_possible else []
        cycle = Cycle(number, place, partial(self._records.read, extents, place))
        cycle.damage = "" if is_possible else f"it cannot have {length} words from word {first} on"
        self._claims += [(extent, cycle) for extent in extents]
        if is_block:
            directory.blocks.setdefault(key, cycle)
        else:
            directory.objects.setdefault(key[0], []).append(cycle)
        return previous

    def _extents(self, record: int, first: int, length: int, continuation: int) -> list[Extent]:
        in_first = min(length, self._records.length - first + 1)
        extents = [self._records.extent(record, first, in_first)]
        if length > in_first:
            extents.append(self._records.extent(continuation, 1, length - in_first))
        return extents

    def _mark_overlaps(self) -> None:
        """The format has no checksum: only this shows that an entry points at the wrong data."""
        of_directories = Cycle(0, "", partial(self._records.read, [], ""))
        claims = [(self._records.whole(n), of_directories) for n in self._directory_records]
        claims += self._claims
        claims.sort(key=lambda claim: claim[0])
        reach, holder = 0, of_directories
        for extent, cycle in claims:
            if extent.start < reach:
                cycle.damage = holder.damage = "it shares its words with something else"
            if extent.end > reach:
                reach, holder = extent.end, cycle
