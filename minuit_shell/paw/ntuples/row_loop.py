"""The Fortran that moves each row into the COMMON blocks, and calls a function for it.

Its arguments are these arrays, under names that no user's routine will have:

    m_facts       the number of rows, those before the table, CHAIN, NCHEVT and CFILE
    m_at          where each piece of m_words begins
    m_words       the rows' positions, then a piece for each column; before that of an array,
                  one with the number of its words in each row
    m_aN, m_bN    the items of argument N, and where those of each row begin
    m_results     the function's values
    m_after       as m_words, for the columns that the function changes
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from minuit_shell.hbook.words import WORD_BYTES
from minuit_shell.paw.ntuples.commons import FILE_NAME_BYTES, TEXT_BYTES, Member

FORTRAN_TYPES = {
    "real4": "real",
    "real8": "double precision",
    "integer4": "integer",
    "logical4": "logical",
    "character1": "character",
}


class RowLoop(NamedTuple):
    function: str
    result: str  # types, as in a prototype
    arguments: Sequence[str]
    blocks: Mapping[str, list[Member]]
    used: Sequence[Member]  # columns
    changed: Sequence[Member]
    duplicates: Sequence[int]  # the column-wise ntuples into which HFNT copies the row

    def lines(self) -> list[str]:
        return [f"      {line}" for line in (*self._heading(), *self._body(), "end")]

    def _heading(self) -> Iterator[str]:
        dummies = "".join(f"m_a{n}, m_b{n}, " for n in range(len(self.arguments)))
        yield f"subroutine minuit_rows(m_facts, m_at, m_words, {dummies}m_results, m_after)"
        yield "integer m_facts(*), m_at(0:*), m_words(*), m_after(*)"
        for n, kind in enumerate(self.arguments):
            if kind == "character1":  # as words, since no length comes with it
                yield f"integer m_a{n}({TEXT_BYTES // WORD_BYTES},*)"
            else:
                yield f"{FORTRAN_TYPES[kind]} m_a{n}(*)"
            yield f"integer m_b{n}(*)"
        yield f"{FORTRAN_TYPES[self.result]} m_results(*), {self.function}"
        yield f"external {self.function}"
        for block, members in self.blocks.items():
            yield f"common /{block}/ m_{block}({sum(member.words for member in members)})"

    def _body(self) -> Iterator[str]:
        for identifier in self.duplicates:
            for member in self.used:
                yield f"call minuit_bind({identifier}, '{member.name}', {_word(member, '1')})"
        yield "m_PAWCHN(1:2) = m_facts(3:4)"
        yield f"m_PAWCHC = m_facts(5:{4 + FILE_NAME_BYTES // WORD_BYTES})"
        yield "do m_row = 1, m_facts(1)"
        yield "m_PAWCHN(3) = m_words(m_row) + 1"
        yield "m_PAWIDN(1) = m_PAWCHN(3) + m_facts(2)"
        yield from self._moves(self.used, "{block} = m_words({piece})")
        actuals = ", ".join(_actual(n, kind) for n, kind in enumerate(self.arguments))
        yield f"m_results(m_row) = {self.function}({actuals})"
        yield from self._moves(self.changed, "m_after({piece}) = {block}")
        for member, piece, length in self._pieces():
            if member.shape or member.words > 1:
                yield f"m_at({piece}) = m_at({piece}) + {length}"
        yield "enddo"

    def _moves(self, members: Sequence[Member], assignment: str) -> Iterator[str]:
        for member, piece, length in self._pieces():
            if member in members and length == "1":
                yield assignment.format(block=_word(member, "1"), piece=f"m_at({piece}) + m_row")
            elif member in members:
                yield f"do m_k = 1, {length}"
                yield assignment.format(block=_word(member, "m_k"), piece=f"m_at({piece}) + m_k")
                yield "enddo"

    def _pieces(self) -> Iterator[tuple[Member, int, str]]:
        """Each column, the number of its piece, and its words in the present row."""
        piece = 0
        for member in self.used:
            piece += 2 if member.shape else 1
            varying = f"m_words(m_at({piece - 1}) + m_row)"
            yield member, piece, varying if member.shape else str(member.words)


def _word(member: Member, index: str) -> str:
    return f"m_{member.block}({member.offset} + {index})"


def _actual(number: int, kind: str) -> str:
    start = f"m_b{number}(m_row)"
    if kind == "character1":
        return f"transfer(m_a{number}(:,{start}), repeat(' ', {TEXT_BYTES}))"
    return f"m_a{number}({start})"
