"""HBOOK files and their directories, and Fortran's units."""

from __future__ import annotations

from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.hbook import Histogram2D, Kind, Ntuple
from minuit_shell.paw.commands.histograms import warn_of_replacement
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.store import Directory

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_MARKS = {Kind.HISTOGRAM_2D: "2", Kind.NTUPLE: "N"}


@command("HISTOGRAM/FILE")
def open_file(paw: Paw, unit: int, name: str, record_length: int = 0, options: str = "") -> None:
    """Open an HBOOK file for reading as //LUNn, and go there. The record length is detected."""
    if "N" in options.upper():
        raise InputError("minuit-shell reads HBOOK files, but cannot make a new one")
    if unit < 0:
        raise InputError("a unit number cannot be negative")
    paw.store.open(unit, paw.find_file(name))


@command("FORTRAN/FILE")
def open_unit(paw: Paw, unit: int, name: str, status: str = "") -> None:
    """Connect a unit to a file, for METAFILE or for Fortran routines to read and write."""
    path = paw.find_file(name) if status.upper() == "OLD" else paw.folders.destination(name)
    paw.routines.connect(unit, path, status.upper())


@command("FORTRAN/CLOSE")
def close(paw: Paw, unit: int) -> None:
    """Close a unit, or with 0 all. Histograms that have been read stay in memory."""
    if unit:
        paw.store.close(unit)
    else:
        paw.store.close_all()
    paw.routines.disconnect(unit)


@command("ZEBRA/RZ/CDIR")
def change_directory(paw: Paw, path: str = "") -> None:
    """Go to //LUN1/SUB, SUB, \\ (up) or //PAWC (memory). Alone, print the directory."""
    if path.strip():
        paw.store.directory = paw.store.locate(path)
    else:
        paw.paper.write(f" Current Working Directory = {paw.store.directory}")


@command("HISTOGRAM/LIST")
def list_histograms(paw: Paw, options: str = "") -> None:
    """List the current directory. Option 1, 2 or N chooses a kind, and S sorts."""
    kinds = set(options.upper()) & set("12N") or set("12N")
    rows = [row for row in _contents(paw, paw.store.directory) if row[1] in kinds]
    _print(paw, paw.store.directory, sorted(rows) if "S" in options.upper() else rows)


@command("NTUPLE/LIST")
def list_ntuples(paw: Paw) -> None:
    """List the ntuples of the current directory."""
    list_histograms(paw, "N")


@command("ZEBRA/RZ/LDIR")
def list_directory(paw: Paw, path: str = "") -> None:
    """List a directory, and the directories in it."""
    directory = paw.store.locate(path)
    _print(paw, directory, _contents(paw, directory))
    if file := paw.store.files.get(directory.top):
        inner = (name.rpartition("/") for name in file.directories[1:])
        names = (name for parent, _, name in inner if parent == directory.inner.rstrip("/"))
        paw.paper.write_all(f"{'':11} (D)   {name}" for name in names)


@command("HISTOGRAM/HIO/HRIN")
def read_in(paw: Paw, identifier: str, cycle: int = 0, offset: int = 0) -> None:
    """Copy a histogram, or with 0 all of the directory, into memory as ID+IOFSET."""
    selector = paw.store.selector(
        identifier.replace("*", "0") if identifier.endswith("*") else identifier
    )
    directory = paw.store.locate(selector.path)
    if directory.top not in paw.store.files:
        raise InputError("HRIN reads from a file; open one with HISTO/FILE, or CD into it")
    everything = paw.store.files[directory.top].identifiers(directory.inner)
    for number in [selector.identifier] if selector.identifier else everything:
        warn_of_replacement(paw, number + offset, "HRIN")
        paw.store.read(directory, number, selector.cycle or cycle, number + offset)


def _contents(paw: Paw, directory: Directory) -> list[tuple[int, str, str]]:
    """The identifier, the mark of the kind and the title of each object."""
    if file := paw.store.files.get(directory.top):
        headings = {n: file.heading(n, directory.inner) for n in file.identifiers(directory.inner)}
        return [(n, _MARKS.get(kind, "1"), title) for n, (kind, title) in headings.items()]
    marks = {Histogram2D: "2", Ntuple: "N"}
    return [(n, marks.get(type(kept), "1"), kept.title) for n, kept in paw.store.memory.items()]


def _print(paw: Paw, directory: Directory, rows: list[tuple[int, str, str]]) -> None:
    name = directory if directory == Directory() else ""
    listed = (f"{identifier:11d} ({mark})   {title}" for identifier, mark, title in rows)
    paw.paper.write("", "", f" ===> Directory : {name}", *listed)
