"""The lines of COMIS, which keeps to no columns, as whole Fortran statements."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from minuit_shell.errors import InputError, Place
from minuit_shell.fortran.listing import without_card_number

_STRING = r"""'[^']*(?:'|$)|"[^"]*(?:"|$)"""
_LABEL = re.compile(r"\s*(\d{1,5}(?!\d))?\s*(.*)")
_LEFT_OF_COLUMN_SEVEN = re.compile(r" {0,4}\d* ?(?<!.{5})[abd-z]| {1,4}c", re.IGNORECASE)
_SURELY_CODE = re.compile(r"common\s*/\s*\w*\s*/|call\s+\w+\s*\(.*\)$", re.IGNORECASE)
_LIKELY_CODE = re.compile(
    r"call\s+\w+$|continue$|close\s*\(.*\)$|(character|complex)\s*\*\s*[\d(]"
    r"|(common|character|complex)\s+(function\s+)?\w+\s*([,(*]|$)"
    r"|\w+\s*(\([^=]*\))?\s*=(?!=)(?!.*\w\s+\w)\s*\S",  # an assignment, and no sentence
    re.IGNORECASE,
)
_OPERATOR_FIRST = re.compile(r"\s*([-+*/,)]|\.[a-z]+\.)", re.IGNORECASE)
_OPERATOR_LAST = re.compile(r"([-+*,=(]|=.*/|\.(and|or|not|eq|ne|[lg][te])\.)$", re.IGNORECASE)
_BARE_STAR = re.compile(r"(print|read)\s*\*$", re.IGNORECASE)


class Statement(NamedTuple):
    label: str
    text: str
    place: Place  # of its first line

    @property
    def code(self) -> str:
        """The text as Fortran sees it: in one case, with no blanks and nothing in its strings."""
        return re.sub(_STRING, "''", self.text).replace(" ", "").lower()

    def replacing(self, pattern: str, replacement: Callable[[str], str]) -> Statement:
        """Rewrite the matches that lie outside strings."""

        def rewrite(found: re.Match[str]) -> str:
            return found[0] if found[0][0] in "'\"" else replacement(found[0])

        text = re.sub(f"{_STRING}|{pattern}", rewrite, self.text, flags=re.IGNORECASE)
        return self._replace(text=text)

    @property
    def masked(self) -> str:
        """The text in lower case, with each string turned into as many quotes."""
        return re.sub(_STRING, lambda string: "'" * len(string[0]), self.text).lower()

    def as_card(self) -> Place:
        """In fixed form, on one line of any length."""
        return self.place._replace(text=f"{self.label:5} {self.text}")


def items_of(text: str) -> list[str]:
    """Split a list at the commas that are in no brackets and no string."""
    depth, cuts = 0, [-1]
    for found in re.finditer(rf"{_STRING}|[][(),]", text):
        depth += (found[0] in ("(", "[")) - (found[0] in (")", "]"))
        if found[0] == "," and depth == 0:
            cuts.append(found.start())
    return [text[a + 1 : b].strip() for a, b in zip(cuts, [*cuts[1:], len(text)], strict=True)]


def statements_of(lines: Sequence[Place]) -> list[Statement]:
    texts = [_untabbed(without_card_number(line.text)) for line in lines]
    keeps_columns = not any(_LEFT_OF_COLUMN_SEVEN.match(text) for text in texts)
    statements: list[Statement] = []
    for line, text in zip(lines, texts, strict=True):
        before = statements[-1].text if statements else ""
        is_awaited = before.endswith("&") and text[:1] != "*" and bool(_without_remark(text))
        if not is_awaited and _is_comment(text, keeps_columns):
            continue
        rest = _continuation(text, before)
        if rest is None:
            label, body = _LABEL.findall(_without_zero_mark(text))[0]
            statements.append(Statement(label, _without_remark(body), line))
        elif statements:
            joined = _without_remark(before.removesuffix("&") + rest)
            statements[-1] = statements[-1]._replace(text=joined)
        else:
            raise InputError("this continuation line has no statement to continue", line)
    return statements


def _untabbed(text: str) -> str:
    """A tab leads to column 7, or to column 6 if a lone digit follows as a continuation mark."""
    if marked := re.match(r"\t([1-9](?!\d*\s+(continue|format)).*)", text, re.IGNORECASE):
        text = " " * 5 + marked[1]
    elif labelled := re.match(r"([ \d]{0,5})\t(.*)", text):
        text = f"{labelled[1]:6}{labelled[2]}"
    return text.replace("\t", " ")


def _is_comment(text: str, keeps_columns: bool) -> bool:
    """A C in column 1 may also begin a statement, the more so if others ignore the columns."""
    if text[:1] in ("c", "C"):
        code = _without_remark(text)
        return not (_SURELY_CODE.match(code) or (not keeps_columns and _LIKELY_CODE.match(code)))
    in_column_six = text[:5].isspace() and text[5:6] not in ("", " ")
    return not text.strip() or (text.lstrip()[0] in "*!" and not _is_marked(text, in_column_six))


def _is_marked(text: str, in_column_six: bool) -> bool:
    """Whether a star or an exclamation mark in column 6 continues a statement."""
    return in_column_six and (text[5] == "*" or bool(_OPERATOR_FIRST.match(text[6:])))


def _continuation(text: str, before: str) -> str | None:
    """What a line adds to the statement before it, or None if it begins a new one."""
    body = text.lstrip()
    if before.endswith("&"):
        return body.removeprefix("&")
    if len(text) - len(body) != len("12345") or body[0] == "0":
        return body[1:] if body[0] in "&$+>" else None
    if not body[0].isalnum() or _is_unfinished(before) or _OPERATOR_FIRST.match(body[1:]):
        return body[1:]
    # A statement, or its label, may happen to start in column 6.
    begins = re.match(r"\d\d+\s+[a-z]|[a-z](\w|\s*[=(])", body, re.IGNORECASE)
    return None if begins else body[1:]


def _is_unfinished(text: str) -> bool:
    code = re.sub(r"""'[^']*'|"[^"]*\"""", "S", text)
    is_open = code.count("(") > code.count(")") or "'" in code or '"' in code
    return is_open or bool(_OPERATOR_LAST.search(code) and not _BARE_STAR.search(code))


def _without_zero_mark(text: str) -> str:
    """A zero in column 6 counts as a blank."""
    return re.sub(r"^([ \d]{4} )0", r"\1 ", text)


def _without_remark(text: str) -> str:
    remarks = (found for found in re.finditer(f"{_STRING}|!", text) if found[0] == "!")
    return text[: next((found.start() for found in remarks), len(text))].rstrip()
