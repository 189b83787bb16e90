"""Making ntuples, and going through their rows."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.hbook.booked_ntuples import RowWiseNtuple, empty_like
from minuit_shell.language.numbers import LARGEST_INTEGER
from minuit_shell.language.tables import matching, read_table
from minuit_shell.paw.commands.vector_files import open_data
from minuit_shell.paw.folders import write_lines
from minuit_shell.paw.kuip.arguments import Quoted, Rest, command
from minuit_shell.paw.kuip.words import unquote, unquote_outside
from minuit_shell.paw.ntuples import printouts
from minuit_shell.paw.ntuples.arguments import listed_formulas, read_source, scanned_items
from minuit_shell.paw.ntuples.bookings import Bookings
from minuit_shell.paw.ntuples.commons import declarations
from minuit_shell.paw.ntuples.query import Query

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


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
    """Make an empty ntuple of NVAR named columns. With CHRZPA //LUNn, it lives in that file."""
    names = unquote(variables).upper().replace(",", " ").split()
    if len(names) < size or size < 1:
        raise InputError(f"NVAR is {size}, but {len(names)} variables are named")
    if len(names) > size:
        paw.note(f"NVAR is {size}, so {names[size]} and the names after it are left out")
    ntuple = RowWiseNtuple(title, names[:size])
    if path := directory.strip():
        try:
            paw.part(Bookings).directories[ntuple] = paw.store.locate("//" + path.lstrip("/"))
        except InputError as error:
            paw.note(f"the ntuple is kept in memory only, since {error.cause}")
    paw.store.book(identifier, ntuple, "HBOOKN")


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
    """Read the rows of a text file into an ntuple made by NTUPLE/CREATE."""
    ntuple = paw.store.in_memory(identifier)
    if not isinstance(ntuple, RowWiseNtuple) or (count is not None and count < 1):
        raise InputError("NTUPLE/READ reads one or more rows into an ntuple of NTUPLE/CREATE")
    if ntuple.rows:
        raise InputError(
            f"ntuple {identifier} has rows already, and PAW reads only into an empty one"
        )
    lines = matching(open_data(paw, file, "NTUPLE/READ"), match)
    ntuple.append(read_table(lines, layout, len(ntuple.columns), count, paw.note))
    paw.paper.write(f" ==> {ntuple.rows:6d} events have been read")
    directory = paw.part(Bookings).directories.get(ntuple)
    if directory and not directory.is_in_memory:
        paw.store.write(directory, identifier, ntuple)


@command("NTUPLE/DUPLICATE")
def duplicate(paw: Paw, source: Quoted, identifier: int, words: int = 0, title: str = "") -> None:
    """Make an empty ntuple of the same columns, into which HFN or HFNT copies the present row."""
    twin = empty_like(read_source(paw, source, needs_expressions=False)[0].first)
    twin.title = title if title.strip() else twin.title
    paw.store.book(identifier, twin, "HNTDUP")
    paw.part(Bookings).duplicates.add(twin)


@command("NTUPLE/PRINT")
def print_(paw: Paw, identifier: Quoted) -> None:
    """Print an ntuple's title, its number of rows and its columns."""
    source, _ = read_source(paw, identifier, needs_expressions=False)
    is_row_wise = source.first.layout == "row"
    summary = printouts.row_wise_summary if is_row_wise else printouts.column_wise_summary
    paw.printer.write_all(summary(source))


@command("NTUPLE/LOOP")
def loop(
    paw: Paw, identifier: Quoted, selection: Quoted, count: int = LARGEST_INTEGER, first: int = 1
) -> None:
    """Evaluate a selection for each row, for the sake of its Fortran function or its mask."""
    source, expressions = read_source(paw, identifier, needs_expressions=False)
    for _ in Query(paw, source, expressions, unquote_outside(selection), count, first).blocks():
        pass


@command("NTUPLE/SCAN")
def scan(
    paw: Paw,
    identifier: Quoted,
    selection: Quoted = "",
    count: int = LARGEST_INTEGER,
    first: int = 1,
    options: str = "",
    variables: Rest = "",
) -> None:
    """Print a table of the selected rows: all columns, or formulas and ranges such as a:b."""
    if "S" in options.upper():
        raise InputError("minuit-shell draws no spider plots; scan without option S")
    source, words = read_source(paw, identifier, needs_expressions=False)
    items = scanned_items(source.first, words + listed_formulas(variables))
    headings = [source.first.columns[i].name if isinstance(i, int) else i for i in items]
    query = Query(paw, source, items, unquote_outside(selection), count, first)
    paw.printer.write_all(printouts.scan_lines(query, headings))


@command("NTUPLE/DUMP")
def dump(
    paw: Paw,
    identifier: Quoted,
    selection: Quoted = "",
    count: int = LARGEST_INTEGER,
    first: int = 1,
    file: str = "",
    between_items: str = ",",
    between_expressions: str = "%",
) -> None:
    """Write id.a%b%... as a line for each row, to the terminal or to a file."""
    source, expressions = read_source(paw, identifier)
    query = Query(paw, source, expressions, unquote_outside(selection), count, first)
    lines = printouts.dump_lines(query, between_items, between_expressions)
    if file.strip():
        write_lines(paw.folders.destination(file), list(lines))
    else:
        paw.paper.write_all(lines)


@command("NTUPLE/UWFUNC")
def write_declarations(paw: Paw, identifier: Quoted, file: str, options: str = "") -> None:
    """Write the declarations of an ntuple's columns; into name.f, as a whole function."""
    ntuple = read_source(paw, identifier, needs_expressions=False)[0].first
    name, suffix = os.path.splitext(os.path.basename(file.strip()))
    lines = declarations(ntuple)
    if suffix.lower() in (".f", ".for"):
        shown = ntuple.keys() if "P" in options.upper() else []
        printing = [f"      PRINT *, '{column} =', {column}" for column in shown]
        lines = [
            f"      REAL FUNCTION {name}()",
            *lines,
            *printing,
            f"      {name} = 1.",
            "      END",
        ]
    write_lines(paw.folders.destination(file), lines)
    if "E" in options.upper():
        paw.note(f"{file} is written, but no editor is started")


@command("NTUPLE/VMEM", "NTUPLE/FLAGS_QP")
def tune(paw: Paw) -> None:
    """Has no effect: there is no cache to size, and no tracing to switch on."""
