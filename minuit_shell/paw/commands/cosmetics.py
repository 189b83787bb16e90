"""The commands that only ever changed the looks of a picture or of the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.arguments import IMPLEMENTED, command

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_SETTINGS = (
    "STYLE PANEL NEWPANEL TIMING PROMPT BREAK COLUMNS RECORDING HOST_EDITOR HOST_PAGER "
    "HOST_PRINTER HOST_PSVIEWER HOST_SHELL RECALL_STYLE FILECASE"
)
_COSMETIC = (
    *(f"KUIP/SET_SHOW/{name}" for name in _SETTINGS.split()),
    *("KUIP/WAIT", "KUIP/IDLE", "MACRO/TRACE"),
    *("GRAPHICS/", "PICTURE/", "OBSOLETE/GRAPHICS/", "HISTOGRAM/SET/SCALE_FACTOR_2D"),
    *("FUNCTION/POINTS", "FUNCTION/RANGE", "FUNCTION/ANGLE"),
)
_ASKING_FOR_THE_MOUSE = {"GRAPHICS/MISC/LOCATE", "GRAPHICS/MISC/VLOCATE", "GRAPHICS/MISC/HMOVE"}


def ignore(paw: Paw) -> None:
    """Accepted, and has no effect."""


def left_out(paw: Paw) -> None:
    """Accepted, but left out of the picture."""
    if paw.canvas.destination:
        paw.note("this is left out of the picture")


# A command that another module declares keeps that meaning, whichever is imported first.
for _path in tree.ENTRIES.keys() - IMPLEMENTED.keys() - _ASKING_FOR_THE_MOUSE:
    if _path.startswith(_COSMETIC):
        command(_path)(left_out if "/PRIMITIVES/" in _path else ignore)
