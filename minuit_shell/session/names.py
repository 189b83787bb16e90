"""The parameters' names, kept so that finding one takes no search."""

from __future__ import annotations

import bisect
from collections.abc import Mapping
from typing import Any


class Names(dict[int, str]):
    """Names by parameter number. Change them only by setting and deleting items."""

    def __init__(self, names: Mapping[int, str] | None = None) -> None:
        self._numbers: dict[str, list[int]] = {}  # by spelling, without case or outer blanks
        self._frozen: Names | None = None
        for number, name in names.items() if names else ():
            self[number] = name

    def __setitem__(self, number: int, name: str) -> None:
        if number in self:
            self._numbers[_spelling(self[number])].remove(number)
        dict.__setitem__(self, number, name)
        bisect.insort(self._numbers.setdefault(_spelling(name), []), number)
        self._frozen = None

    def __delitem__(self, number: int) -> None:
        self._numbers[_spelling(self.pop(number))].remove(number)
        self._frozen = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Names, (dict(self),)

    def alike(self, name: str) -> list[int]:
        """The parameters of that name, in any case."""
        return self._numbers.get(_spelling(name), []).copy()

    def exactly(self, name: str) -> list[int]:
        alike = self.alike(name)
        return alike and [number for number in alike if self[number] == name]

    def frozen(self) -> Names:
        """A copy in order of number, for readers to share until the next change."""
        if self._frozen is None:
            self._frozen = Names(dict(sorted(self.items())))
        return self._frozen


def _spelling(name: str) -> str:
    return name.strip().lower()
