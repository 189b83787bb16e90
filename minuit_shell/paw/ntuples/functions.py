"""Calling a Fortran function for many rows, from a loop that is compiled with it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import Ntuple
from minuit_shell.hbook.item_formats import ItemType
from minuit_shell.hbook.ntuples import Array
from minuit_shell.hbook.variables import Variable, in_memory, padded_texts
from minuit_shell.paw.formulas import is_text
from minuit_shell.paw.ntuples.bookings import Bookings
from minuit_shell.paw.ntuples.commons import (
    FILE_NAME_BYTES,
    TEXT_BYTES,
    Member,
    blocks_of,
    declarations,
)
from minuit_shell.paw.ntuples.row_loop import FORTRAN_TYPES, RowLoop
from minuit_shell.paw.ntuples.rows import Table, Values, either
from minuit_shell.paw.ntuples.usage import assigned_names, columns_used, has_idle_argument, usage_of

if TYPE_CHECKING:
    from minuit_shell.paw.routines import Routines
    from minuit_shell.paw.workspace import Workspace

_STORED = {"real4": "f4", "real8": "f8", "integer4": "i4", "logical4": "i4"}
_GIVEN = {"f": "real", "i": "integer", "u": "integer", "b": "logical", "U": "character"}


class RowFunctions:
    """Those of one command, which loads each file once, and compiles each loop once."""

    def __init__(self, paw: Workspace) -> None:
        self._paw = paw
        self._names: dict[str, str] = {}  # by the text that loaded them
        self._declared: list[Variable] | None = None
        self._compiled: dict[str, RowFunction] = {}  # for those declarations

    def load(self, text: str, table: Table) -> str:
        """The name of the function of a file. From now on, name.f means this file."""
        if text not in self._names:
            self._declare(table)
            name = self._names[text] = self._paw.routines.load(text)
            if text.lower() != name:
                self._names[f"{name}.f"] = name
        return self._names[text]

    def named(self, name: str, table: Table) -> RowFunction:
        self._declare(table)
        if name not in self._compiled:
            duplicates = self._paw.part(Bookings).duplicates_of(table.ntuple)
            self._compiled[name] = RowFunction(self._paw.routines, name, table.ntuple, duplicates)
        return self._compiled[name]

    def _declare(self, table: Table) -> None:
        """The members of a chain may differ in their columns."""
        if table.variables != self._declared:
            self._declared, self._compiled = table.variables, {}
            self._paw.routines.ntuple_declarations = declarations(table.ntuple)


class RowFunction:
    """A function of the user's or of the library, for the rows of ntuples with these columns."""

    def __init__(
        self, routines: Routines, name: str, ntuple: Ntuple, duplicates: Sequence[int]
    ) -> None:
        prototype, self._name = routines.prototype(name), name.upper()
        if prototype is None or prototype.result not in _STORED:
            raise InputError(f"{self._name} must be a REAL, INTEGER or LOGICAL Fortran FUNCTION")
        if not FORTRAN_TYPES.keys() >= set(prototype.arguments):
            raise InputError(f"{self._name} takes an argument that no formula can give")
        reached, blocks = routines.reached(name), blocks_of(ntuple)
        used, assigned = columns_used(reached, blocks), assigned_names(reached)
        changed = [m for m in used if m.name in assigned and m.block != "PAWC32"]
        filled = duplicates if any("hfnt" in routine.callees for routine in reached) else ()
        self._loop = RowLoop(
            name, prototype.result, prototype.arguments, blocks, used, changed, filled
        )
        self._compiled = routines.compile_loop(self._loop.lines())
        self._is_idle = prototype.arguments == ("real4",) and any(
            map(has_idle_argument, reached[:1])
        )
        self.usage = usage_of(reached)
        self.width = sum(member.words for member in used)

    def __call__(self, table: Table, rows: Array, arguments: Sequence[Values]) -> Values:
        """An array is passed whole. A row for which an argument is undefined is passed over."""
        if self._is_idle and not arguments:
            arguments = [Values(np.zeros(len(rows)))]
        if len(arguments) != (wanted := len(self._loop.arguments)):
            raise InputError(f"{self._name} takes {wanted} arguments, not {len(arguments)}")
        faults = either(*(a.any_item(a.faults) for a in arguments if a.faults is not None))
        if faults is None:
            return self._run(table, rows, arguments)
        defined = self._run(
            table, rows[~faults], [argument.of_rows(~faults) for argument in arguments]
        )
        return defined.spread(~faults)._replace(faults=faults)

    def _run(self, table: Table, rows: Array, arguments: Sequence[Values]) -> Values:
        loop = self._loop
        passed = [array for pair in enumerate(arguments) for array in self._argument(*pair)]
        results = np.zeros(len(rows), _STORED[loop.result])
        if len(rows):
            pieces, last_pieces = [rows.astype(np.int32)], {}
            for member in loop.used:
                pieces += _words(table, member, rows)
                last_pieces[member] = len(pieces) - 1
            starts = np.cumsum([0, *map(len, pieces)], dtype=np.int32)
            after = np.zeros(starts[-1] if loop.changed else 1, np.int32)
            inputs = [_facts(table, len(rows)), starts.copy(), np.concatenate(pieces), *passed]
            self._compiled(inputs, [results, after])
            for member in loop.changed:
                words = after[slice(*starts[last_pieces[member] :][:2])]
                column, variable = _column(table, member)
                table.overwrite(column, rows, words.view(variable.stored_type))
        return Values(results != 0 if loop.result == "logical4" else results)

    def _argument(self, position: int, argument: Values) -> tuple[Array, Array]:
        data, counts, _ = argument
        kind, given = self._loop.arguments[position], _GIVEN[data.dtype.kind]
        if not kind.startswith(given):
            types = f"{given.upper()}, not {FORTRAN_TYPES[kind].upper()}"
            raise InputError(f"argument {position + 1} of {self._name} is {types}")
        items = padded_texts(data, TEXT_BYTES) if is_text(data) else data.astype(_STORED[kind])
        starts = np.arange(len(data)) if counts is None else np.cumsum(counts) - counts
        return items, (starts + 1).astype(np.int32)


def _facts(table: Table, count: int) -> Array:
    is_chain = table.chain_rows is not None
    numbers = [count, table.before, is_chain, table.chain_rows or table.ntuple.rows]
    file = table.file.encode(errors="replace")[:FILE_NAME_BYTES].ljust(FILE_NAME_BYTES)
    return np.concatenate([numbers, np.frombuffer(file, np.int32)]).astype(np.int32)


def _column(table: Table, member: Member) -> tuple[int, Variable]:
    assert member.column is not None
    variable = table.variables[member.column]
    if variable.format.type is ItemType.TEXT:
        variable = variable._replace(format=replace(variable.format, size=TEXT_BYTES))
    return member.column, variable


def _words(table: Table, member: Member, rows: Array) -> list[Array]:
    column, variable = _column(table, member)
    data, counts, _ = table.values(column, rows)
    words = in_memory(variable, data).view(np.int32)
    if counts is None:
        return [words]
    if counts.max() * member.item_words > member.words:
        raise InputError(f"a row has more items of {member.name} than are declared")
    return [(counts * member.item_words).astype(np.int32), words]
