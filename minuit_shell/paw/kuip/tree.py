"""Finding the command that an abbreviation stands for."""

import functools
from typing import NamedTuple

from minuit_shell.errors import did_you_mean
from minuit_shell.paw.kuip.menus import MENUS
from minuit_shell.paw.problems import PawError

_OPTION_NAMES = ("CHOPT", "OPTION", "OPT")


class Entry(NamedTuple):
    """A command of PAW, whether or not it runs here."""

    path: str
    parameters: tuple[str, ...]
    mandatory: int
    option: int  # the position of the parameter that -letters stands for, or -1
    usage: str


def _entry(menu: str, declaration: str) -> Entry:
    name, *parameters = (word.strip("[]") for word in declaration.split())
    mandatory = len(declaration.partition("[")[0].split()) - 1
    option = next((at for at, word in enumerate(parameters) if word in _OPTION_NAMES), -1)
    return Entry(f"{menu}/{name}", tuple(parameters), mandatory, option, f"{menu}/{declaration}")


ENTRIES = {
    entry.path: entry
    for menu, declarations in MENUS.items()
    for entry in (_entry(menu, declaration) for declaration in declarations.split(", "))
}
_LEVELS = [(entry, entry.path.split("/")) for entry in ENTRIES.values()]


def starting_with(typed: str) -> list[Entry]:
    """The commands whose last levels each begin with the corresponding part of `typed`."""
    parts = typed.upper().removeprefix("/").split("/")
    return [
        entry
        for entry, levels in _LEVELS
        if levels[-1].startswith(parts[-1])
        and (len(levels) == len(parts) if typed.startswith("/") else len(levels) >= len(parts))
        and all(map(str.startswith, reversed(levels), reversed(parts)))
    ]


def _candidates(typed: str) -> list[Entry]:
    matches, last = starting_with(typed), "/" + typed.upper().rpartition("/")[2]
    return [] if last == "/" else [e for e in matches if e.path.endswith(last)] or matches


@functools.lru_cache(maxsize=1024)
def find(typed: str) -> Entry | None:
    """The one command that is meant: a full name beats a prefix, then the shallowest wins."""
    candidates = _candidates(typed)
    least = min((entry.path.count("/") for entry in candidates), default=0)
    shallowest = [entry for entry in candidates if entry.path.count("/") == least]
    return shallowest[0] if len(shallowest) == 1 else None


def resolve(typed: str) -> Entry:
    if entry := find(typed):
        return entry
    if paths := [entry.path for entry in _candidates(typed)]:
        raise PawError(
            f"{typed} is ambiguous: it may be {' or '.join(paths[:6])}",
            f" *** Ambiguous command {typed}. Possible commands are :",
            "",
            *(f" /{path}" for path in paths),
            "",
        )
    depth = typed.count("/") + 1
    hint = did_you_mean(typed, ("/".join(levels[-depth:]) for _, levels in _LEVELS))
    raise PawError(f"unknown command {typed[:80]}{hint}", f" *** Unknown command: {typed}")
