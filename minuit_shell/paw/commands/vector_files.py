"""Reading vectors from text files, and writing them."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError, Place
from minuit_shell.files import is_among
from minuit_shell.language.formats import parse_format
from minuit_shell.language.tables import matching, read_table
from minuit_shell.language.text import read_file
from minuit_shell.paw.commands.vectors import existing
from minuit_shell.paw.folders import write_lines
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.kuip.arithmetic import split_reference
from minuit_shell.paw.kuip.words import split_list
from minuit_shell.paw.problems import PawError
from minuit_shell.paw.vectors import Slice

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_DEFAULT_FORMAT = "1X,G13.7"


@command("VECTOR/READ")
def read(
    paw: Paw, names: str, file: str, layout: str = "", options: str = "OC", match: str = ""
) -> None:
    """Read one vector from all numbers of a file, or several from its columns.

    An existing vector keeps its size. Option O opens the file and C closes it, so that it can
    be read in parts. The match /t/ keeps the lines that start with t, and -/t/ drops them.
    """
    references = split_list(names)
    targets = [_target(paw, reference) for reference in references]
    sizes = [target.size for target in targets if target is not None]
    most = max(sizes) if len(sizes) == len(targets) else None
    lines = paw.folders.reading
    if "O" in options.upper() or lines is None:
        lines = open_data(paw, file, "VECTOR/READ")
        paw.folders.tables.add(os.path.abspath(paw.find_file(file)))
    paw.folders.reading = None if "C" in options.upper() else lines
    width = len(targets) if len(targets) > 1 else None
    table = read_table(matching(lines, match), layout, width, most, paw.note)
    if not len(table):
        raise InputError(f"there are no numbers to read in {file}")
    for reference, target, column in zip(references, targets, table.T, strict=True):
        if target is None:
            target = paw.vectors.create(reference, column.shape)
            created = f"Unknown vector {target.name} is created with length{len(column):12d}"
            paw.paper.write(f" *** VECTOR/READ: {created}")
        elif target.view.dtype.kind == "i" and (column[: target.size] % 1).any():
            paw.note(f"the integer vector {target.name} drops the fractions in {file}")
        target.assign(column)


@command("VECTOR/WRITE")
def write(paw: Paw, names: str, file: str = "", layout: str = "", options: str = "OC") -> None:
    """Write vectors side by side under a Fortran format, to a file or to the printout.

    Option O begins the file and C ends it; in between, lines are added.
    """
    columns = [existing(paw, name, "VECTOR/WRITE").values for name in split_list(names)]
    form = parse_format(layout.strip() or _DEFAULT_FORMAT)
    size = min(map(len, columns))
    if size < max(map(len, columns)):
        paw.note(f"the vectors differ in length, so only {size} rows are written")
    rows = np.array([column[:size] for column in columns], dtype=float)
    lines = [
        line for row in (rows if len(rows) == 1 else rows.T) for line in form.write(row.tolist())
    ]
    begun = None if "O" in options.upper() else paw.folders.writing
    path = begun or (paw.folders.destination(file) if file.strip() else None)
    if path is None:
        paw.paper.write_all(lines)
        return
    write_lines(path, lines, append=begun is not None, updates=is_among(path, paw.folders.tables))
    paw.folders.writing = None if "C" in options.upper() else path


def open_data(paw: Paw, file: str, asker: str) -> Iterator[Place]:
    try:
        return read_file(paw.find_file(file))
    except InputError as error:
        raise PawError(error.cause, f" *** {asker}: Error in opening file {file}") from None


def _target(paw: Paw, reference: str) -> Slice | None:
    name, indices = split_reference(reference)
    return paw.calculator.slice(reference) if name in paw.vectors or indices else None
