"""An HBOOK file that can be changed."""

import contextlib
from collections.abc import Iterator
from typing import Self

from minuit_shell.errors import InputError
from minuit_shell.hbook.file import HbookFile
from minuit_shell.hbook.histograms import Histogram
from minuit_shell.hbook.ntuples import Ntuple

_REFUSAL = "minuit-shell reads HBOOK files, but cannot write them"


def checked_name(name: str) -> str:
    return name.strip().upper()


class OutputFile(HbookFile):
    @classmethod
    def create(cls, path: str, top: str, record_words: int) -> Self:
        raise InputError(_REFUSAL)

    @classmethod
    def update(cls, path: str, top: str) -> Self:
        return cls(path)

    @contextlib.contextmanager
    def changing(self) -> Iterator[None]:
        yield

    def write(self, identifier: int, stored: Histogram | Ntuple, directory: str) -> int:
        raise InputError(_REFUSAL)

    def delete(self, identifier: int, directory: str, cycle: int | None) -> None:
        raise InputError(_REFUSAL)

    def make_directory(self, path: str) -> None:
        raise InputError(_REFUSAL)

    def delete_directory(self, path: str) -> None:
        raise InputError(_REFUSAL)
