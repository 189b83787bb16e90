"""What Tab offers at the PAW prompt, and the usage shown below it."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.arguments import IMPLEMENTED, description_of
from minuit_shell.repl.completion import Offer

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_FILE_PARAMETERS = ("FNAME", "MNAME", "FILE", "OUTPUT", "DIRECTORY", "FUNC", "UFUNC", "UROUT")
_MOST_FILES = 500


def complete(text: str, paw: Paw) -> list[Offer]:
    """The ways to go on from `text`, the line up to the cursor."""
    *finished, word = re.split(r"\s+", text.rpartition(";")[2].lstrip())
    entry = tree.find(finished[0]) if finished else None
    if not finished or (entry and entry.path in ("KUIP/HELP", "KUIP/USAGE")):
        return list(_commands(word))
    if entry is None or not entry.parameters:
        return []
    parameter = entry.parameters[min(len(finished), len(entry.parameters)) - 1]
    if parameter in _FILE_PARAMETERS:
        paths = sorted(glob.glob(glob.escape(word) + "*"))[:_MOST_FILES]
        return [Offer(path + os.sep * os.path.isdir(path), len(word)) for path in paths]
    if parameter.startswith("ID"):
        known = {str(number): stored.title for number, stored in paw.store.memory.items()}
    else:
        word = re.split(r"\W", word)[-1]
        known = {name.lower(): paw.vectors.declaration(name) for name in paw.vectors.listed}
    return [Offer(k, len(word), note) for k, note in known.items() if k.startswith(word.lower())]


def usage_line(text: str) -> str:
    words = text.rpartition(";")[2].split()
    entry = tree.find(words[0]) if words else None
    return entry.usage if entry else "HELP lists the commands, Tab completes, Ctrl-D leaves."


def _commands(word: str) -> Iterator[Offer]:
    for entry in tree.starting_with(word):
        if entry.path in IMPLEMENTED:
            yield Offer(entry.path.lower(), len(word), description_of(entry).partition("\n")[0])
    if word and "/" not in word:
        menus = dict.fromkeys(path.lower().partition("/")[0] for path in IMPLEMENTED)
        yield from (Offer(f"{m}/", len(word)) for m in menus if m.startswith(word.lower()))
