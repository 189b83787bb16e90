"""An object as a tree of banks: blocks of words, joined by addresses in the writer's memory."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from minuit_shell.hbook.words import Words, bit_field, damaged

# Positions relative to a bank's link "next". Its other links precede that; its data follow these.
_ORIGIN = 2  # the address of the link that owns the bank
_LINK_COUNT = 5
_OWNING_LINK_COUNT = 6
_DATA_COUNT = 7
_STATUS = 8

_PREFIX_BIAS = 11  # a bank's very first word holds the distance to its link "next", plus this


def head_bank(words: Words) -> Bank:
    tree = _Tree(words)
    return Bank(tree, tree.head)


class _Tree:
    """The body of an object, and the translation of addresses into positions in it."""

    def __init__(self, words: Words) -> None:
        table_length, body_length = words[1], words[2]
        is_whole = table_length % 2 == 0 and 3 + table_length + body_length == len(words)
        words.require(is_whole, "its length is not the one in its directory")
        table = words.part(4, table_length).integers()
        self.body = words.part(4 + table_length, body_length)
        starts, ends = table[::2], table[1::2]
        sizes = [end - start for start, end in zip(starts, ends, strict=True)]
        is_covered = not table or (min(sizes) >= 0 and sum(sizes) == body_length)
        words.require(is_covered, "its table of addresses is wrong")
        self._ranges = sorted(zip(starts, ends, accumulate(sizes, initial=1), strict=False))
        self._banks = set(self._bank_positions())
        self.head = self._position_of(words[3]) if table else min(self._banks, default=0)
        words.require(self.head in self._banks, "it has no head bank")
        self._owned_by = {
            self._position_of(self.body[bank + _ORIGIN]): bank for bank in self._banks - {self.head}
        }

    def follow(self, link: int) -> int:
        """The position of the bank that the link at this position leads to, or 0."""
        target = self._position_of(self.body[link])
        # A bank points back at its link. Without this check, a lost link would pass for a null
        # one, and a weighted histogram would silently get the errors of a plain one.
        is_sound = self._owned_by.get(link, target) == target and (
            not target or target in self._banks
        )
        self.body.require(is_sound, f"the link in word {link} of its body leads astray")
        return target

    def _position_of(self, address: int) -> int:
        index = bisect_right(self._ranges, address, key=lambda span: span[0])
        if not address or not index:
            return 0
        start, end, position = self._ranges[index - 1]
        return position + address - start if address < end else 0

    def _bank_positions(self) -> Iterator[int]:
        """Banks fill the body without a gap, which puts each one's length to the test."""
        start = 1
        while start <= len(self.body):
            bank = start + bit_field(self.body[start], 0, 16) - _PREFIX_BIAS
            links, owning, data = self.body.part(bank + _LINK_COUNT, 3).integers()
            end = bank + _STATUS + data
            is_sound = 0 <= owning <= links < bank - start and data >= 0 and end <= len(self.body)
            self.body.require(is_sound, f"the bank at word {start} of its body has no valid size")
            yield bank
            start = end + 1


class Bank:
    def __init__(self, tree: _Tree, position: int) -> None:
        self._tree = tree
        self._position = position
        self.owning_links = tree.body[position + _OWNING_LINK_COUNT]
        self.status = tree.body[position + _STATUS]
        self.data = tree.body.part(position + _STATUS + 1, tree.body[position + _DATA_COUNT])

    def link(self, number: int) -> Bank | None:
        """The bank under this link, where 0 is the link "next". Old files have fewer links."""
        if number > self._tree.body[self._position + _LINK_COUNT]:
            return None
        target = self._tree.follow(self._position - number)
        return Bank(self._tree, target) if target else None

    def next(self) -> Bank | None:
        return self.link(0)

    def needed(self, number: int, what: str) -> Bank:
        bank = self.link(number)
        if bank is None:
            raise damaged(self.data.place, f"it has lost its {what}")
        return bank

    def chain(self) -> Iterator[Bank]:
        """This bank, and those that follow it by "next"."""
        visited = set()
        bank: Bank | None = self
        while bank:
            self.data.require(bank._position not in visited, "its banks form a loop")
            visited.add(bank._position)
            yield bank
            bank = bank.next()
