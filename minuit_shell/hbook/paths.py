"""The names of directories, and paths between them."""

from __future__ import annotations

import re
from typing import NamedTuple

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.hbook.directories import ALPHABET, NAME_LENGTH

MEMORY = "PAWC"


class Directory(NamedTuple):
    top: str = MEMORY  # or LUNn, or a name that HROPEN or CHAIN gave
    levels: tuple[str, ...] = ()

    @property
    def inner(self) -> str:
        return "/" + "/".join(self.levels)

    @property
    def is_in_memory(self) -> bool:
        return self.top == MEMORY

    @property
    def parent(self) -> Directory:
        return Directory(self.top, self.levels[:-1])

    def follow(self, path: str) -> Directory:
        """Where //TOP/A, A/B or \\ leads from here, whether or not that exists."""
        top, levels = self
        steps = re.findall(r"\\|[^/\\]+", path.strip().upper())
        if path.strip().startswith("//") and steps:
            top, levels = steps.pop(0), ()
        for step in steps:
            levels = levels[:-1] if step in ("\\", "..") else (*levels, step[:NAME_LENGTH].strip())
        return Directory(top, levels)

    def holds(self, other: Directory) -> bool:
        """Whether the other is this directory, or lies below it."""
        return (other.top, other.levels[: len(self.levels)]) == self

    def check_new(self) -> None:
        """Raise InputError unless a directory of this name could be made."""
        name = self.levels[-1] if self.levels else ""
        if not name or not (self.is_in_memory or set(name) <= set(ALPHABET)):
            raise InputError(f"{self} cannot be the name of a new directory")
        if len(self.levels) > capacity.DIRECTORY_DEPTH:
            raise InputError(f"directories nest at most {capacity.DIRECTORY_DEPTH} deep")

    def __str__(self) -> str:
        return "/".join([f"//{self.top}", *self.levels])
