"""Ntuples as users see them: named columns, each read from the file when it is asked for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minuit_shell.errors import InputError, did_you_mean

Array = NDArray[Any]


class Items(NamedTuple):
    """All that a column holds, row after row with the first index running fastest."""

    flat: Array
    dimensions: tuple[int | NDArray[np.int64], ...] = ()  # each is fixed, or given for every row


@dataclass(frozen=True)
class Column:
    name: str
    _read: Callable[[], Items] = field(repr=False, compare=False)
    block: str = ""  # the group that a column-wise ntuple puts it in
    declaration: str = ""  # as HBOOK would write it, such as Hit(2,Ntrack):R*4

    def array(self) -> Array:
        """One element for each row. Arrays of varying length come as an array of arrays."""
        flat, dimensions = self._read()
        if all(isinstance(length, int) for length in dimensions):
            by_row = flat.reshape([-1, *dimensions[::-1]])
            return by_row.transpose(0, *range(len(dimensions), 0, -1))
        shapes = np.column_stack(np.broadcast_arrays(*dimensions))
        ends = shapes.prod(axis=1).cumsum().tolist()
        rows = np.empty(len(shapes), object)
        for row, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
            rows[row] = flat[start:end].reshape(shapes[row], order="F")
        return rows

    def flat(self) -> Array:
        """All items in one flat array, row after row with the first index running fastest."""
        return self._read().flat

    def items(self) -> Items:
        return self._read()


@dataclass(eq=False)
class Ntuple:
    """A table. Index it by a column's name, in any case; its file must still be open."""

    title: str
    layout: Literal["row", "column"]
    rows: int
    columns: tuple[Column, ...] = field(repr=False)

    def keys(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, name: str) -> Column:
        alike = [column for column in self.columns if column.name.upper() == name.upper()]
        if not alike:
            advice = did_you_mean(name, self.keys())
            raise InputError(f"ntuple {self.title!r} has no column {name}{advice}")
        return next((column for column in alike if column.name == name), alike[0])

    def position(self, name: str) -> int:
        wanted = self.column(name)
        return next(at for at, column in enumerate(self.columns) if column is wanted)

    def __getitem__(self, name: str) -> Array:
        return self.column(name).array()

    def __contains__(self, name: str) -> bool:
        return name.upper() in map(str.upper, self.keys())

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())
