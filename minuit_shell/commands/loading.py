"""LOAD: replacing the fit by a saved one, wholly or not at all."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from minuit_shell.commands.declaration import Argument, Group, Kind
from minuit_shell.commands.parsing import command_in
from minuit_shell.commands.registry import command
from minuit_shell.commands.savefile import internal_values, is_marked, read_whole
from minuit_shell.commands.shell import Shell
from minuit_shell.commands.storage import locate
from minuit_shell.engine.arithmetic import Precision
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.objective import Flag
from minuit_shell.errors import InputError, Place
from minuit_shell.language.fields import file_name
from minuit_shell.language.source import Source
from minuit_shell.plots.gallery import Gallery
from minuit_shell.printout.tables import Table, parameter_table
from minuit_shell.session.fitting import FitSession

_SAVED_COMMANDS = {
    *("SET TITLE", "PARAMETERS", "FIX", "CONSTRAIN"),
    *("SET ERRORDEF", "SET STRATEGY", "SET EPSMACHINE", "SET COVARIANCE"),
}


@command("LOAd", Argument("file", Kind.PATH), group=Group.STORAGE, example="LOAD fit.sav")
def load(shell: Shell, name: str) -> None:
    """Replace the fit by the one in a SAVE file or a checkpoint.

    The FCN stays. SAVE files of MINUIT 96.03 load too. If the file is cut off or faulty, nothing
    changes.
    """
    if not name:
        raise InputError("LOAD needs a file name, as in LOAD fit.sav")
    session = shell.session
    load_fit(session, locate(shell, file_name(name)))
    if session.table.names and not session.function.is_missing:
        with _unheard(session), shell.lending_input():
            session.call(Flag.EVALUATE)
    session.fit.stamp("LOAD")
    if shell.level >= 0:
        shell.paper.write_all(parameter_table(session, Table.LIMITS))


def load_fit(session: FitSession, path: str) -> None:
    lines = list(read_whole(path))
    _check_commands(lines)
    before, calls = session.snapshot(), session.nfcn
    try:
        with _unheard(session):
            session.clear()
            session.title = None
            if lines and is_marked(lines[0]):  # an old file says nothing of the precision
                session.fit.precision = Precision()
            Shell(session, Gallery(session), None, None, strict=True).run(Source(iter(lines), path))
        if not session.table.names and not (lines and is_marked(lines[0])):
            raise InputError(f"{path} defines no parameter, so it is no SAVE file")
        if (
            session.covariance is not None
            and not session.fit.matrix.diagonal().all()
            and not is_marked(lines[0])
        ):
            raise InputError("this SAVE file is cut off: its matrix is not complete", lines[-1])
        _restore_internal_values(session.fit, lines)
    except BaseException as error:
        session.return_to(before)
        if isinstance(error, InputError):  # nothing is lost, so it need not end a batch run
            raise InputError(error.cause, error.place) from None
        raise
    finally:
        session.fit.objective.calls = calls


def _check_commands(lines: list[Place]) -> None:
    is_title = False
    for line in lines:
        found = None if is_title else command_in(line.text)
        if found and found.name not in _SAVED_COMMANDS:
            raise InputError(f"no SAVE file holds {found.name}; run this one with SET INPUT", line)
        is_title = bool(found and found.name == "SET TITLE" and len(line.text.split()) <= 2)


@contextlib.contextmanager
def _unheard(session: FitSession) -> Iterator[None]:
    """Print nothing: printing a matrix would recompute the errors that have just been read."""
    listeners, printing = session.listeners, session.printing
    level, warnings = printing.level, printing.warnings
    session.listeners, printing.level, printing.warnings = [], -1, True
    try:
        yield
    finally:
        session.listeners, printing.level, printing.warnings = listeners, level, warnings


def _restore_internal_values(fit: Fit, lines: list[Place]) -> None:
    """Undo the step off a limit that a definition takes, unless the card has been edited."""
    for card, internal in internal_values(lines):
        variable = fit.find(card.number)
        if variable and abs(variable.bounds.external(internal) - card.value) <= 1e-6 * card.step:
            variable.internal = internal
            fit.set_value(variable, card.value)
    fit.complete()
