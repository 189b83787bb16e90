"""HBOOK: files and directories."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.fortran.cernlib.arguments import Integers, Texts
from minuit_shell.paw.commands import directories
from minuit_shell.paw.library.registry import declare, routine

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_PASSING_TOP = "HRPUT"  # of a file that is open for one call

declare("hldir")(directories.list_directory)
declare("hddir")(directories.delete_directory)


@routine
def hropen(
    paw: Paw, unit: int, top: str, name: str, options: str, record_words: int, status: Integers
) -> None:
    """A file that cannot be read is for the caller to deal with, who may be trying several."""
    status.put(1)
    try:
        paw.store.open(unit, _path(paw, name, options), options, top=top, record_words=record_words)
    except InputError as error:
        if "N" in options.upper():
            raise
        paw.note(f"HROPEN gives ISTAT = 1: {error.cause}")
        paw.routines.quest[0] = 1
    else:
        status.put(0)


@declare("hrend", "hrendc")
def hrend(paw: Paw, top: str) -> None:
    paw.store.unmount(top.strip().upper().removeprefix("//"))


@routine
def hrout(paw: Paw, identifier: int, cycle: Integers, options: str = "") -> None:
    cycle.put(paw.store.write_out(identifier, tree="T" in options.upper()))


@routine
def hrin(paw: Paw, identifier: int, cycle: int = 0, offset: int = 0) -> None:
    paw.store.read_in(identifier, cycle, offset)


@routine
def hscr(paw: Paw, identifier: int, cycle: int = 0) -> None:
    paw.store.scratch(identifier, cycle)


@routine
def hcdir(paw: Paw, path: Texts, options: str = "") -> None:
    if "R" in options.upper():
        path.put([str(paw.store.directory)])
    elif name := path.get()[0]:
        paw.store.directory = paw.store.locate(name)


@routine
def hmdir(paw: Paw, name: str, options: str = "") -> None:
    made = paw.store.make_directory(name)
    if "S" in options.upper():
        paw.store.directory = made


@routine
def hrput(paw: Paw, identifier: int, name: str, options: str = "") -> None:
    with _opened(paw, name, "U" if "U" in options.upper() else "N"):
        paw.store.write_out(identifier, tree="T" in options.upper())


@routine
def hrget(paw: Paw, identifier: int, name: str, options: str = "") -> None:
    if set(options.upper()) & {"A", "T"}:
        raise InputError("minuit-shell has no option A or T here; use HROPEN, HCDIR and HRIN")
    with _opened(paw, name, ""):
        paw.store.read_in(identifier)


@contextlib.contextmanager
def _opened(paw: Paw, name: str, options: str) -> Iterator[None]:
    before = paw.store.directory
    paw.store.open(0, _path(paw, name, options), options, top=_PASSING_TOP)
    try:
        yield
    finally:
        paw.store.unmount(_PASSING_TOP)
        paw.store.directory = before


def _path(paw: Paw, name: str, options: str) -> str:
    """Classic, and kept: a new file's name is put into lower case, unless option P is given."""
    if "N" not in options.upper():
        return paw.find_file(name)
    folder, file = os.path.split(name)
    return paw.folders.destination(
        name if "P" in options.upper() else os.path.join(folder, file.lower())
    )
