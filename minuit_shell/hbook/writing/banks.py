"""Building an object from banks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.hbook.axis import singles
from minuit_shell.hbook.words import WORD_BITS, WORD_BYTES, Unsigned

# A bank's descriptor tells the original which of its words are of which type.
Descriptor = tuple[int, ...]
BITS, INTEGERS, REALS, TEXT = (1,), (2,), (3,), (5,)

_FIRST_ADDRESS = 1000
_FIXED_WORDS = 10  # of any bank, beside its links, its data and a longer descriptor
_PREFIX_BIAS = 12
_EXTRA_WORDS_BIT = 18  # in the status


@dataclass(eq=False)
class NewBank:
    name: str
    descriptor: Descriptor
    data: Unsigned
    owned: Sequence[NewBank | None] = ()  # the structural links
    references: Sequence[NewBank | None] = ()  # the other links, to banks that are owned elsewhere
    next: NewBank | None = None
    status: int = 0

    @property
    def link_count(self) -> int:
        return len(self.owned) + len(self.references)

    def chain(self) -> list[NewBank]:
        banks = [self]
        while banks[-1].next:
            banks.append(banks[-1].next)
        return banks

    def tree_size(self) -> int:
        """As HBOOK counts it, of this bank and all below and after it."""
        return sum(
            _FIXED_WORDS
            + bank.link_count
            + len(bank.data)
            + sum(below.tree_size() for below in bank.owned if below)
            for bank in self.chain()
        )


class Encoded(NamedTuple):
    """An object's words, and those of an ntuple's separate blocks by their second key."""

    words: Unsigned
    blocks: dict[int, Unsigned]


def chained(banks: Sequence[NewBank]) -> NewBank | None:
    for bank, following in pairwise(banks):
        bank.next = following
    return banks[0] if banks else None


def object_words(head: NewBank, label: int) -> Unsigned:
    """The banks end to end, under a table of one range of addresses."""
    places: dict[NewBank | None, int] = {None: 0}  # the address of each bank's link "next"
    ties: list[tuple[NewBank, int, int, int]] = []  # bank, owner, owning link, label
    end = _FIRST_ADDRESS

    def place(first: NewBank, owner: int, link: int, number: int) -> None:
        nonlocal end
        for offset, bank in enumerate(first.chain()):
            at = places[bank] = end + len(bank.descriptor) + bank.link_count
            end = at + _FIXED_WORDS - 1 + len(bank.data)
            ties.append((bank, owner, link, number + offset))
            for k, below in enumerate(bank.owned, start=1):
                if below:
                    place(below, at, at - k, k)
            link = at

    place(head, 0, 0, label)
    pieces = [integers(2, end - _FIRST_ADDRESS, places[head], _FIRST_ADDRESS, end)]
    for bank, owner, link, number in ties:
        code, *extra = bank.descriptor
        links = [places[target] for target in (bank.next, *bank.owned, *bank.references)]
        prefix = (code << 16) + _PREFIX_BIAS + len(extra) + bank.link_count
        status = bank.status | len(extra) << _EXTRA_WORDS_BIT
        pieces += [
            integers(prefix, *extra, *reversed(links), owner, link, number),
            text(bank.name),
            integers(bank.link_count, len(bank.owned), len(bank.data), status),
            bank.data,
        ]
    return joined(*pieces)


def joined(*pieces: Unsigned) -> Unsigned:
    return np.concatenate(pieces, dtype=np.uint32)


def padded(words: Unsigned, multiple: int) -> Unsigned:
    """With zeros, to a positive multiple of this length."""
    return joined(words, np.zeros(-len(words) % multiple if len(words) else multiple, np.uint32))


def integers(*numbers: int) -> Unsigned:
    return np.array(numbers, np.int64).astype(np.uint32)


def reals(numbers: ArrayLike) -> Unsigned:
    return singles(numbers).ravel().view(np.uint32)


def doubles(numbers: ArrayLike) -> Unsigned:
    return np.array(numbers, ">f8").view(">u4").astype(np.uint32)


def text(letters: str, words: int | None = None) -> Unsigned:
    """Padded with blanks, or cut, to so many words; by default to as many as it needs."""
    size = WORD_BYTES * (-(-len(letters) // WORD_BYTES) if words is None else words)
    encoded = letters.ljust(size)[:size].encode("latin-1", errors="replace")
    return np.frombuffer(encoded, ">u4").astype(np.uint32)


def pack(fields: Unsigned, bits: int, *, highest_first: bool = False) -> Unsigned:
    """The opposite of `unpack`."""
    shifts = np.arange(WORD_BITS // bits, dtype=np.uint32) * np.uint32(bits)
    table = np.pad(fields, (0, -len(fields) % len(shifts))).reshape(-1, len(shifts))
    shifted = table << (shifts[::-1] if highest_first else shifts)
    return np.asarray(shifted.sum(axis=1), np.uint32)
