"""The commands that concern only a screen, a terminal or HIGZ's store of pictures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from minuit_shell.paw.kuip.arguments import command

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_SETTINGS = (
    "STYLE PANEL NEWPANEL TIMING PROMPT BREAK COLUMNS RECORDING HOST_EDITOR HOST_PAGER "
    "HOST_PRINTER HOST_PSVIEWER HOST_SHELL RECALL_STYLE FILECASE ROOT VISIBILITY"
)
_COSMETIC = (
    *(f"KUIP/SET_SHOW/{name}" for name in _SETTINGS.split()),
    *("KUIP/WAIT", "KUIP/IDLE", "KUIP/LAST", "MACRO/TRACE", "GRAPHICS/WORKSTATION"),
    *("PICTURE/DELETE", "PICTURE/SWITCH"),
)
_NOT_DRAWN = (
    *(f"PICTURE/{name}" for name in ("FILE", "LIST", "SCRATCH", "MODIFY", "MERGE", "LOAD")),
    *("PICTURE/IZOUT", "PICTURE/IZIN", "PICTURE/IZPICT", "HISTOGRAM/SET/SCALE_FACTOR_2D"),
)


def ignore(paw: Paw) -> None:
    """Accepted, and has no effect."""


def left_out(paw: Paw) -> None:
    """Not carried out, and a note says so."""
    paw.note("minuit-shell does not have this command, so the pictures are made without it")


command(*_COSMETIC)(ignore)
command(*_NOT_DRAWN)(left_out)
