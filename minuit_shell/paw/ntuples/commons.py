"""The COMMON blocks through which a Fortran function sees the present row."""

import itertools
import math
import re
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from minuit_shell.hbook import Ntuple
from minuit_shell.hbook.item_formats import ItemType
from minuit_shell.hbook.variables import Variable, variables_of
from minuit_shell.hbook.words import WORD_BYTES

TEXT_BYTES = 32  # of every text, whatever its column declares
FILE_NAME_BYTES = 128

_FORTRAN_NAME = re.compile(r"[A-Z][A-Z0-9_$]{0,62}")
_TYPE_NAMES = {ItemType.REAL: "REAL", ItemType.LOGICAL: "LOGICAL"}
_STATEMENT_WIDTH = 45  # of a list of names, so that a statement ends by column 72


class Member(NamedTuple):
    block: str
    name: str
    type: str
    item_words: int = 1
    shape: tuple[int, ...] = ()
    column: int | None = None  # its position in the ntuple, if it is one
    offset: int = 0  # words before it in its block

    @property
    def words(self) -> int:
        return self.item_words * math.prod(self.shape)

    @property
    def with_bounds(self) -> str:
        return f"{self.name}({','.join(map(str, self.shape))})" if self.shape else self.name


_OF_EVERY_NTUPLE = (
    Member("PAWIDN", "IDNEVT", "INTEGER"),
    Member("PAWIDN", "OBS", "REAL", shape=(13,)),
    Member("PAWCHN", "CHAIN", "LOGICAL"),
    Member("PAWCHN", "NCHEVT", "INTEGER"),
    Member("PAWCHN", "ICHEVT", "INTEGER"),
    Member("PAWCHC", "CFILE", f"CHARACTER*{FILE_NAME_BYTES}", FILE_NAME_BYTES // WORD_BYTES),
)


def blocks_of(ntuple: Ntuple) -> dict[str, list[Member]]:
    """What each block holds, in order. A name that is taken, or is no Fortran, is replaced."""
    columns = [_member(v, at, ntuple.layout == "row") for at, v in enumerate(variables_of(ntuple))]
    taken: set[str] = set()
    blocks: dict[str, list[Member]] = {}
    reserved = {column.name for column in columns}
    for number, member in enumerate((*_OF_EVERY_NTUPLE, *columns)):
        is_taken = member.name in (reserved if member.column is None else taken)
        if is_taken or not _FORTRAN_NAME.fullmatch(member.name):
            member = member._replace(name=f"PAW_VARIABLE_{number}")
        taken.add(member.name)
        earlier = blocks.setdefault(member.block, [])
        earlier.append(member._replace(offset=sum(m.offset + m.words for m in earlier[-1:])))
    return blocks


def declarations(ntuple: Ntuple) -> list[str]:
    """What UWFUNC writes, and INCLUDE ? stands for."""
    lines: list[str] = []
    for block, members in blocks_of(ntuple).items():
        for kind, alike in itertools.groupby(members, lambda member: member.type):
            lines += _statements(kind, [member.name for member in alike])
        lines += _statements(f"COMMON /{block}/", [member.with_bounds for member in members])
    return lines


def _member(variable: Variable, column: int, is_row_wise: bool) -> Member:
    name, form = variable.name.upper(), variable.format
    if form.type is ItemType.TEXT:
        block, kind, size = "PAWC32", f"CHARACTER*{TEXT_BYTES}", TEXT_BYTES
    else:
        block, kind, size = f"PAWCR{form.size}", _TYPE_NAMES.get(form.type, "INTEGER"), form.size
        kind += "" if size == WORD_BYTES else f"*{size}"
    block = "PAWIDN" if is_row_wise else block
    return Member(block, name, kind, size // WORD_BYTES, variable.shape, column)


def _statements(keyword: str, names: list[str]) -> Iterator[str]:
    for line in textwrap.wrap(", ".join(names), _STATEMENT_WIDTH, break_long_words=False):
        yield f"      {keyword} {line.removesuffix(',')}"
