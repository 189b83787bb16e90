"""Source text as a list of lines, each of which knows where the user wrote it."""

import os
import re
from collections.abc import Iterable, Iterator

from minuit_shell import capacity
from minuit_shell.errors import InputError, Place
from minuit_shell.language.text import read_file

CARD_WIDTH = 72

_INCLUDE = re.compile(r"""\s*#?\s*include\s*(['"])(.+?)\1\s*(!.*|/\*.*)?""", re.IGNORECASE)
_CARD_NUMBER = re.compile(r"  [\w ][\w .-]{1,7}|..[\w ]{5}\d{3}")  # from column 71 on


def with_includes(lines: Iterable[Place]) -> list[Place]:
    """Put included files in place, so that the cache and the messages know about them."""
    listing = []
    for line in _expanded(lines, depth=0):
        listing.append(line)
        if len(listing) > capacity.SOURCE_LINES:
            raise InputError(f"the Fortran is longer than {capacity.SOURCE_LINES} lines", line)
    return listing


def _expanded(lines: Iterable[Place], depth: int) -> Iterator[Place]:
    for line in lines:
        path = _included_file(line)
        if path is None:
            yield line
        elif depth == capacity.INCLUDE_DEPTH:
            raise InputError(f"INCLUDE files can be nested only {depth} deep", line)
        else:
            yield from _expanded(read_file(path), depth + 1)


def _included_file(line: Place) -> str | None:
    """A file that is not there is left for the compiler to miss: an #ifdef may hide the line."""
    found = _INCLUDE.fullmatch(without_card_number(line.text))
    if not found:
        return None
    paths = (os.path.join(os.path.dirname(line.file), found[2]), found[2])
    return next((path for path in paths if os.path.isfile(path)), None)


def without_card_number(text: str) -> str:
    """Drop columns 73 to 80 if they number the card. Anything else there is a long statement."""
    text = text.rstrip()
    return text[:CARD_WIDTH] if _CARD_NUMBER.fullmatch(text[CARD_WIDTH - 2 :]) else text
