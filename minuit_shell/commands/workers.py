"""The commands that set and show the workers."""

from __future__ import annotations

from minuit_shell.commands.declaration import Argument, Kind
from minuit_shell.commands.registry import command
from minuit_shell.commands.shell import Shell


@command("SET WORkers", Argument("count", Kind.WHOLE), example="SET WORKERS 2")
def set_workers(shell: Shell, count: int) -> None:
    """Share the FCN's independent calls among this many processes.

    The results do not change. With 1, as at the start, the session makes every call itself.
    """
    shell.session.workers = count
    shell.session.executor = None


@command("SHOw WORkers")
def show_workers(shell: Shell) -> None:
    """Show how many processes share the FCN's calls."""
    session = shell.session
    if session.executor is not None:
        shell.paper.write(f" THE WORKERS ARE THOSE OF A {type(session.executor).__name__}")
    else:
        shell.paper.write(f" NUMBER OF WORKERS IS{session.workers:5d}")
    if session.obstacle_to_workers and (session.executor is not None or session.workers > 1):
        shell.paper.write(" THEY ARE NOT USED FOR THIS FCN.")
