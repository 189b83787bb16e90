"""Cracking a line into fields, and reading Fortran numbers."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from minuit_shell.language.text import plain

_QUOTED = r"""'(?:[^']|'')*'|"[^"]*\""""
_FIELD = re.compile(rf"""(?P<quoted>{_QUOTED})|(?P<comma>,)|(?P<comment>[#!].*)|[^\s,#!]+""")
_NUMBER = re.compile(r"([-+]?)(\d*)(?:\.(\d*))?(?:[ED]([-+]?\d+)|([-+]\d+))?", re.I | re.A)
_NOT_FINITE = re.compile(r"[-+]?(?:inf|infinity|nan)", re.I | re.A)
_EXACTLY = " # exactly "
_TRAILING_COMMENT = re.compile(rf"""(?:^|(?<=\s))(?:{_QUOTED}|(?P<comment>[#!]))""")


class Field(NamedTuple):
    text: str
    column: int
    quoted: bool = False

    @property
    def starts_like_number(self) -> bool:
        """An empty field, as between two commas, is the number 0."""
        return not self.quoted and self.text[:1] in "+-.0123456789"

    @property
    def is_lone_sign(self) -> bool:
        """Fortran reads it as 0, though in "- 5" that is hardly what was meant."""
        return not self.quoted and self.text in ("+", "-", ".")


def crack(text: str, start: int = 0) -> list[Field]:
    return list(fields_in(text, start))


def fields_in(text: str, start: int = 0) -> Iterator[Field]:
    """Split at blanks or commas, up to any comment. Each surplus comma gives an empty field."""
    separated = True
    for match in _FIELD.finditer(text, start):
        if match["comment"]:
            break
        if match["comma"]:
            if separated:
                yield Field("", match.start())
        elif match["quoted"]:
            yield Field(unquote(match[0]), match.start(), quoted=True)
        else:
            yield Field(match[0], match.start())
        separated = bool(match["comma"])


def read_number(text: str, implied_decimals: int = 0) -> float | None:
    """As Fortran reads it: blanks are ignored, nothing is 0, and 1D3 and 1+3 are 1000."""
    text = "".join(text.split())
    match = _NUMBER.fullmatch(text)
    if match is None:
        return float(text) if _NOT_FINITE.fullmatch(text) else None
    sign, whole, decimals, lettered, bare = match.groups()
    exponent = lettered or bare or "0"
    if len(exponent) > 10 or ((lettered or bare) and not (whole or decimals)):
        return None
    power = int(exponent) - (implied_decimals if decimals is None else 0)
    return float(f"{sign}0{whole}.{decimals or ''}e{power}")


def is_number(text: str) -> bool:
    return read_number(text) is not None


def splits_number(left: str, right: str) -> bool:
    """Whether the border between two fixed fields falls inside what reads as one number."""
    if not (left[-1:].strip() and right[:1].strip()):
        return False
    if right[0] in "+-" and left[-1] not in "eEdD":  # a sign begins the next number
        return False
    return is_number(left.split()[-1] + right.split()[0].partition(",")[0])


def quote(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def unquote(text: str) -> str:
    """Remove the quotes round a text, if it has them."""
    if not re.fullmatch(_QUOTED, text):
        return text
    return text[1:-1].replace("''", "'") if text[0] == "'" else text[1:-1]


def file_name(text: str) -> str:
    """A path as the user wrote it, with or without quotes."""
    return os.path.expanduser(unquote(text.strip()))


def without_comment(text: str) -> str:
    """Free text, such as a file name, up to a # or ! that begins a word."""
    marks = (match for match in _TRAILING_COMMENT.finditer(text) if match["comment"])
    return (text[: mark.start()] if (mark := next(marks, None)) else text).strip()


def is_silent_comment(text: str) -> bool:
    return text.lstrip().startswith(("#", "!"))


def is_classic_comment(text: str) -> bool:
    """Old files mark comments as Fortran does, although MINUIT had none."""
    start = text.lstrip()
    return start.startswith("*") or start[:2].rstrip() in ("C", "c")


def is_filler(text: str) -> bool:
    """Whether a line holds nothing to act on."""
    return not text.strip() or is_silent_comment(text)


def is_gap(text: str) -> bool:
    """Whether a line is blank or a comment of either kind."""
    return is_filler(text) or is_classic_comment(text)


def as_field(text: str) -> tuple[str, str]:
    """Any text in quotes, as far as a line can hold it; and if need be, a comment that is exact."""
    if (shown := _readable(text)) == text:
        return quote(text), ""
    import json

    return quote(shown), _EXACTLY + json.dumps(text).replace("#", "\\u0023")


def exact_text(shown: str, line: str) -> str:
    """What `as_field` was given, unless the text in quotes has been edited since."""
    if _EXACTLY not in line:
        return shown
    import json

    with contextlib.suppress(ValueError):
        exact, _ = json.JSONDecoder().raw_decode(line.rpartition(_EXACTLY)[2])
        if isinstance(exact, str) and _readable(exact).strip() == shown.strip():
            return exact
    return shown


def _readable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in plain(text)).strip()
