"""HBOOK files, and directories in them and in memory."""

from __future__ import annotations

from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.hbook.listings import directory_listing
from minuit_shell.hbook.store import MEMORY
from minuit_shell.hbook.writing.merging import merge
from minuit_shell.paw.kuip.arguments import Rest, command
from minuit_shell.paw.kuip.words import unquote, words_in
from minuit_shell.paw.selectors import Selector

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@command("HISTOGRAM/FILE")
def open_file(paw: Paw, unit: int, name: str, record_length: int = 0, options: str = "") -> None:
    """Open an HBOOK file as //LUNn, and go there. Option N makes a new one, U allows changes.

    The record length of an existing file is detected.
    """
    if unit < 0:
        raise InputError("a unit number cannot be negative")
    path = paw.folders.destination(name) if "N" in options.upper() else paw.find_file(name)
    paw.store.open(unit, path, options, record_words=record_length)


@command("ZEBRA/RZ/CDIR")
def change_directory(paw: Paw, path: str = "") -> None:
    """Go to //LUN1/SUB, SUB, \\ (up) or //PAWC (memory). Alone, print the directory."""
    if path.strip():
        paw.store.directory = paw.store.locate(path)
    else:
        paw.paper.write(f" Current Working Directory = {paw.store.directory}")


@command("ZEBRA/RZ/MDIR")
def make_directory(paw: Paw, name: str) -> None:
    """Make a directory under the current one, in memory or in a file."""
    paw.store.make_directory(name)


@command("ZEBRA/RZ/DDIR")
def delete_directory(paw: Paw, name: str) -> None:
    """Delete a directory, with all that it holds."""
    paw.store.delete_directory(name)


@command("HISTOGRAM/LIST")
def list_histograms(paw: Paw, options: str = "") -> None:
    """List the current directory. Option 1, 2 or N chooses a kind, S sorts, T lists the tree."""
    paw.printer.write_all(directory_listing(paw.store, paw.store.directory, options))


@command("NTUPLE/LIST")
def list_ntuples(paw: Paw) -> None:
    """List the ntuples of the current directory."""
    list_histograms(paw, "N")


@command("ZEBRA/RZ/LDIR")
def list_directory(paw: Paw, path: str = "", options: str = "") -> None:
    """List a directory, and the directories in it. The path // lists the open files."""
    store = paw.store
    if path.strip() == "//":
        names = {MEMORY: "COMMON /PAWC/ in memory"} | {t: f.name for t, f in store.files.items()}
        paw.printer.write_all(f" //{top:15} {name}" for top, name in names.items())
        return
    directory = store.locate(path)
    paw.printer.write_all(directory_listing(store, directory, options))
    if not directory.is_in_memory and "T" not in options.upper():
        paw.printer.write_all(f"{'':11} (D)   {d.levels[-1]}" for d in store.children(directory))


@command("HISTOGRAM/HIO/HRIN")
def read_in(paw: Paw, identifier: str, cycle: int = 0, offset: int = 0) -> None:
    """Copy a histogram, or with 0 all of the directory, into memory as ID+IOFSET."""
    chosen = _one_or_all(paw, identifier)
    paw.store.read_in(chosen.identifier, chosen.cycle or cycle, offset, chosen.path)


@command("HISTOGRAM/HIO/HROUT")
def write_out(paw: Paw, identifier: str, options: str = "") -> None:
    """Write an object of memory, or with 0 all, into the current file as a new cycle.

    Option T takes the directories below too.
    """
    chosen = _one_or_all(paw, identifier)
    if chosen.path:
        raise InputError("HROUT takes no path; CD to the directory in memory, then to the file's")
    paw.store.write_out(chosen.identifier, tree="T" in options.upper())


@command("HISTOGRAM/HIO/HSCRATCH")
def scratch(paw: Paw, identifier: str) -> None:
    """Delete all cycles of an object from the current file; 0 deletes all of the directory."""
    chosen = _one_or_all(paw, identifier)
    paw.store.scratch(chosen.identifier, chosen.cycle or 0, chosen.path)


@command("ZEBRA/RZ/PURGE")
def purge(paw: Paw, keep: int = 1) -> None:
    """Delete all but the newest KEEP cycles of each object in the current file directory."""
    paw.store.purge(keep)


@command("NTUPLE/HMERGE")
def merge_files(paw: Paw, target: str, sources: Rest) -> None:
    """Make a new file from others: histograms are added, and ntuples appended."""
    paths = [paw.find_file(unquote(word[0])) for word in words_in(sources.replace(",", " "))]
    for path in paths:
        paw.store.prepare_access(path)
    paw.store.prepare_access(paw.folders.destination(target), writes=True)
    merge(paw.folders.destination(target), paths)


def _one_or_all(paw: Paw, identifier: str) -> Selector:
    return paw.store.selector(identifier[:-1] + "0" if identifier.endswith("*") else identifier)
