"""Ntuples from their banks: what both layouts share, and the row-wise one."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from minuit_shell.hbook.axis import Singles
from minuit_shell.hbook.banks import Bank, head_bank
from minuit_shell.hbook.directories import StoredDirectory
from minuit_shell.hbook.ntuples import Column, Items, Ntuple
from minuit_shell.hbook.words import Words, damaged

# Positions in the head bank.
COLUMN_COUNT = 2
ROW_COUNT = 3
_BLOCK_COUNT = 6
_TITLE_WORDS = 8
_TITLE = 9
_NAMES = 10
_ON_DISK = 11

_NAME_WORDS = 2
BLOCK_KEY_STEP = 10_000


@dataclass(frozen=True)
class Blocks:
    """The separate objects that hold one ntuple's data."""

    directory: StoredDirectory
    identifier: int
    place: str

    def read(self, number: int) -> Bank:
        has_two_words = self.directory.key_words > 1
        folded = self.identifier + BLOCK_KEY_STEP * number
        cycle = self.directory.blocks.get((self.identifier, number) if has_two_words else (folded,))
        if cycle is None:
            raise damaged(self.place, f"its data block {number} is missing")
        return head_bank(cycle.read())


def ntuple_title(head: Bank) -> str:
    return head.data.part(head.data[_TITLE], head.data[_TITLE_WORDS]).text()


def read_row_wise(head: Bank, blocks: Blocks) -> Ntuple:
    count = head.data[COLUMN_COUNT]
    head.data.require(count >= 1, f"it has {count} columns")
    names = head.data.part(head.data[_NAMES], count * _NAME_WORDS)
    # The columns are interleaved, so one of them costs as much as all: keep the table.
    table = cache(partial(_table, head, blocks))

    def items(index: int) -> Items:
        return Items(table()[:, index].copy())

    columns = tuple(
        Column(names.part(1 + _NAME_WORDS * i, _NAME_WORDS).text().lstrip(), partial(items, i))
        for i in range(count)
    )
    return Ntuple(ntuple_title(head), "row", head.data[ROW_COUNT], columns)


def _table(head: Bank, blocks: Blocks) -> Singles:
    width, rows = head.data[COLUMN_COUNT], head.data[ROW_COUNT]
    pieces = [np.empty((0, width), np.float32)]
    for block in _row_blocks(head, blocks):
        block.require(len(block) % width == 0, f"{len(block)} words are not rows of {width}")
        pieces.append(block.reals().reshape(-1, width))
    table = np.concatenate(pieces)
    head.data.require(len(table) >= rows, f"it has data for {len(table)} of its {rows} rows")
    return table[:rows]


def _row_blocks(head: Bank, blocks: Blocks) -> Iterator[Words]:
    is_on_disk = head.data[_ON_DISK] > 0
    if is_on_disk:
        yield from (blocks.read(j + 1).data for j in range(head.data[_BLOCK_COUNT]))
    if attached := head.link(1):
        yield from (bank.data for bank in ([attached] if is_on_disk else attached.chain()))
