"""HBOOK: booking, filling and reading ntuples. Fortran hands its rows over in batches."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.fortran.cernlib.arguments import Effect, Integers, Reals, Reference, Texts
from minuit_shell.hbook import Ntuple
from minuit_shell.hbook.booked_ntuples import ColumnWiseNtuple, RowWiseNtuple
from minuit_shell.hbook.item_formats import ItemType
from minuit_shell.hbook.ntuples import Array
from minuit_shell.hbook.variables import Variable, in_memory, row_starts, variables_of
from minuit_shell.paw.library.registry import also_native, declare, routine

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_PAW_TEXT = np.dtype("S32")  # an item of /PAWC32/


class _Location(NamedTuple):
    """Where Fortran keeps a column."""

    variable: Variable
    item: np.dtype[Any]
    start: Callable[[], int]  # the present address of the list that it was named in
    offset: int

    @property
    def size(self) -> int:
        return self.item.itemsize * math.prod(self.variable.shape)


@dataclass
class _Access:
    ntuple: Ntuple
    locations: dict[str, _Location] = field(default_factory=dict)
    rows: int = -1  # that the ntuple had when the following were read
    columns: dict[str, tuple[Array, Array]] = field(default_factory=dict)  # items, and row starts
    table: Array | None = None


class _Accesses(dict[int, _Access]):
    """By the identity of the ntuple."""

    def __init__(self, paw: Paw) -> None:
        self.latest: dict[int, _Access] = {}  # whose variables were named last, by identifier

    def to(self, ntuple: Ntuple) -> _Access:
        access = self.setdefault(id(ntuple), _Access(ntuple))
        if access.rows != ntuple.rows:
            access.rows, access.columns, access.table = ntuple.rows, {}, None
        return access


def _access(paw: Paw, identifier: int) -> _Access:
    """The ntuple of the current directory, or else the one whose variables have been named."""
    accesses, stored = paw.part(_Accesses), paw.store.memory.get(identifier)
    if stored is None:
        latest = accesses.latest.get(identifier)
        stored = latest.ntuple if latest else paw.store.find(identifier)
    if not isinstance(stored, Ntuple):
        raise InputError(f"{identifier} is a histogram, not an ntuple")
    return accesses.to(stored)


@routine
def hbookn(
    paw: Paw, identifier: int, title: str, count: int, path: str, buffer: int, names: Texts
) -> None:
    paw.store.book(identifier, RowWiseNtuple(title, names.get(count)), "HBOOKN")


@routine
def hbnt(paw: Paw, identifier: int, title: str, options: str = "") -> None:
    paw.store.book(identifier, ColumnWiseNtuple(title), "HBNT")


@routine
def hbname(paw: Paw, identifier: int, block: str, first: Reference, text: str) -> None:
    _name_variables(paw, identifier, block, first.address, text, are_texts=False)


@routine
def hbnamc(paw: Paw, identifier: int, block: str, first: Texts, text: str) -> None:
    _name_variables(paw, identifier, block, first.address, text, are_texts=True)


@routine
def minuit_bind(paw: Paw, identifier: int, name: str, first: Reference) -> None:
    """Have HFNT take a column from where a selection function sees it."""
    access = _access(paw, identifier)
    for variable in variables_of(access.ntuple):
        if variable.name.upper() == name.upper():
            item = _PAW_TEXT if variable.format.type is ItemType.TEXT else variable.stored_type
            access.locations[variable.name] = _Location(
                variable, item, paw.routines.follow(first.address), 0
            )
    paw.part(_Accesses).latest[identifier] = access


def _name_variables(
    paw: Paw, identifier: int, block: str, address: int, text: str, *, are_texts: bool
) -> None:
    access, request = _access(paw, identifier), text.replace(" ", "").upper()
    if request.startswith("$CLEAR"):
        access.locations.clear()
        return
    start, offset = paw.routines.follow(address), 0
    if request.startswith("$SET"):
        variables = _in_block(access.ntuple, block, request[len("$SET:") :].partition("[")[0])
        variables = [v for v in variables if (v.format.type is ItemType.TEXT) == are_texts]
    elif isinstance(access.ntuple, ColumnWiseNtuple):
        variables = access.ntuple.declare(block, text)
    else:
        raise InputError(f"{identifier} was not booked by HBNT, and can get no more columns")
    for variable in variables:
        access.locations[variable.name] = location = _Location(
            variable, variable.stored_type, start, offset
        )
        offset += location.size
    paw.part(_Accesses).latest[identifier] = access


def _in_block(ntuple: Ntuple, block: str, name: str = "") -> list[Variable]:
    """All of a block, or the one of that name."""
    pairs = zip(ntuple.columns, variables_of(ntuple), strict=True)
    wanted = block.strip().upper()[:8]
    found = [v for c, v in pairs if c.block.upper() == wanted and name in ("", v.name.upper())]
    if not found:
        raise InputError(f"ntuple {ntuple.title!r} has no {name and name + ' in a '}block {wanted}")
    return found


# Filling


@also_native
def hfn(paw: Paw, identifier: int, row: Reals) -> None:
    ntuple = _row_wise(paw, identifier)
    ntuple.append(row.get(len(ntuple.columns)))


@declare(effect=Effect.INDEPENDENT)
def minuit_spans(paw: Paw, identifier: int, is_row_wise: int, most: int, spans: Reference) -> int:
    """Give the address and the size of each piece of memory that makes up a row."""
    pieces: list[list[int]] = []
    if is_row_wise:
        pieces.append([0, 4 * len(_row_wise(paw, identifier).columns)])
    for location in [] if is_row_wise else _all_locations(_access(paw, identifier)):
        address = location.start() + location.offset
        if pieces and sum(pieces[-1]) == address:
            pieces[-1][1] += location.size
        else:
            pieces.append([address, location.size])
    if len(pieces) > most:
        raise InputError(f"the variables of {identifier} lie in more than {most} places")
    spans.memory.write(spans.address, np.array(pieces, np.int64).tobytes())
    return len(pieces)


@declare(effect=Effect.INDEPENDENT)
def minuit_rows(paw: Paw, identifier: int, count: int, rows: Reals) -> None:
    access = _access(paw, identifier)
    if isinstance(ntuple := access.ntuple, RowWiseNtuple):
        ntuple.append(rows.get(count * len(ntuple.columns)))
    elif isinstance(ntuple, ColumnWiseNtuple):
        locations = _all_locations(access)
        layout = np.dtype(
            [(h.variable.name, h.item, (h.size // h.item.itemsize,)) for h in locations]
        )
        records = np.frombuffer(rows.memory.read(rows.address, count * layout.itemsize), layout)
        ntuple.append({name: records[name] for name in layout.names or ()})


def _row_wise(paw: Paw, identifier: int) -> RowWiseNtuple:
    ntuple = paw.store.memory.get(identifier)
    if not isinstance(ntuple, RowWiseNtuple):
        raise InputError(f"HFN needs a row-wise ntuple booked in memory, and {identifier} is none")
    return ntuple


def _all_locations(access: _Access) -> list[_Location]:
    if not isinstance(access.ntuple, ColumnWiseNtuple):
        raise InputError(f"HFNT needs an ntuple of HBNT, and {access.ntuple.title!r} is none")
    if lacking := [name for name in access.ntuple if name not in access.locations]:
        raise InputError(f"HFNT does not know where {lacking[0]} is; name it with HBNAME")
    return [access.locations[name] for name in access.ntuple]


# Reading. A row that is not there gives a status other than 0.


@routine
def hgnpar(paw: Paw, identifier: int) -> None:
    _access(paw, identifier)


@declare("hgnf", effect=Effect.READS)
def hgnf(paw: Paw, identifier: int, row: int, values: Reals, status: Integers) -> None:
    status.put(1)
    access = _access(paw, identifier)
    if access.ntuple.layout != "row":
        raise InputError(f"{identifier} is column-wise; HGNT reads it")
    if access.table is None:
        access.table = np.column_stack([column.flat() for column in access.ntuple.columns])
    if 1 <= row <= access.rows:
        values.put(access.table[row - 1])
        status.put(0)


@declare(effect=Effect.READS)
def hgn(
    paw: Paw, identifier: int, address: Integers, row: int, values: Reals, status: Integers
) -> None:
    hgnf(paw, identifier, row, values, status)


@declare("hgnt", "hgntf", effect=Effect.READS)
def hgnt(paw: Paw, identifier: int, row: int, status: Integers) -> None:
    status.put(1)
    access = _access(paw, identifier)
    _read_row(access, access.locations, row, status)


@declare(effect=Effect.READS)
def hgntb(paw: Paw, identifier: int, block: str, row: int, status: Integers) -> None:
    status.put(1)
    access = _access(paw, identifier)
    _read_row(access, (v.name for v in _in_block(access.ntuple, block)), row, status)


@declare(effect=Effect.READS)
def hgntv(paw: Paw, identifier: int, names: Texts, count: int, row: int, status: Integers) -> None:
    status.put(1)
    access = _access(paw, identifier)
    _read_row(access, (access.ntuple.column(n).name for n in names.get(count)), row, status)


def _read_row(access: _Access, names: Iterable[str], row: int, status: Integers) -> None:
    if not 1 <= row <= access.rows:
        return
    for name in names:
        if location := access.locations.get(name):
            if name not in access.columns:
                items = access.ntuple.column(name).items()
                words = in_memory(location.variable, items.flat)
                access.columns[name] = words, row_starts(items, access.rows)
            words, starts = access.columns[name]
            data = words[starts[row - 1] : starts[row]].tobytes()[: location.size]
            status.memory.write(location.start() + location.offset, data)
    status.put(0)


@declare(effect=Effect.READS)
def hgiven(
    paw: Paw, identifier: int, title: Texts, count: Integers, names: Texts, low: Reals, high: Reals
) -> None:
    """On entry, the count says for how many columns there is room."""
    ntuple = _access(paw, identifier).ntuple
    columns = ntuple.columns[: max(count.get(1)[0], 0)]
    title.put([ntuple.title])
    count.put(len(ntuple.columns))
    names.put([column.name for column in columns])
    flats = [column.flat() for column in columns]
    numbers = [flat if flat.size and flat.dtype.kind in "fiu" else np.zeros(1) for flat in flats]
    low.put([flat.min() for flat in numbers])
    high.put([flat.max() for flat in numbers])
