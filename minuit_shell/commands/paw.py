"""The way from MINUIT's commands into PAW's."""

from __future__ import annotations

from collections.abc import Callable
from weakref import WeakKeyDictionary

from minuit_shell.commands.declaration import Argument, Echo, Kind
from minuit_shell.commands.registry import command
from minuit_shell.commands.shell import Shell
from minuit_shell.errors import InputError

# PAW is built on this layer, so whoever offers it to a shell leaves its entrance here.
ENTRANCES: WeakKeyDictionary[Shell, Callable[[str], None]] = WeakKeyDictionary()


@command(
    "PAW", Argument("command", Kind.TEXT, "all lines up to EXIT"), example="PAW", echo=Echo.NONE
)
def paw(shell: Shell, text: str) -> None:
    """Run one PAW command, or take PAW commands until EXIT.

    Vectors and histograms are kept from one use to the next. A PAW fit replaces the FCN and the
    parameters, so that MINUIT's commands can then go on with it.
    """
    if shell not in ENTRANCES:
        raise InputError("PAW commands are available from the minuit-shell command only")
    ENTRANCES[shell](text)
