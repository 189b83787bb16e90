"""Ntuples that are held in memory, and can be given more rows."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import singles
from minuit_shell.hbook.item_formats import ItemFormat, ItemType
from minuit_shell.hbook.ntuples import Array, Column, Items, Ntuple
from minuit_shell.hbook.variables import Variable, read_variables, variables_of
from minuit_shell.hbook.words import WORD_BITS

_NAME_LENGTH = 8  # of a row-wise column, and of a block


class RowWiseNtuple(Ntuple):
    def __init__(self, title: str, names: Sequence[str]) -> None:
        if not names:
            raise InputError("an ntuple needs at least one column")
        columns = tuple(
            Column(name.strip()[:_NAME_LENGTH], partial(self._items, index))
            for index, name in enumerate(names)
        )
        super().__init__(title, "row", 0, columns)
        self._by_full_name = {n.strip().upper(): c for n, c in zip(names, columns, strict=True)}
        self.clear()

    def column(self, name: str) -> Column:
        """A name that was cut short may still be given in full."""
        is_long = len(name) > _NAME_LENGTH and name in self
        return self._by_full_name[name.upper()] if is_long else super().column(name)

    def __contains__(self, name: str) -> bool:
        return name.upper() in self._by_full_name or super().__contains__(name)

    def append(self, rows: ArrayLike) -> None:
        """One row, or a table of them."""
        table = singles(rows).reshape(-1, len(self.columns))
        self._pieces.append(np.array(table.T, order="C"))
        self.rows += len(table)

    def clear(self) -> None:
        self._pieces: list[Array] = [np.empty((len(self.columns), 0), np.float32)]
        self.rows = 0

    def _items(self, index: int) -> Items:
        return Items(_joined(self._pieces)[index])


class ColumnWiseNtuple(Ntuple):
    def __init__(self, title: str) -> None:
        super().__init__(title, "column", 0, ())
        self._variables: list[Variable] = []
        self._pieces: dict[str, list[Array]] = {}

    def declare(self, block: str, text: str) -> list[Variable]:
        """Add the columns of a list such as HBNAME takes. They follow the others of their block."""
        if self.rows:
            raise InputError(f"ntuple {self.title!r} has rows, so it can get no more columns")
        block = block.strip().upper()[:_NAME_LENGTH]
        places = [i for i, column in enumerate(self.columns) if column.block == block]
        added = read_variables(text, [self._variables[i] for i in places])
        for at, variable in enumerate(added, start=places[-1] + 1 if places else len(self.columns)):
            if variable.name in self:
                raise InputError(f"ntuple {self.title!r} has a column {variable.name} already")
            read = partial(self._items, variable)
            column = Column(variable.name, read, block, variable.declaration)
            self.columns = (*self.columns[:at], column, *self.columns[at:])
            self._variables.insert(at, variable)
        self.clear()
        return added

    def append(self, rows: Mapping[str, Array]) -> None:
        """Rows as Fortran holds them: for each column's name, its field of a `memory_layout`."""
        added = {v.name: _used_items(v, rows) for v in self._variables}
        self.extend(added, len(rows[self._variables[0].name]) if added else 0)

    def extend(self, items: Mapping[str, Array], rows: int) -> None:
        """Rows as `Column.flat` gives them, by name."""
        for name, pieces in self._pieces.items():
            pieces.append(items[name])
        self.rows += rows

    def clear(self) -> None:
        self._pieces = {variable.name: [no_items(variable).flat] for variable in self._variables}
        self.rows = 0

    def _items(self, variable: Variable) -> Items:
        lengths = (
            _joined(self._pieces[length]).astype(np.int64) if isinstance(length, str) else length
            for length in variable.dimensions
        )
        return Items(_joined(self._pieces[variable.name]), tuple(lengths))


BookedNtuple = RowWiseNtuple | ColumnWiseNtuple


def empty_like(ntuple: Ntuple) -> BookedNtuple:
    if ntuple.layout == "row":
        return RowWiseNtuple(ntuple.title, ntuple.keys())
    made = ColumnWiseNtuple(ntuple.title)
    for column in ntuple.columns:
        made.declare(column.block, column.declaration)
    return made


def joined_ntuples(ntuples: Sequence[Ntuple]) -> BookedNtuple:
    """The rows of them all, in memory, where they outlive their files."""
    made = empty_like(ntuples[0])
    for ntuple in ntuples:
        if _structure(ntuple) != _structure(made):
            raise InputError(f"ntuple {ntuple.title!r} has other columns than the one it joins")
        flats = [column.flat() for column in ntuple.columns]
        if isinstance(made, RowWiseNtuple):
            made.append(np.column_stack(flats))
        else:
            made.extend(dict(zip(made.keys(), flats, strict=True)), ntuple.rows)
    return made


def no_items(variable: Variable) -> Items:
    """Those of a column without rows, which still have its type."""
    flat = _as_kept(variable.format, np.empty(0, variable.stored_type))
    return Items(flat, variable.shape)


def _structure(ntuple: Ntuple) -> list[tuple[object, ...]]:
    return [(ntuple.layout, v.name.upper(), v.stored_type, v.shape) for v in variables_of(ntuple)]


def _joined(pieces: list[Array]) -> Array:
    if len(pieces) > 1:
        pieces[:] = [np.concatenate(pieces, axis=-1)]
    return pieces[0]


def _used_items(variable: Variable, rows: Mapping[str, Array]) -> Array:
    table = rows[variable.name].reshape(-1, math.prod(variable.shape))
    for counter in variable.counters:
        counts, most = rows[counter].reshape(-1, 1).astype(np.int64), variable.shape[-1]
        if (wrong := counts[(counts < 0) | (counts > most)]).size:
            raise InputError(f"the counter {counter} is {wrong[0]}, outside its range 0 to {most}")
        table = table[np.arange(table.shape[1]) < counts * math.prod(variable.shape[:-1])]
    return _as_kept(variable.format, table.flatten())


def _as_kept(form: ItemFormat, flat: Array) -> Array:
    """As a file would give the items back: a packed real has only the steps of its range."""
    if form.type is ItemType.TEXT:
        return np.strings.rstrip(np.strings.decode(flat, "latin-1").astype(f"U{form.size}"), " ")
    if form.type is ItemType.REAL and form.span and form.bits < WORD_BITS:
        low, high, steps = singles([*form.span, 2**form.bits - 1])
        with np.errstate(all="ignore"):
            fields = np.clip(np.floor((flat - low) * steps / (high - low) + 0.5), 0, steps)
            return singles(fields * (high - low) / steps + low)
    return flat != 0 if form.type is ItemType.LOGICAL else flat
