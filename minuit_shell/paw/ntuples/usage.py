"""What a Fortran function touches, as far as its text shows. In doubt it is taken to touch more."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from minuit_shell.paw.ntuples.commons import Member

if TYPE_CHECKING:
    from minuit_shell.fortran.routines import Routine

RANDOM_STREAM = "random numbers"

_ROW_BLOCKS = ("pawidn", "pawchn", "pawchc", "pawcr4", "pawcr8", "pawc32")
_DECLARATION = re.compile(r"(common|real|integer|logical|character|doubleprecision|dimension)[^=]*")
_COMMON = re.compile(r"(?:common|(?=/))(?:/(\w*)/)?([^/]*)")
_ASSIGNED = re.compile(r"(?:^|\))(\w+)(?=(?:\([^=]*\))?=)")
_CALLED = re.compile(r"(?:^|\))call(\w+)")
_READING_ONE_WORD = ("hfill", "hf1", "hf2", "hf1e", "hbook1", "hbook2", "hbprof", "hbarx")
_STREAMS = {
    RANDOM_STREAM: re.compile(r"(rndm[12]?|rannor|ranlux|ranmar|rnorml)\("),
    "rows of ntuples": re.compile(r"callhfnt?\("),
    "input and output": re.compile(r"(?:^|\))(print|write\(|read[(*\d])"),
}


class Usage(NamedTuple):
    """Of what outlasts a call: vectors, COMMON blocks and streams."""

    reads: frozenset[str] = frozenset()
    changes: frozenset[str] = frozenset()

    def disturbs(self, other: Usage) -> bool:
        return bool(self.changes & (other.reads | other.changes))


def usage_of(routines: Iterable[Routine]) -> Usage:
    """Vectors go by their names in capitals."""
    reads, changes = set[str](), set[str]()
    for routine in routines:
        holders = {vector.name: vector.name.upper() for vector in routine.vectors}
        for block, names in _common_blocks(routine).items():
            if block not in _ROW_BLOCKS:
                holders |= dict.fromkeys(_words(re.sub(r"\(.*?\)", "", names)), f"/{block}/")
        reads.update(holders.values())
        for statement in routine.statements[1:]:
            code = statement.code
            is_passing = _passes_addresses(code) or _STREAMS["input and output"].search(code)
            targets = _words(code) if is_passing else _ASSIGNED.findall(code)
            changes.update(holders[name] for name in targets if name in holders)
            changes.update(stream for stream, sign in _STREAMS.items() if sign.search(code))
    return Usage(frozenset(reads), frozenset(changes))


def columns_used(routines: Sequence[Routine], blocks: Mapping[str, list[Member]]) -> list[Member]:
    """Those that the routines name, or all if they may reach one through another's address."""
    everything = [m for members in blocks.values() for m in members if m.column is not None]
    own = {name for routine in routines for name in routine.names}
    columns = {member.name for member in everything}
    named: set[str] = set()
    for routine in routines:
        for block, names in _common_blocks(routine).items():
            if block in _ROW_BLOCKS and not _is_declared_alike(
                names, blocks.get(block.upper(), [])
            ):
                return everything
        for statement in routine.statements[1:]:
            code = statement.code
            if _DECLARATION.fullmatch(code):
                continue
            words = {*_words(statement.text.upper()), *_words(code.upper())}
            is_passing = _passes_addresses(code) or any(f"{name}(" in code for name in own)
            if (is_passing and words & columns) or words & {"HFNT", "HFNTB", "OBS"}:
                return everything
            named |= words
    return [member for member in everything if member.name in named]


def has_idle_argument(routine: Routine) -> bool:
    """Whether it takes one and never looks at it, as the XDUMMY of older skeletons."""
    dummy = re.search(r"\((\w+)\)$", routine.statements[0].code)
    body = (s for s in routine.statements[1:] if not _DECLARATION.fullmatch(s.code))
    return bool(dummy and not any(dummy[1] in statement.code for statement in body))


def assigned_names(routines: Iterable[Routine]) -> set[str]:
    codes = (statement.code for routine in routines for statement in routine.statements)
    return {name.upper() for code in codes for name in _ASSIGNED.findall(code)}


def _is_declared_alike(names: str, members: Sequence[Member]) -> bool:
    return f"{names},".upper() == "".join(f"{member.with_bounds}," for member in members)


def _passes_addresses(code: str) -> bool:
    is_call = any(name not in _READING_ONE_WORD for name in _CALLED.findall(code))
    return is_call or code.startswith("equivalence") or bool(re.search(r"\bv(dot|mod|sum)\(", code))


def _common_blocks(routine: Routine) -> dict[str, str]:
    """The list of each block, as the routine writes it."""
    lists: dict[str, list[str]] = {}
    for statement in routine.statements:
        if statement.code.startswith("common") and "=" not in statement.code:
            for block, names in _COMMON.findall(statement.code):
                lists.setdefault(block, []).append(names.strip(","))
    return {block: ",".join(parts) for block, parts in lists.items()}


def _words(text: str) -> Iterator[str]:
    return (found[0] for found in re.finditer(r"[^\W\d][\w$]*", text))
