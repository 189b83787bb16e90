"""Chains: the ntuples of several files, taken as one."""

from __future__ import annotations

import contextlib
import functools
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, NoReturn

import numpy as np

from minuit_shell.errors import InputError, TooLargeError
from minuit_shell.hbook import Column, HbookFile, Ntuple
from minuit_shell.hbook.ntuples import Items
from minuit_shell.hbook.store import Directory, Stored
from minuit_shell.hbook.variables import row_starts
from minuit_shell.hbook.writing.output import OutputFile
from minuit_shell.paw.ntuples.rows import Table
from minuit_shell.paw.selectors import Selector

if TYPE_CHECKING:
    from minuit_shell.paw.workspace import Workspace

MOST_MEMBERS = 100_000  # of a chain, with those of the chains in it
DEEPEST_CHAIN = 50

_FILE_SIGNS = re.compile(r"[./:;$]")


class Member(NamedTuple):
    path: str  # of a file or a unit
    rows: int


@dataclass
class Chain:
    """It stands among the open files of the store, where it shows no objects of its own."""

    name: str
    members: list[str] = field(default_factory=list)
    folder: str = ""  # of its files
    first_read: dict[str, list[Member]] = field(default_factory=dict)  # by the column's path

    @property
    def directories(self) -> list[str]:
        return ["/"]

    def identifiers(self, directory: str) -> list[int]:
        return []

    def heading(self, identifier: int, directory: str) -> NoReturn:
        raise InputError(f"only ntuple commands can read the chain {self.name}")

    def read(self, identifier: int, directory: str, cycle: int | None) -> NoReturn:
        self.heading(identifier, directory)

    def close(self) -> None:
        """It holds no file open."""


def chains_of(paw: Workspace) -> dict[str, Chain]:
    """By name in capitals, in order of creation."""
    return {top: source for top, source in paw.store.files.items() if isinstance(source, Chain)}


class Source:
    """The rows that an ntuple argument stands for. Of a chain, one file is open at a time.

    `first` is the ntuple, or for a chain that of its first member, whose file is closed.
    """

    def __init__(self, paw: Workspace, text: str) -> None:
        self._paw = paw
        selector = paw.store.selector(text)
        self.identifier, self._directory = selector.identifier, paw.store.locate(selector.path)
        self._chain = chain = chains_of(paw).get(self._directory.top)
        self._members: list[Member] = []
        if not chain:
            self.first = self._checked(self._fetch(selector), str(self._directory))
        for path in self._leaves(chain, "", ()) if chain else ():
            if len(self._members) == MOST_MEMBERS:
                raise TooLargeError(f"a chain can have at most {MOST_MEMBERS:,} members")
            with self._opened(path) as ntuple:
                self.first = self.first if self._members else ntuple
                self._members.append(Member(path, ntuple.rows))
        if chain and not self._members:
            raise InputError(f"the chain {chain.name} has no members")
        self.rows = sum(member.rows for member in self._members) if chain else self.first.rows

    def tables(self, wanted: range) -> Iterator[Table]:
        """Those that have some of the wanted rows."""
        if not self._chain:
            file = self._paw.store.files.get(self._directory.top)
            yield Table(self.first, file.name if file else "")
        before = 0
        for path, rows in self._members:
            if before < wanted.stop and wanted.start < before + rows:
                with self._opened(path) as ntuple:
                    yield Table(self._remembering(ntuple, before), path, before, self.rows)
            before += rows

    def _fetch(self, selector: Selector) -> Stored:
        """A file's comes before memory's, unless that may be on its way into this very file."""
        store, directory, identifier = self._paw.store, self._directory, self.identifier
        is_in_file = not directory.is_in_memory and identifier in store.identifiers(directory)
        is_output = not selector.path and isinstance(store.files.get(directory.top), OutputFile)
        if is_in_file and not (is_output and isinstance(store.memory.get(identifier), Ntuple)):
            return store.use_ntuple(directory, identifier, selector.cycle)
        return store.fetch(selector, keep=False)

    def _remembering(self, ntuple: Ntuple, before: int) -> Ntuple:
        if ntuple.layout == "row":
            return ntuple
        rows = range(before, before + ntuple.rows)
        columns = (
            replace(column, _read=functools.partial(self._items, column, rows))
            for column in ntuple.columns
        )
        return Ntuple(ntuple.title, ntuple.layout, ntuple.rows, tuple(columns))

    def _items(self, column: Column, rows: range) -> Items:
        """PAW's habit, and kept: a column that was read stays as it was if members are removed."""
        assert self._chain
        key = f"{self._directory}/{self.identifier}.{column.name}"
        old, new = self._chain.first_read.get(key, []), self._members
        if not set(new) < set(old) or self.rows > sum(member.rows for member in old):
            self._chain.first_read[key] = old = new
        if old[: len(new)] == new or not rows:
            return column.items()
        removed = ", ".join(member.path for member in old if member not in new)
        self._paw.note(
            f"as in PAW, {column.name} still has the rows of {removed}, since it was read before "
            f"the removal; for the right rows, delete the chain with CHAIN -{self._chain.name} "
            "and make it again"
        )
        return self._earlier_items(old, column.name, rows)

    def _earlier_items(self, members: list[Member], name: str, rows: range) -> Items:
        flats, dimensions, before = [], [], 0
        for path, count in members:
            first, stop = max(rows.start - before, 0), min(rows.stop - before, count)
            if first < stop:
                with self._opened(path) as ntuple:
                    items = ntuple.column(name).items()
                starts = row_starts(items, count)
                flats.append(items.flat[starts[first] : starts[stop]])
                dimensions.append([np.broadcast_to(d, count)[first:stop] for d in items.dimensions])
            before += count
        return Items(
            np.concatenate(flats), tuple(map(np.concatenate, zip(*dimensions, strict=True)))
        )

    def _leaves(self, chain: Chain, folder: str, within: tuple[str, ...]) -> Iterator[str]:
        """The paths of its files, and its units."""
        if chain.name in within or len(within) == DEEPEST_CHAIN:
            raise InputError(f"the chain {chain.name} is a member of itself, or nested too deep")
        folder, known = chain.folder or folder, chains_of(self._paw)
        for member in chain.members:
            if inner := known.get(member.upper().removeprefix("//")):
                yield from self._leaves(inner, folder, (*within, chain.name))
            elif member.startswith("//"):
                yield member
            elif _FILE_SIGNS.search(member):
                yield self._paw.find_file(os.path.join(folder, os.path.expandvars(member)))
            else:
                cause = f"the member {member} of {chain.name} is no chain"
                raise InputError(f"{cause}; for a file of that name, write ./{member}")

    @contextlib.contextmanager
    def _opened(self, member: str) -> Iterator[Ntuple]:
        store = self._paw.store
        if member.startswith("//"):
            top, levels = store.locate(member)
            directory = Directory(top, levels + self._directory.levels)
            yield self._checked(store.find(self.identifier, str(directory), keep=False), member)
        else:
            store.prepare_access(member)
            with HbookFile(member) as file:
                yield self._checked(file.read(self.identifier, self._directory.inner), member)

    def _checked(self, stored: Stored, member: str) -> Ntuple:
        if not isinstance(stored, Ntuple):
            raise InputError(f"{member}: {self.identifier} is a histogram, not an ntuple")
        return stored
