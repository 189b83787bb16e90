"""Column-wise ntuples from their banks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from minuit_shell.hbook.banks import Bank
from minuit_shell.hbook.item_formats import ItemFormat, ItemType
from minuit_shell.hbook.ntuples import Array, Column, Items, Ntuple
from minuit_shell.hbook.stored_ntuples import (
    BLOCK_KEY_STEP,
    COLUMN_COUNT,
    ROW_COUNT,
    Blocks,
    ntuple_title,
)
from minuit_shell.hbook.words import WORD_BITS, WORD_BYTES, Words, bit_field

_BUFFER_LENGTH = 4  # in the head bank; negative if the ntuple was kept in memory

# Links of the head bank.
_GROUPS = 1
_NAME_POOL = 2
_INTEGER_POOL = 3
_REAL_POOL = 4

# Positions in the description of a column.
DESCRIPTION_WORDS = 12
_FORMAT = 1
_NAME_LENGTH = 2
_NAME = 3
_RANGE = 4
_BLOCK_COUNT = 5
_KEY_NUMBER = 6
_DIMENSIONS = 11


@dataclass(frozen=True)
class _Variable:
    name: str
    format: ItemFormat
    is_counter: bool
    dimensions: list[int]  # minus a fixed length, or the position of a counter's description
    block_count: int
    key_number: int


def read_column_wise(head: Bank, blocks: Blocks) -> Ntuple:
    first = head.link(_GROUPS)
    groups = [_Group(bank, head, blocks) for bank in first.chain()] if first else []
    numbers = [variable.key_number for group in groups for variable in group.variables]
    is_complete = len(set(numbers)) == len(numbers) == head.data[COLUMN_COUNT]
    head.data.require(is_complete, f"it does not describe {head.data[COLUMN_COUNT]} columns")
    columns = tuple(group.column(variable) for group in groups for variable in group.variables)
    return Ntuple(ntuple_title(head), "column", head.data[ROW_COUNT], columns)


class _Group:
    """The columns that were declared together; only these can count one another."""

    def __init__(self, bank: Bank, head: Bank, blocks: Blocks) -> None:
        self._head = head
        self._blocks = blocks
        self._name = bank.data.part(8, 2).text()
        self.variables = [
            _variable(bank.needed(1, "columns").data.part(start + 1, DESCRIPTION_WORDS), head)
            for start in range(0, bank.data[2] * DESCRIPTION_WORDS, DESCRIPTION_WORDS)
        ]

    def column(self, variable: _Variable) -> Column:
        lengths = [str(-d) if d < 0 else self._counter(d).name for d in variable.dimensions]
        subscript = f"({','.join(lengths)})" if lengths else ""
        declaration = variable.format.declare(variable.name + subscript)
        return Column(variable.name, partial(self._items, variable), self._name, declaration)

    def _counter(self, dimension: int) -> _Variable:
        found = self.variables[(dimension - 1) // DESCRIPTION_WORDS :][:1]
        self._head.data.require(dimension and found and found[0].is_counter, "a counter is missing")
        return found[0]

    def _items(self, variable: _Variable) -> Items:
        if variable.is_counter:
            return Items(self._counts(variable).astype(np.int32))
        lengths = [-d if d < 0 else self._counts(self._counter(d)) for d in variable.dimensions]
        largest_row = math.prod(int(np.max(length, initial=1)) for length in lengths)
        self._head.data.require(largest_row < 2**31, f"column {variable.name} is absurdly long")
        per_row = math.prod(map(np.asarray, lengths), start=np.ones((), np.int64))
        total = per_row.sum() if per_row.ndim else per_row * self._head.data[ROW_COUNT]
        return Items(self._stream(variable, int(total)), tuple(lengths))

    def _counts(self, counter: _Variable) -> NDArray[np.int64]:
        running_totals = self._stream(counter, self._head.data[ROW_COUNT]).astype(np.int64)
        counts = np.diff(running_totals, prepend=0)
        self._head.data.require(np.all(counts >= 0), f"counter {counter.name} is negative")
        return counts

    def _stream(self, variable: _Variable, count: int) -> Array:
        """The first items of a column. A last block that they do not reach need not exist."""
        pieces = [variable.format.decode(self._head.data.part(1, 0))]
        found, banks = 0, self._data_banks(variable)
        while found < count and (bank := next(banks, None)):
            pieces.append(variable.format.decode(bank.data.part(2)))
            found += len(pieces[-1])
        cause = f"column {variable.name} has {found} of its {count} items"
        self._head.data.require(found >= count, cause)
        return np.concatenate(pieces)[:count]

    def _data_banks(self, variable: _Variable) -> Iterator[Bank]:
        def block(number: int) -> Bank:
            return self._blocks.read(BLOCK_KEY_STEP * number + variable.key_number)

        if self._head.data[_BUFFER_LENGTH] < 0:
            return block(variable.block_count).chain()
        return map(block, range(1, variable.block_count + 1))


def _variable(words: Words, head: Bank) -> _Variable:
    length = words[_NAME_LENGTH]
    name_words = head.needed(_NAME_POOL, "names").data.part(words[_NAME], -(-length // WORD_BYTES))
    name = name_words.text()[:length]
    is_counter, rank = bool(bit_field(words[_FORMAT], 27)), bit_field(words[_FORMAT], 17, 3)
    dimensions = _pool(head, _INTEGER_POOL, words[_DIMENSIONS], rank).integers() if rank else []
    form = _item_format(words, head, is_counter)
    is_plain_integer = not rank and form.type in (ItemType.SIGNED, ItemType.UNSIGNED)
    is_known = form.is_known and (is_plain_integer or not is_counter)
    words.require(is_known, f"column {name} is of no known type")
    return _Variable(name, form, is_counter, dimensions, words[_BLOCK_COUNT], words[_KEY_NUMBER])


def _item_format(words: Words, head: Bank, is_counter: bool) -> ItemFormat:
    code, size = bit_field(words[_FORMAT], 13, 4), bit_field(words[_FORMAT], 7, 6)
    words.require(1 <= code <= len(ItemType), f"a column has the unknown type {code}")
    item_type = list(ItemType)[code - 1]
    bits = WORD_BITS if is_counter else bit_field(words[_FORMAT], 0, 7)
    if item_type is ItemType.TEXT:
        return ItemFormat(item_type, size, 8 * size, None)
    if not words[_RANGE]:
        return ItemFormat(item_type, size, bits, None)
    if item_type is ItemType.REAL:
        low, high = _pool(head, _REAL_POOL, words[_RANGE], 2).reals().tolist()
    else:
        low, high = _pool(head, _INTEGER_POOL, words[_RANGE], 2).integers()
    return ItemFormat(item_type, size, bits, (low, high))


def _pool(head: Bank, link: int, first: int, count: int) -> Words:
    return head.needed(link, "ranges and dimensions").data.part(first, count)
