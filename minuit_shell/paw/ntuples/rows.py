"""The rows of one ntuple as formulas read them, and the values that formulas have there."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import Ntuple
from minuit_shell.hbook.booked_ntuples import no_items
from minuit_shell.hbook.ntuples import Array, Items
from minuit_shell.hbook.variables import row_starts, variables_of
from minuit_shell.paw.formulas import check_numbers


class Values(NamedTuple):
    """One value for each of some rows, or all the items of those rows in turn."""

    data: Array
    counts: Array | None = None  # the items of each row, unless it has just one
    faults: Array | None = None  # where the formula is undefined

    def repeated(self, counts: Array | None) -> Values:
        """With so many items in each row."""
        if counts is None:
            return self
        if self.counts is None:
            faults = None if self.faults is None else np.repeat(self.faults, counts)
            return Values(np.repeat(self.data, counts), counts, faults)
        if not np.array_equal(self.counts, counts):
            raise InputError("arrays that are used item by item differ in length")
        return self

    @property
    def defined(self) -> Array:
        return np.ones(len(self.data), bool) if self.faults is None else ~self.faults

    def owners(self) -> Array:
        """For each item, the position of its row."""
        if self.counts is None:
            return np.arange(len(self.data))
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def any_item(self, truths: Array) -> Array:
        """For each row, whether one of its items is marked."""
        if self.counts is None:
            return truths
        return np.bincount(self.owners()[truths], minlength=len(self.counts)) > 0

    def spread(self, present: Array) -> Values:
        """Scalars of the marked rows, with zeros for the others."""
        data, faults = np.zeros(len(present), self.data.dtype), None
        data[present] = self.data
        if self.faults is not None:
            faults = np.zeros(len(present), bool)
            faults[present] = self.faults
        return Values(data, None, faults)

    def of_rows(self, kept: Array) -> Values:
        items = kept if self.counts is None else np.repeat(kept, self.counts)
        return Values(
            self.data[items],
            None if self.counts is None else self.counts[kept],
            None if self.faults is None else self.faults[items],
        )


def aligned(operands: Sequence[Values]) -> list[Values]:
    """Scalars are repeated for each item of the arrays."""
    counts = next((operand.counts for operand in operands if operand.counts is not None), None)
    return [operand.repeated(counts) for operand in operands]


def either(*faults: Array | None) -> Array | None:
    present = [marks for marks in faults if marks is not None and marks.any()]
    return functools.reduce(np.logical_or, present) if present else None


def positions_within(counts: Array) -> Array:
    """0, 1, ... for the items of each row in turn."""
    positions: Array = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return positions


class Range(NamedTuple):
    """Of an index. An open end is None."""

    first: Values | None = None
    last: Values | None = None


class Layout(NamedTuple):
    """Where some rows' arrays lie among the items of a column or a vector."""

    flat: Array
    starts: Array
    lengths: Sequence[int | Array]  # of each dimension
    shape: Sequence[int]  # and at its largest

    def positions(self) -> Values:
        """Of all the rows' items."""
        counts = np.ones(len(self.starts), np.int64) * math.prod(self.lengths)
        return Values(np.repeat(self.starts, counts) + positions_within(counts), counts)

    def part(self, indices: Sequence[Values | Range]) -> Values:
        """An index outside the array is a fault."""
        runs = {k: self._run(k, i) for k, i in enumerate(indices) if isinstance(i, Range)}
        if runs:
            counts = np.prod([count for _, count in runs.values()], axis=0)
            rest, indices = positions_within(counts), list(indices)
            for k, (first, count) in runs.items():
                rest, step = np.divmod(rest, np.repeat(count, counts))
                first = first.repeated(counts)
                indices[k] = first._replace(data=first.data + step)
        chosen = aligned([index for index in indices if isinstance(index, Values)])
        rows = chosen[0].owners()
        at, stride, outside = self.starts[rows], np.int64(1), np.zeros(len(rows), bool)
        for index, length in zip(chosen, self.lengths, strict=True):
            most, number = np.broadcast_to(length, len(self.starts))[rows], _whole(index)
            outside |= (number < 1) | (number > most)
            at, stride = at + (number - 1) * stride, stride * most
        data = np.zeros(len(rows), self.flat.dtype)
        data[~outside] = self.flat[at[~outside]]
        return Values(data, chosen[0].counts, either(outside, *(i.faults for i in chosen)))

    def _run(self, dimension: int, bounds: Range) -> tuple[Values, Array]:
        """For each row, the first index of a range and how many it has."""
        ones = np.ones(len(self.starts), np.int64)
        first = bounds.first or Values(ones)
        last = bounds.last or Values(ones * self.lengths[dimension])
        count = np.clip(_whole(last) - _whole(first) + 1, 0, self.shape[dimension] + 1)
        return Values(_whole(first), None, either(first.faults, last.faults)), count


def _whole(index: Values) -> Array:
    check_numbers(index.data)
    return index.data.astype(np.int64, copy=False)


class Table:
    """An ntuple, or one member's share of a chain. A column is read once, when it is needed.

    Columns are known by their position, and rows by theirs in this ntuple, both from 0.
    """

    def __init__(
        self, ntuple: Ntuple, file: str = "", before: int = 0, chain_rows: int | None = None
    ) -> None:
        self.ntuple, self.file = ntuple, file
        self.before = before  # rows, in the members before it
        self.chain_rows = chain_rows
        self.variables = variables_of(ntuple)
        self._read: dict[int, tuple[Items, Array | None]] = {}
        self._copied: set[int] = set()

    def values(self, column: int, rows: Array) -> Values:
        at = self._positions(column, rows)
        return at._replace(data=self._items(column, rows)[0].flat[at.data])

    def overwrite(self, column: int, rows: Array, data: Array) -> None:
        """For what follows in this pass. The ntuple itself stays as it is."""
        items, starts = self._items(column, rows)
        if column not in self._copied:
            self._copied.add(column)
            items = items._replace(flat=items.flat.copy())
            self._read[column] = items, starts
        items.flat[self._positions(column, rows).data] = data

    def _positions(self, column: int, rows: Array) -> Values:
        is_array = self.variables[column].dimensions
        return self.layout(column, rows).positions() if is_array else Values(rows)

    def layout(self, column: int, rows: Array) -> Layout:
        (flat, dimensions), starts = self._items(column, rows)
        assert starts is not None
        lengths = [d if isinstance(d, int) else d[rows] for d in dimensions]
        return Layout(flat, starts[rows], lengths, self.variables[column].shape)

    def _items(self, column: int, rows: Array) -> tuple[Items, Array | None]:
        if not len(rows):
            return no_items(self.variables[column]), rows
        if column not in self._read:
            items = self.ntuple.columns[column].items()
            starts = row_starts(items, self.ntuple.rows) if items.dimensions else None
            self._read[column] = items, starts
        return self._read[column]
