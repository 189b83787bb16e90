"""LOAD: replacing the fit by a saved one, wholly or not at all."""

import contextlib
from collections.abc import Iterator

from minuit_shell.errors import InputError, Place
from minuit_shell.fcn.function import Definition
from minuit_shell.interpreter.parsing import command_in
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.source import Source
from minuit_shell.plots.gallery import Gallery
from minuit_shell.session.savefile import finish_loading, finish_model, is_marked, read_whole
from minuit_shell.session.session import FitSession

_SAVED_COMMANDS = {
    *("SET TITLE", "PARAMETERS", "FIX", "CONSTRAIN", "DATA", "SELECT", "MODEL"),
    *("SET ERRORDEF", "SET STRATEGY", "SET EPSMACHINE", "SET COVARIANCE"),
}


def load_fit(session: FitSession, path: str) -> bool:
    """False if the data of a saved model have changed since."""
    lines = list(read_whole(path))
    commands = _commands_in(lines)
    is_ours, calls = bool(lines) and is_marked(lines[0]), session.nfcn
    try:
        with session.runner.wholly_or_not_at_all(), unheard(session):
            session.clear()
            session.title = None
            if "MODEL" in commands:
                session.runner.use(Definition())
            if is_ours:  # an old file says nothing of the precision
                session.controls.reset_precision()
            shell = Shell(session, Gallery(session), None, None, strict=True)
            shell.loading = True
            shell.run(Source(iter(lines), path))
            if not (session.table.names or is_ours):
                raise InputError(f"{path} defines no parameter, so it is no SAVE file")
            finish_loading(session.runner, lines)
            is_unchanged = finish_model(session.runner, lines)
    except InputError as error:  # nothing is lost, so it need not end a batch run
        raise InputError(error.cause, error.place) from None
    session.controls.set_calls(calls)
    return is_unchanged


def _commands_in(lines: list[Place]) -> set[str]:
    names, is_title = set(), False
    for line in lines:
        found = None if is_title else command_in(line.text)
        if found and found.name not in _SAVED_COMMANDS:
            raise InputError(f"no SAVE file holds {found.name}; run this one with SET INPUT", line)
        is_title = bool(found and found.name == "SET TITLE" and len(line.text.split()) <= 2)
        names |= {found.name} if found else set()
    return names


@contextlib.contextmanager
def unheard(session: FitSession) -> Iterator[None]:
    """Print nothing: printing a matrix would recompute the errors that have just been read."""
    listeners, printing = session.messages.listeners, session.messages.printing
    level, warnings = printing.level, printing.warnings
    session.messages.listeners, printing.level, printing.warnings = [], -1, True
    try:
        yield
    finally:
        session.messages.listeners, printing.level, printing.warnings = listeners, level, warnings
