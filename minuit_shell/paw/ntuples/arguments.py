"""The arguments that name an ntuple and its expressions: path/id.y%x, and the items of SCAN."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.hbook import Ntuple
from minuit_shell.paw.kuip.words import QUOTED, split_list, split_words, unquote_outside
from minuit_shell.paw.ntuples.chains import Source

if TYPE_CHECKING:
    from minuit_shell.paw.workspace import Workspace

_WITH_EXPRESSIONS = re.compile(r"((?:.*?[/\\])??[-+]?[0-9]+(?:[-+*][0-9]+)*(?:;[0-9]+)?)\.(.*)")
_BETWEEN_SIGNS = re.compile(rf"(?:{QUOTED}|[^%'])+")
_COLUMN_RANGE = re.compile(r"(\w*):(\w*)")


def read_source(
    paw: Workspace, argument: str, *, needs_expressions: bool = True
) -> tuple[Source, list[str]]:
    """The ntuple, and the expressions as they are typed."""
    text = unquote_outside(argument).strip()
    found = _WITH_EXPRESSIONS.fullmatch(text)
    pieces = _BETWEEN_SIGNS.findall(unquote_outside(found[2])) if found else []
    expressions = [unquote_outside(piece.strip()) for piece in pieces if piece.strip()]
    if needs_expressions and not expressions:
        wanted = "an ntuple and a formula, as in 10.x or 10.y%x"
        raise InputError(f"expected {wanted}, not {text[:80]}")
    return Source(paw, found[1] if found else text), expressions


def listed_formulas(text: str) -> list[str]:
    """Blanks, commas and % separate them, and quotes may enclose several."""
    plain = " ".join(map(unquote_outside, split_words(text)))
    words = (word for item in split_list(plain) for word in split_words(item))
    return [formula for word in words for formula in _BETWEEN_SIGNS.findall(word)]


def by_name(ntuple: Ntuple, expression: str) -> str:
    """A column may be given by its number, as in 10.2%1."""
    numbered = {str(number): name for number, name in enumerate(ntuple, start=1)}
    return numbered.get(expression, expression)


def scanned_items(ntuple: Ntuple, words: list[str]) -> list[str | int]:
    """Formulas, and the positions of the columns in ranges such as a:b."""
    items: list[str | int] = []
    for word in words or [":"]:
        if ends := _COLUMN_RANGE.fullmatch(word):
            first, last = (
                ntuple.position(name) if name else default
                for name, default in zip(ends.groups(), (0, len(ntuple.columns) - 1), strict=True)
            )
            if first > last and all(ends.groups()):
                raise InputError(f"in the ntuple, {ends[1]} comes after {ends[2]}")
            items += range(first, last + 1)
        else:
            items.append(word)
    return items
