"""What is remembered of the ntuples that commands have made."""

from __future__ import annotations

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary, WeakSet

from minuit_shell.hbook import Ntuple
from minuit_shell.hbook.store import Directory

if TYPE_CHECKING:
    from minuit_shell.paw.workspace import Workspace


class Bookings:
    def __init__(self, paw: Workspace) -> None:
        self._store = paw.store
        self.directories: WeakKeyDictionary[Ntuple, Directory] = WeakKeyDictionary()  # of files
        self.duplicates: WeakSet[Ntuple] = WeakSet()

    def duplicates_of(self, ntuple: Ntuple) -> list[int]:
        """The identifiers of those into which HFNT can copy one of its rows."""
        return [
            identifier
            for identifier, stored in self._store.memory.items()
            if isinstance(stored, Ntuple) and stored in self.duplicates
            if stored.layout == "column" and stored.keys() == ntuple.keys()
        ]
