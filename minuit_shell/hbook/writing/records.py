"""Laying directories and objects out in the records of a file."""

import itertools
import math
import time
from typing import NamedTuple

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook.directories import (
    ALPHABET,
    CHILD_WORDS,
    NAME_LENGTH,
    Cycle,
    Key,
    StoredDirectory,
)
from minuit_shell.hbook.records import TOP_RECORD
from minuit_shell.hbook.words import WORD_BITS, Unsigned
from minuit_shell.hbook.writing.banks import integers, pack, text

_QUOTA = 32_000  # records; a larger file gets a multiple
_RECORD_LIST = 38
_KEY_WORDS = 2
_KEY_TAGS = "HBOOK-IDVARIABLE"
_KEY_FORMAT = 18
_PORTABLE = 2048  # a flag beside the length of the name
_BLANK_WORD = 45
_HIDDEN = 8
_SHORT_ENTRY, _LONG_ENTRY = 4, 7  # words for each cycle
_SHORT_POSITIONS, _SHORT_LENGTHS = 2**16, 2**20  # what the fields of a short entry can hold


class _Entry(NamedTuple):
    key: Key
    cycles: list[tuple[int, Unsigned]]  # number and words, the oldest first
    flags: int


def file_image(directories: dict[str, StoredDirectory], top: str, record_words: int) -> bytes:
    """The whole file. Parents come before their children."""
    entries = {path: _entries(directory) for path, directory in directories.items()}
    layout = _Layout(entries, record_words, is_long=False, quota=_QUOTA)
    while not layout.fits:
        quota = _QUOTA * math.ceil(layout.records / _QUOTA)
        layout = _Layout(entries, record_words, is_long=True, quota=quota)
    return layout.image(top)


def _entries(directory: StoredDirectory) -> list[_Entry]:
    def entry(key: Key, cycles: list[Cycle], flags: int) -> _Entry:
        return _Entry(key, [(cycle.number, cycle.read().raw) for cycle in cycles], flags)

    objects = [entry((n, 0), cycles[::-1], 0) for n, cycles in directory.objects.items()]
    return objects + [entry(key, [cycle], _HIDDEN) for key, cycle in directory.blocks.items()]


class _Layout:
    """First come the directories, and then the objects, each on a fresh record."""

    def __init__(
        self, entries: dict[str, list[_Entry]], length: int, *, is_long: bool, quota: int
    ) -> None:
        self._entries, self._length, self._is_long, self._quota = entries, length, is_long, quota
        self._entry_words = _LONG_ENTRY if is_long else _SHORT_ENTRY
        self._children: dict[str, list[str]] = {path: [] for path in entries}
        for path in list(entries)[1:]:
            self._children[_parent(path)].append(path)
        self._sizes = {path: self._directory_records(path) for path in entries}
        starts = list(itertools.accumulate(self._sizes.values(), initial=TOP_RECORD))
        self._starts, self._free = dict(zip(entries, starts, strict=False)), starts[-1]
        lengths = [len(w) for held in entries.values() for e in held for _, w in e.cycles]
        self.records = self._free - 1 + sum(math.ceil(words / length) for words in lengths)
        are_short = max(self._sizes.values()) * length < _SHORT_POSITIONS
        are_short &= max(lengths, default=0) < _SHORT_LENGTHS
        self.fits = self.records <= quota and (is_long or are_short)
        self._time = _time_word()

    def image(self, top: str) -> bytes:
        self._words = np.zeros(self.records * self._length, ">u4")
        for path in self._entries:
            self._write_directory(path, path.rpartition("/")[2] or top[:NAME_LENGTH])
        return self._words.tobytes()

    def _directory_records(self, path: str) -> int:
        entries = self._entries[path]
        words = _RECORD_LIST + len(self._description(path, 0)) + len(entries) * (_KEY_WORDS + 1)
        words += CHILD_WORDS * len(self._children[path])
        words += self._entry_words * sum(len(entry.cycles) for entry in entries)
        records = math.ceil(words / (self._length - 1))  # each takes a word of the list
        if _RECORD_LIST + records + 2 > self._length:
            raise InputError(f"directory {path} is too large for records of {self._length} words")
        return records

    def _description(self, path: str, stamp: int, records: int = 0) -> list[int]:
        """The top directory describes the file, with a bit for each record in use."""
        if path != "/":
            return []
        is_used = (np.arange(self._quota) < records).astype(np.uint32)
        is_used[0] = 0
        return [self._quota // WORD_BITS, self._length, stamp, *pack(is_used, 1).tolist()]

    def _write_directory(self, path: str, name: str) -> None:
        start, size, stamp = self._starts[path], self._sizes[path], self._time
        children, entries = self._children[path], self._entries[path]
        length = size * self._length
        lists = [size, *range(start, start + size), *self._description(path, stamp, self.records)]
        child_list = _RECORD_LIST + len(lists)
        for child in children:
            called, first = child.rpartition("/")[2], self._starts[child]
            first += 0 if self._is_long else 2**18
            lists += [*_six_bit(called), len(called), first, stamp]
        key_list = _RECORD_LIST + len(lists)
        cycles: list[list[int]] = []  # they fill the directory from its end downwards
        for key, stored, flags in entries:
            position = 0
            for number, words in stored:
                cycles.append(self._write_cycle(key, number, words, stamp | flags, position))
                position = length + 1 - self._entry_words * len(cycles)
            lists += [position, *key]
        free, lowest = _RECORD_LIST + len(lists), length + 1 - self._entry_words * len(cycles)
        blank = int(text(" ")[0])
        heading = [
            *(*_six_bit(name), 0 if path == "/" else self._starts[_parent(path)], 0),  # 1 to 6
            *(blank, blank, _PORTABLE + len(name), stamp, stamp),  # 7 to 11
            *(self._quota, size, length, 0, self._is_long, 0, 0, 0, 1, 0),  # 12 to 21
            *(lowest - free, len(children), _RECORD_LIST, _RECORD_LIST + 1 + size),  # 22 to 25
            *(child_list, key_list, free, lowest, length, len(entries)),  # 26 to 31
            *(_KEY_WORDS, _KEY_FORMAT, *_six_bit(_KEY_TAGS)),  # 32 to 37
        ]
        gap, end = [0] * (lowest - free), itertools.chain(*reversed(cycles))
        self._write(start, integers(*heading, *lists, *gap, *end))

    def _write_cycle(
        self, key: Key, number: int, words: Unsigned, flags: int, previous: int
    ) -> list[int]:
        """Store an object, and return its entry."""
        record, length = self._free, len(words)
        self._write(record, words)
        self._free += math.ceil(length / self._length)
        second = record + 1 if length > self._length else 0
        if self._is_long:
            return [previous, flags, record, number << 20 | 1, length, second, key[0]]
        return [second << 16 | previous, flags, record << 16 | 1, number << 20 | length]

    def _write(self, record: int, words: Unsigned) -> None:
        self._words[(record - 1) * self._length :][: len(words)] = words


def _parent(path: str) -> str:
    return path.rpartition("/")[0] or "/"


def _six_bit(name: str) -> list[int]:
    codes = [max(ALPHABET.find(letter), 0) for letter in name.ljust(NAME_LENGTH)]
    words = (sum(codes[at + i] << 6 * i for i in range(4)) for at in range(0, NAME_LENGTH, 4))
    return [word or _BLANK_WORD for word in words]


def _time_word() -> int:
    """The field has been too short since 2017, and wraps round as it does in the original."""
    year, month, day, hour, minute, *_ = time.localtime()
    return (minute + 60 * (hour + 24 * (day + 31 * (month + 12 * (year - 1986))))) % 2**24 << 8
