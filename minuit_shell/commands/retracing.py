"""The commands that go back over a run: UNDO, JOURNAL, and the two that a journal replays with."""

from __future__ import annotations

import os
from typing import Any

from minuit_shell.commands.blocks import run_file
from minuit_shell.commands.declaration import Argument, Echo, Group, Kind
from minuit_shell.commands.inputs import FatalInputError
from minuit_shell.commands.journal import Reference
from minuit_shell.commands.registry import command
from minuit_shell.commands.savefile import read_whole
from minuit_shell.commands.shell import Shell
from minuit_shell.commands.storage import destination, locate
from minuit_shell.errors import InputError
from minuit_shell.files import write_atomically
from minuit_shell.language.fields import file_name
from minuit_shell.language.source import Expect, Source
from minuit_shell.session.state import SessionState


@command("UNDo", Argument("steps", Kind.WHOLE, "1"), undoable=False)
def undo(shell: Shell, steps: int) -> None:
    """Take back the last command that changed the fit or a setting.

    It can be repeated. The parameters, the errors, the FCN and the count of calls are as they
    were. Files that were written stay.
    """
    known = len(shell.recorder.steps)
    if steps < 0 or 0 < known < steps:
        raise InputError(f"UNDO can take back 1 to {known} steps", shell.call.place_of(0))
    for _ in range(steps or 1):
        text = shell.recorder.steps.take_back()
        if shell.level >= 0:
            shell.paper.write(f" UNDONE: {text[:70]}")


@command(
    "JOUrnal",
    Argument("file", Kind.PATH),
    group=Group.STORAGE,
    example="JOURNAL today.mnc",
    journalled=False,
    check_destination=destination,
)
def journal(shell: Shell, name: str) -> None:
    """Write the commands so far as a command file that reproduces the run.

    It begins with the FCN and the files that were run. A refused command becomes a comment, and
    an interrupted one stops at the same call. The file replaces any of that name.
    """
    path = destination(shell, name)
    if not path:
        raise InputError("JOURNAL needs a file name, as in JOURNAL today.mnc")
    write_atomically(path, shell.recorder.journal.text_for(path))
    if shell.level >= 0:
        shell.paper.write(f" JOURNAL WRITTEN TO {path}")
    for changed in shell.recorder.journal.changed_files():
        shell.note(f"{changed} has changed since it was first read, so a replay may differ")


@command(
    "RUN", Argument("file", Kind.PATH), group=Group.STORAGE, example="RUN fit.mnc", undoable=False
)
def run(shell: Shell, name: str) -> None:
    """Run a command file, with its title and cards, as the command line would.

    A STOP in it ends only that file. SET INPUT, by contrast, reads on as if its lines were typed.
    """
    if not name:
        raise InputError("RUN needs a file name, as in RUN fit.mnc")
    path = locate(shell, file_name(name))
    if shell.is_reading(path):
        raise InputError(f"{path} is being read already, so it would run itself")
    source = Source(read_whole(path), path)
    shell.recorder.journal.restate(shell.call.line, Reference("RUN", os.path.abspath(path)))
    interactive, shell.interactive = shell.interactive, False
    try:
        run_file(shell, source)
    except FatalInputError as error:
        raise InputError(error.cause, error.place) from None
    finally:
        shell.interactive = interactive


@command(
    "INTERrupt",
    Argument("calls", Kind.WHOLE),
    example="INTERRUPT 500",
    echo=Echo.VERBATIM,
    undoable=False,
)
def interrupt(shell: Shell, calls: int) -> None:
    """Stop the next command, as Ctrl-C would, once the FCN has had this many calls in all.

    The run goes on from the best point so far. A journal replays an interruption with this.
    """
    if calls <= 0:
        raise InputError("INTERRUPT needs a number of calls", shell.call.place_of(0))
    session, depth = shell.session, shell.inputs.depth
    wire = _Tripwire(session, calls)
    session.listeners.append(wire.lay)
    try:
        while line := shell.read(Expect.COMMAND):
            wire.lay(None)
            if shell.run_line(line):
                shell.inputs.current.push_back(line)  # an ending, for our caller to act on
            if shell.inputs.depth <= depth:
                break
    except _Tripped:
        shell.inputs.unwind(depth)
        shell.note(f"interrupted at call {session.nfcn}")
    finally:
        session.listeners.remove(wire.lay)
        wire.remove()


class _Tripped(KeyboardInterrupt):
    pass


class _Tripwire:
    """Stands in for the objective's function, and hands on each use until the count is reached."""

    def __init__(self, session: SessionState, calls: int) -> None:
        self._session = session
        self._objective: Any = session.fit.objective
        self._calls = calls

    def lay(self, _event: object) -> None:
        """Done at every event, since the command may load another FCN."""
        if self._objective.function is self._session.function:
            self._objective.function = self

    def remove(self) -> None:
        if self._objective.function is self:
            self._objective.function = self._session.function

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._session.function, name)
        if callable(found) and self._objective.calls >= self._calls:
            raise _Tripped
        return found
