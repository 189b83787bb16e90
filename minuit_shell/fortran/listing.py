"""Source text as a list of lines, each of which knows where the user wrote it."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence

from minuit_shell import capacity
from minuit_shell.errors import InputError, Place
from minuit_shell.language.text import read_file

CARD_WIDTH = 72

# Old code counts on variables that start at zero and keep their values between calls.
_FIXED_FORM_FLAGS = ("-O2", "-fno-automatic", "-fd-lines-as-comments", "-ffixed-line-length-none")
_FREE_FORM_FLAGS = ("-O2", "-ffree-line-length-none")
_INCLUDE = re.compile(r"""\s*#?\s*include\s*(['"])(.+?)\1\s*(!.*|/\*.*)?""", re.IGNORECASE)
_CARD_NUMBER = re.compile(r"  [\w ][\w .-]{1,7}|..[\w ]{5}\d{3}")  # from column 71 on


def source_of(path: str, folders: Sequence[str] = ()) -> tuple[list[Place], str, list[str]]:
    """The lines of a file for gfortran, the suffix to compile them under, and the flags."""
    suffix = os.path.splitext(path)[1]
    lines = with_includes(read_file(path), folders)
    if not lines:
        raise InputError(f"{path} is empty")
    preprocessing = ["-cpp"] if suffix.isupper() or suffix == ".fpp" else []
    if suffix[-1].isdigit() and not suffix.endswith("77"):
        return lines, ".f90", [*_FREE_FORM_FLAGS, *preprocessing]
    # A string that runs on to the next card takes in the blanks up to column 72.
    cards = [line._replace(text=without_card_number(line.text).ljust(CARD_WIDTH)) for line in lines]
    return cards, ".f", [*_FIXED_FORM_FLAGS, *preprocessing]


def with_includes(lines: Iterable[Place], folders: Sequence[str] = ()) -> list[Place]:
    """Put included files in place, so that the cache and the messages know about them."""
    listing = []
    for line in _expanded(lines, folders, depth=0):
        listing.append(line)
        if len(listing) > capacity.SOURCE_LINES:
            raise InputError(f"the Fortran is longer than {capacity.SOURCE_LINES} lines", line)
    return listing


def _expanded(lines: Iterable[Place], folders: Sequence[str], depth: int) -> Iterator[Place]:
    for line in lines:
        path = _included_file(line, folders)
        if path is None:
            yield line
        elif depth == capacity.INCLUDE_DEPTH:
            raise InputError(f"INCLUDE files can be nested only {depth} deep", line)
        else:
            yield from _expanded(read_file(path), folders, depth + 1)


def is_include(line: Place) -> bool:
    return bool(re.match(r"""\s*#?\s*include\s*['"<]""", line.text, re.IGNORECASE))


def _included_file(line: Place, folders: Sequence[str]) -> str | None:
    """A file that is not there is left for the compiler to miss: an #ifdef may hide the line."""
    found = _INCLUDE.fullmatch(without_card_number(line.text))
    if not found:
        return None
    on_vms = re.sub(r"/(no)?list$", "", found[2].lower())  # where names had no case
    places = (os.path.dirname(line.file), *folders, "")
    paths = (os.path.join(at, name) for name in (found[2], on_vms, on_vms.upper()) for at in places)
    return next((path for path in paths if os.path.isfile(path)), None)


def without_card_number(text: str) -> str:
    """Drop columns 73 to 80 if they number the card. Anything else there is a long statement."""
    text = text.rstrip()
    return text[:CARD_WIDTH] if _CARD_NUMBER.fullmatch(text[CARD_WIDTH - 2 :]) else text
