"""A run of words from a file, which checks every access and knows its place for messages."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Singles

WORD_BYTES = 4
WORD_BITS = 32

Unsigned = NDArray[np.uint32]
Real = TypeVar("Real", np.float32, np.float64)


def bit_field(word: int, lowest: int, count: int = 1) -> int:
    return (word >> lowest) & ((1 << count) - 1)


def unpack(words: Unsigned, bits: int, *, highest_first: bool = False) -> Unsigned:
    """The fields of this many bits, as many to a word as fit."""
    shifts = np.arange(WORD_BITS // bits, dtype=np.uint32) * np.uint32(bits)
    fields = words[:, np.newaxis] >> (shifts[::-1] if highest_first else shifts)
    fields &= np.uint32(2**bits - 1)
    return fields.ravel()


def damaged(place: str, cause: str) -> InputError:
    return InputError(f"{place} is damaged: {cause}")


@dataclass(frozen=True)
class Words:
    """Positions count from 1, as in every description of the format."""

    raw: Unsigned  # in the file's byte order
    place: str

    def __len__(self) -> int:
        return len(self.raw)

    def __getitem__(self, position: int) -> int:
        """One word as a signed integer."""
        self._check(position, 1)
        word = int(self.raw[position - 1])
        return word - 2**WORD_BITS if word >> (WORD_BITS - 1) else word

    def part(self, first: int, count: int | None = None) -> Words:
        """``count`` words from ``first`` on, or all the rest."""
        count = max(len(self) - first + 1, 0) if count is None else count
        self._check(first, count)
        return Words(self.raw[first - 1 :][:count], self.place)

    def real(self, position: int) -> float:
        return float(self.part(position, 1).reals()[0])

    def unsigned(self) -> Unsigned:
        return self.raw.astype(np.uint32)

    def integers(self) -> list[int]:
        numbers: list[int] = self.unsigned().view(np.int32).tolist()
        return numbers

    def reals(self) -> Singles:
        return quieted(self.unsigned().view(np.float32))

    def doubles(self) -> list[float]:
        numbers: list[float] = self.raw.view(self.raw.dtype.str[0] + "f8").tolist()
        return numbers

    def text(self) -> str:
        return self.raw.tobytes().decode("latin-1").rstrip(" \0")

    def require(self, holds: object, cause: str) -> None:
        if not holds:
            raise damaged(self.place, cause)

    def _check(self, first: int, count: int) -> None:
        if count < 0 or (count and not 1 <= first <= len(self) - count + 1):
            cause = f"it refers to words {first} to {first + count - 1} where there are {len(self)}"
            raise damaged(self.place, cause)


def quieted(numbers: NDArray[Real]) -> NDArray[Real]:
    """Make every NaN the ordinary one: a signalling NaN raises a warning wherever it is used."""
    numbers[np.isnan(numbers)] = np.nan
    return numbers
