"""One command's passes over the rows: a selection, and expressions where that is not 0."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook.ntuples import Array
from minuit_shell.paw.formulas import check_numbers
from minuit_shell.paw.ntuples.chains import Source
from minuit_shell.paw.ntuples.compiler import Compiler
from minuit_shell.paw.ntuples.cuts import Cuts
from minuit_shell.paw.ntuples.expressions import Expression
from minuit_shell.paw.ntuples.functions import RowFunctions
from minuit_shell.paw.ntuples.masks import Masks
from minuit_shell.paw.ntuples.rows import Table, Values, aligned, either

if TYPE_CHECKING:
    from minuit_shell.paw.workspace import Workspace

_BLOCK_ROWS = 2**17  # that are evaluated together
_BLOCK_WORDS = 2**22  # and fewer, if the rows are wide
_FEW_ROWS = 10_000  # that take some seconds one by one
_INTO_MASK = re.compile(r"(.*)>>\s*(\w+)\s*\(\s*([0-9]{1,9})\s*\)\s*", re.DOTALL)
_NO_ROWS = np.zeros(0, np.intp)


class Block(NamedTuple):
    """Some successive rows. The weights and the values are those of the selected ones."""

    first: int  # the number of its first row, counted over the whole chain from 1
    selected: Array  # for each row
    weights: Values
    values: list[Values]


class Query:
    """An item is a formula, or the position of a column. A mistake in one shows at once."""

    def __init__(
        self,
        paw: Workspace,
        source: Source,
        items: Sequence[str | int],
        selection: str,
        count: int,
        first: int,
    ) -> None:
        self._paw, self._source, self._items = paw, source, items
        if count < 0 or first < 0:
            raise InputError("neither the number of rows nor the first of them can be negative")
        self._rows = range(source.rows)[max(first, 1) - 1 :][:count]
        into = _INTO_MASK.fullmatch(selection)
        self.selection = (into[1] if into else selection).strip()
        self._mask = (paw.part(Masks)[into[2].upper()], int(into[3])) if into else None
        if self._mask:
            self._mask[0].check_change(self._mask[1])
        if self.selection.isdecimal() and int(self.selection[:9]) in paw.part(Cuts):
            paw.note(f"as in PAW, {self.selection} is a weight; the cut is ${self.selection}")
        self._functions = RowFunctions(paw)
        self._left_out = 0
        # Without rows nothing is read and nothing runs, but the types come out.
        table = Table(source.first)
        self.types = self._block(table, _NO_ROWS, *self._compiled(table)[1:]).values

    def blocks(self, *, is_last: bool = True) -> Iterator[Block]:
        """One pass. The last records the selection in its mask."""
        self._left_out, truths = 0, [np.zeros(0, bool)]
        for table in self._source.tables(self._rows):
            size, selection, expressions = self._compiled(table)
            start = max(self._rows.start - table.before, 0)
            stop = min(self._rows.stop - table.before, table.ntuple.rows)
            for at in range(start, stop, size):
                rows = np.arange(at, min(at + size, stop))
                block = self._block(table, rows, selection, expressions)
                if self._mask:
                    truths.append(block.selected)
                yield block
        if is_last and self._mask:
            mask, bit = self._mask
            total = self._source.rows
            mask.record(bit, self.selection, self._rows.start, np.concatenate(truths), total)
        if self._left_out:
            self._paw.note(
                f"{self._left_out} entries are left out, since a formula is undefined for them; "
                "PAW would have stopped at the first"
            )

    def entries(self, *, is_last: bool = True) -> Iterator[tuple[list[Array], Array]]:
        """Each expression and the weight, with an entry for each item of the arrays among them."""
        for block in self.blocks(is_last=is_last):
            weights, *values = aligned([block.weights, *block.values])
            kept = (weights.data != 0) & weights.defined
            infinite = (~np.isfinite(v.data) for v in values if v.data.dtype.kind == "f")
            if (faults := either(*(value.faults for value in values), *infinite)) is not None:
                self._left_out += int(np.count_nonzero(kept & faults))
                kept &= ~faults
            chosen = slice(None) if kept.all() else kept
            yield [value.data[chosen] for value in values], weights.data[chosen]

    def _compiled(self, table: Table) -> tuple[int, Expression, list[Expression]]:
        """With the number of rows to take at a time."""
        compiler = Compiler(self._paw, table, self._functions)
        selection = compiler.compile(self._paw.part(Cuts).with_dollars(self.selection) or "TRUE")
        expressions = [
            compiler.column(item) if isinstance(item, int) else compiler.compile(item)
            for item in self._items
        ]
        if not compiler.needs_row_order:
            return min(_BLOCK_ROWS, _BLOCK_WORDS // compiler.width + 1), selection, expressions
        if len(self._rows) > _FEW_ROWS:
            self._paw.note(
                "one part of this command changes what another uses, so the rows are taken one by "
                "one, which is slow; a single function that does it all would be fast"
            )
        return 1, selection, expressions

    def _block(
        self, table: Table, rows: Array, selection: Expression, expressions: list[Expression]
    ) -> Block:
        with np.errstate(all="ignore"):
            weights = selection.evaluate(rows)
            check_numbers(weights.data)
            if weights.data.dtype.kind == "f":
                faults = either(weights.faults, ~np.isfinite(weights.data))
                weights = weights._replace(faults=faults)
            self._left_out += int(np.count_nonzero(~weights.defined))
            selected = weights.any_item((weights.data != 0) & weights.defined)
            values = [expression.evaluate(rows[selected]) for expression in expressions]
        first = table.before + int(rows[:1].sum()) + 1
        return Block(first, selected, weights.of_rows(selected), values)
