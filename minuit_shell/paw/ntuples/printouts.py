"""The lines of SCAN, DUMP and PRINT."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from minuit_shell.hbook.ntuples import Array
from minuit_shell.hbook.variables import Variable, variables_of
from minuit_shell.language.fortran_fields import exponential
from minuit_shell.paw.ntuples.chains import Source
from minuit_shell.paw.ntuples.query import Block, Query
from minuit_shell.paw.ntuples.rows import Values

_UNDEFINED = " ?"
_EVENT_DASHES = 7


def scan_lines(query: Query, headings: Sequence[str]) -> Iterator[str]:
    pairs = zip(headings, query.types, strict=True)
    dashes = [max(len(heading) + 5, _width(value.data) + 2) for heading, value in pairs]
    rule = "+" + "".join("-" * count + "+" for count in (_EVENT_DASHES, *dashes))

    def line(label: str, cells: Iterable[str]) -> str:
        pairs = zip(cells, dashes, strict=True)
        return f"| {label} |" + "".join(f" {cell:{count - 1}}|" for cell, count in pairs)

    events = 0
    for block in query.blocks():
        for number, marks, cells in _selected_rows(block, _scanned):
            if not events:
                yield from (rule, line("Event", (f"  {heading}" for heading in headings)), rule)
            events += 1
            yield line(f"{number:5d}", (items[0] if len(items) == 1 else "" for items in cells))
            arrays = [items if len(items) > 1 else [] for items in cells]
            for at, items in enumerate(itertools.zip_longest(*arrays, fillvalue="")):
                if len(marks) == 1 or any(marks[at : at + 1]):
                    yield line(f"*{at + 1:4d}", items)
    if events:
        yield rule
    yield f"==> {events} {'event' if events == 1 else 'events'} satisfied the imposed cuts"
    yield ""


def dump_lines(query: Query, between_items: str, between_expressions: str) -> Iterator[str]:
    for block in query.blocks():
        rows = _selected_rows(block, _dumped)
        for is_selected in block.selected:
            if not is_selected:  # as in PAW, such a row still has its line
                yield between_expressions * (len(block.values) - 1)
                continue
            _, marks, cells = next(rows)
            chosen = (itertools.compress(c, marks) if len(c) == len(marks) else c for c in cells)
            yield between_expressions.join(map(between_items.join, chosen))


def _selected_rows(
    block: Block, written: Callable[[Array], list[str]]
) -> Iterator[tuple[int, list[bool], list[list[str]]]]:
    """A row's number, which items of the selection hold, and the items of each expression."""
    marks = _by_row(((block.weights.data != 0) & block.weights.defined).tolist(), block.weights)
    columns = [
        _by_row(np.where(value.defined, written(value.data), _UNDEFINED).tolist(), value)
        for value in block.values
    ]
    for row in np.flatnonzero(block.selected).tolist():
        yield block.first + row, next(marks), [next(column) for column in columns]


def _by_row(items: list[Any], values: Values) -> Iterator[list[Any]]:
    counts = itertools.repeat(1) if values.counts is None else values.counts.tolist()
    remaining = iter(items)
    return (list(itertools.islice(remaining, count)) for count in counts)


def _width(data: Array) -> int:
    return 21 if data.dtype == np.float64 else {"f": 12, "b": 5, "U": 32}.get(data.dtype.kind, 11)


def _scanned(data: Array) -> list[str]:
    if data.dtype == bool:
        return ["true" if truth else "false" for truth in data.tolist()]
    if data.dtype.kind != "f":
        return _dumped(data)
    digits = 14 if data.dtype == np.float64 else 6
    texts = (f"{value: .{digits}g}" for value in data.tolist())
    return [text if "." in text else f"{text}." for text in texts]


def _dumped(data: Array) -> list[str]:
    layout = {"f": " .6e", "U": ""}.get(data.dtype.kind, " d")
    return [format(value, layout) for value in data.tolist()]


def row_wise_summary(source: Source) -> Iterator[str]:
    """The least and the greatest value of each column."""
    identifier, rows, ntuple = source.identifier, source.rows, source.first
    limits = [
        [(flat.min(), flat.max()) for flat in (column.flat() for column in table.ntuple.columns)]
        for table in source.tables(range(rows))
        if table.ntuple.rows
    ]
    ends = np.array(limits or np.zeros((1, len(ntuple.columns), 2)))
    rule = " " + "*" * 56
    yield from ("", "", rule, f" * NTUPLE ID={identifier:5d}  ENTRIES={rows:7d}   {ntuple.title}")
    yield from (rule, " *  Var numb  *   Name    *    Lower     *    Upper     *", rule)
    for at, name in enumerate(ntuple):
        low, high = (exponential(end, 12, 6) for end in (ends[:, at].min(), ends[:, at].max()))
        yield f" * {at + 1:6d}     * {name:9} * {low} * {high} *"
    yield from (rule, "")


def column_wise_summary(source: Source) -> Iterator[str]:
    """The declaration of each column, and the bytes that a row of each block takes."""
    identifier, rows, ntuple = source.identifier, source.rows, source.first
    rule, blocks = " " + "*" * 66, dict[str, list[Variable]]()
    yield from ("", "", rule)
    yield f" * Ntuple ID = {identifier:<6d} Entries = {rows:<9d} {ntuple.title}"
    yield from (rule, " * Var numb * Type * Packing *    Range     *  Block   *  Name    *", rule)
    variables = variables_of(ntuple)
    for number, (column, variable) in enumerate(zip(ntuple.columns, variables, strict=True), 1):
        form = variable.format
        blocks.setdefault(column.block, []).append(variable)
        kind = f"{form.type.value}*{form.size}"
        packing = form.bits if form.bits < 8 * form.size else ""
        name, span = re.findall(r"([^[:]*)(\[.*\])?", variable.declaration)[0]
        form_cells = f"{kind:4} *  {packing:>4}   * {span:12}"
        yield f" * {number:6d}   * {form_cells} * {column.block:8} * {name}"
    yield from (rule, " *  Block   *  Entries  * Unpacked * Packed *   Packing Factor    *", rule)
    for block, members in blocks.items():
        yield f" * {block:8} *  {rows:<8d} * {_sizes(members)}"
    yield f" * Total    *    ---    * {_sizes(variables)}"
    most = sum(math.prod(variable.shape) for variable in variables)
    counts = (
        f"Blocks = {len(blocks):<12d} Variables = {len(variables):<7d} Max. Columns = {most:<5d}"
    )
    yield from (rule, f" * {counts} *", rule, "")


def _sizes(variables: Sequence[Variable]) -> str:
    unpacked = sum(v.format.size * math.prod(v.shape) for v in variables)
    if not variables or any(variable.counters for variable in variables):
        return f"{unpacked:<8d} * Var.   *    Variable         *"
    packed = math.ceil(sum(v.format.bits * math.prod(v.shape) for v in variables) / 8)
    return f"{unpacked:<8d} * {packed:<6d} * {unpacked / packed:11.3f}         *"
