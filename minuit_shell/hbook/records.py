"""The file as a row of records, whose length and byte order have to be found by trial."""

import os
import stat
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.files import PathLike, reason_of
from minuit_shell.hbook.words import WORD_BYTES, Words, damaged

TOP_RECORD = 2  # where the top directory starts
USUAL_RECORD = 1024  # words
_SHORTEST_RECORD = 50

# The words of a directory that describe its own records.
RECORD_LIST = 24
_FILE_DESCRIPTION = 25
DIRECTORY_LENGTH = 30


class Extent(NamedTuple):
    """Adjacent words of the file, counted from 0, the end excluded."""

    start: int
    end: int


class Records:
    """An open file, read piece by piece."""

    def __init__(self, path: PathLike) -> None:
        self.name = os.fspath(path)
        self._stream = _open_regular(self.name)
        try:
            self._bytes = os.fstat(self._stream.fileno()).st_size
            self._word_type, self.length = self._find_layout()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._stream.close()

    @property
    def is_big_endian(self) -> bool:
        return self._word_type.startswith(">")

    def extent(self, record: int, first: int, count: int) -> Extent:
        start = (record - 1) * self.length + first - 1
        return Extent(start, start + count)

    def whole(self, record: int) -> Extent:
        return self.extent(record, 1, self.length)

    def read(self, extents: Iterable[Extent], place: str) -> Words:
        """These extents, joined. Nothing is allocated for words that the file does not have."""
        pieces = []
        for start, end in extents:
            if start < self.length:
                raise damaged(place, f"it refers to record {start // self.length + 1}")
            first, size = start * WORD_BYTES, (end - start) * WORD_BYTES
            pieces.append(self._read(first, size) if first + size <= self._bytes else b"")
            if len(pieces[-1]) < size:
                raise InputError(
                    f"{place} runs on to byte {first + size}, beyond the end of the file: "
                    "the file is cut off or damaged"
                )
        return Words(np.frombuffer(b"".join(pieces), self._word_type), place)

    def _read(self, first: int, size: int) -> bytes:
        try:
            self._stream.seek(first)
            return self._stream.read(size)
        except (OSError, ValueError) as error:
            raise _unreadable(self.name, reason_of(error)) from None

    def _find_layout(self) -> tuple[str, int]:
        head = self._read(0, TOP_RECORD * capacity.RECORD_WORDS * WORD_BYTES)
        for word_type in (">u4", "<u4"):
            words = np.frombuffer(head, word_type, len(head) // WORD_BYTES)
            if length := _record_length(words.astype(np.int64)):
                return word_type, length
        raise InputError(
            f"{self.name} is not an HBOOK file, or its start is cut off or damaged: "
            f"record {TOP_RECORD} holds no directory, whatever the record length"
        )


def _record_length(words: NDArray[np.int64]) -> int | None:
    """The first length at which record 2 reads as a top directory that states this length."""
    lengths = np.arange(_SHORTEST_RECORD, min(len(words), capacity.RECORD_WORDS + 1))

    def word(position: int | NDArray[np.int64]) -> NDArray[np.int64]:
        return words.take(lengths + position - 1, mode="clip")

    record_list, description = word(RECORD_LIST), word(_FILE_DESCRIPTION)
    fits = (record_list >= 1) & (record_list <= lengths)
    fits &= (description >= 1) & (description <= lengths)
    fits &= word(description + 1) == lengths
    fits &= word(record_list) * lengths == word(DIRECTORY_LENGTH)
    return int(lengths[fits][0]) if fits.any() else None


def _open_regular(name: str) -> BinaryIO:
    """Pipes and devices are refused before they are opened, which might never return."""
    try:
        if stat.S_ISREG(os.stat(name).st_mode):
            return open(name, "rb")
    except (OSError, ValueError) as error:
        raise _unreadable(name, reason_of(error)) from None
    raise _unreadable(name, "it is not a regular file")


def _unreadable(name: str, reason: str) -> InputError:
    return InputError(f"cannot read {name}: {reason}")
