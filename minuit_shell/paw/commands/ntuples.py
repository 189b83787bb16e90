"""Ntuples: cuts, and histograms made from their rows."""

from __future__ import annotations

import functools
import re
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import Column, Histogram, Histogram1D, Histogram2D, Ntuple
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.hbook.ntuples import Items
from minuit_shell.language.numbers import LARGEST_INTEGER
from minuit_shell.language.tables import matching, read_table
from minuit_shell.paw.commands.histograms import book, fill_histogram
from minuit_shell.paw.commands.vector_files import open_data
from minuit_shell.paw.cuts import Selection
from minuit_shell.paw.formulas import Values
from minuit_shell.paw.kuip.arguments import Quoted, Rest, command
from minuit_shell.paw.kuip.words import unquote, unquote_outside
from minuit_shell.paw.pictures.histograms import axis_round, draw_histogram

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

SCRATCH_HISTOGRAM = 1_000_000  # what NTUPLE/PLOT fills unless it is told otherwise

_SOURCE = re.compile(r"((?:[^.]*/)?[-+]?[0-9]+(?:;[0-9]+)?)\.(.+)")


@command("NTUPLE/CUTS")
def cuts(paw: Paw, name: str, expression: Rest = "P") -> None:
    """Define the cut $n. The expression P prints it and - removes it; $0 stands for all."""
    number, text = name.removeprefix("$"), unquote_outside(expression).strip()
    if not re.fullmatch(r"[0-9]{1,9}", number):
        raise InputError(f"a cut is named $1, $2 and so on, not {name[:40]}")
    key = f"${int(number)}"
    chosen = [known for known in paw.cuts if key in (known, "$0")]
    if text.upper() == "P":
        paw.paper.write_all(f" {known} = {paw.cuts[known]}" for known in chosen)
    elif text == "-":
        paw.cuts = {known: cut for known, cut in paw.cuts.items() if known not in chosen}
    elif re.fullmatch(r"[GRWD](\s+[\w./]+)?", text, re.IGNORECASE):
        raise InputError("minuit-shell has no graphical cuts, and keeps none in files")
    else:
        paw.cuts[key] = text


@command("NTUPLE/PROJECT")
def project(
    paw: Paw,
    target: str,
    source: str,
    weight: Quoted = "",
    count: int = LARGEST_INTEGER,
    first: int = 1,
) -> None:
    """Add id.x or id.y%x to a histogram, for the rows that a cut or weight selects."""
    *columns, weights = _entries(paw, source, weight, count, first)
    number = paw.store.selector(target).identifier
    in_memory = f"//PAWC/{number}" if number in paw.store.memory else target
    fill_histogram(paw.store.to_change(in_memory), columns, weights)


@command("NTUPLE/PLOT")
def plot(
    paw: Paw,
    source: str,
    weight: Quoted = "",
    count: int = LARGEST_INTEGER,
    first: int = 1,
    updates: int = 0,
    options: str = "",
    target: int = SCRATCH_HISTOGRAM,
) -> None:
    """Draw id.x or id.y%x, through histogram IDH if that exists, or else through a new one."""
    *columns, weights = _entries(paw, source, weight, count, first)
    letters, known = options.upper(), paw.store.memory.get(target)
    if "PROF" in letters or len(columns) > 2:
        raise InputError("NTUPLE/PLOT draws one or two variables; project into a booked profile")
    if isinstance(known, Histogram) and (target != SCRATCH_HISTOGRAM or "S" in letters):
        histogram = known
        histogram.reset()
    elif len(columns) == 1:
        histogram = Histogram1D(source, axis_round(columns[0], 100))
    else:
        histogram = Histogram2D(source, axis_round(columns[1], 40), axis_round(columns[0], 40))
    fill_histogram(histogram, columns, weights)
    paw.store.put(target, histogram)
    if "N" not in letters.replace("CONT", ""):
        draw_histogram(paw.canvas, histogram, target, letters)


@command("NTUPLE/PRINT")
def print_(paw: Paw, identifier: str) -> None:
    """Print an ntuple's title, its number of rows and its columns."""
    ntuple = paw.store.ntuple(identifier)
    paw.paper.write(f" NTUPLE ID= {identifier}  ENTRIES= {ntuple.rows}   {ntuple.title}")
    for number, column in enumerate(ntuple.columns, start=1):
        paw.paper.write(f"{number:7d}  {column.declaration or column.name}")


@command("NTUPLE/CREATE")
def create(
    paw: Paw,
    identifier: int,
    title: str = "",
    size: int = 1,
    directory: str = "",
    words: int = 0,
    variables: Rest = "",
) -> None:
    """Make an empty ntuple in memory, with NVAR named columns, for NTUPLE/READ to fill."""
    names = unquote(variables).replace(",", " ").split()
    if len(names) != size or not names:
        raise InputError(f"NVAR is {size}, but {len(names)} variables are named")
    book(paw, identifier, _table(title, names, singles(np.zeros((0, size)))), "HBOOKN")


@command("NTUPLE/READ")
def read(
    paw: Paw,
    identifier: int,
    file: str,
    layout: str = "",
    options: str = "",
    count: int | None = None,
    match: str = "",
) -> None:
    """Add the rows of a text file to an ntuple made by NTUPLE/CREATE."""
    ntuple = paw.store.ntuple(f"//PAWC/{identifier}")
    if ntuple.layout != "row" or (count is not None and count < 1):
        raise InputError("NTUPLE/READ adds one or more rows to a row-wise ntuple")
    lines, names = matching(open_data(paw, file, "NTUPLE/READ"), match), ntuple.keys()
    added = read_table(lines, layout, len(names), count, paw.note)
    rows = np.vstack([np.column_stack([c.array() for c in ntuple.columns]), singles(added)])
    paw.store.put(identifier, _table(ntuple.title, names, rows))


def _table(title: str, names: list[str], rows: Singles) -> Ntuple:
    pairs = zip(names, rows.T, strict=True)
    columns = tuple(Column(name, functools.partial(Items, values)) for name, values in pairs)
    return Ntuple(title, "row", len(rows), columns)


def _entries(paw: Paw, source: str, weight: str, count: int, first: int) -> list[Values]:
    found, weight = _SOURCE.fullmatch(source), unquote_outside(weight)
    if not found:
        raise InputError(
            f"expected an ntuple and a formula, as in 10.x or 10.y%x, not {source[:80]}"
        )
    if any(map(paw.routines.names_routine, [weight, *found[2].split("%")])):
        raise InputError("minuit-shell cannot call a routine for each row; write it as a formula")
    start = max(first, 1) - 1
    rows = slice(start, start + max(count, 0))
    selection = Selection(paw.store.ntuple(found[1]), rows, paw.cuts, paw.vectors, paw.note)
    return selection.entries(found[2].split("%"), "" if weight.strip() == "0" else weight)
