"""Catching what the FCN prints in a process that is not ours, where other threads print too."""

import contextlib
import io
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any, TextIO, cast

from minuit_shell.fcn.blas import one_blas_thread
from minuit_shell.workers.calls import Printed

_lock = threading.Lock()
_sheets: dict[int, tuple[io.StringIO, io.StringIO]] = {}  # by thread
_changes = contextlib.ExitStack()  # to the whole process, undone when the last thread is done


class _Switch:
    """Stands in for a standard stream, and gives each capturing thread its own sheet."""

    def __init__(self, stream: TextIO, position: int) -> None:
        self._stream, self._position = stream, position

    def __getattr__(self, name: str) -> Any:
        sheets = _sheets.get(threading.get_ident())
        return getattr(sheets[self._position] if sheets else self._stream, name)


@contextlib.contextmanager
def capturing() -> Iterator[Callable[[], Printed]]:
    """Work as one of our own workers would. It gives a function that takes what was printed."""
    output, errors = io.StringIO(), io.StringIO()
    with _lock:
        if not _sheets:
            _changes.enter_context(one_blas_thread())
            _changes.enter_context(
                contextlib.redirect_stdout(cast("TextIO", _Switch(sys.stdout, 0)))
            )
            _changes.enter_context(
                contextlib.redirect_stderr(cast("TextIO", _Switch(sys.stderr, 1)))
            )
        _sheets[threading.get_ident()] = output, errors
    try:
        yield lambda: (_take(output), _take(errors))
    finally:
        with _lock:
            del _sheets[threading.get_ident()]
            if not _sheets:
                _changes.close()


def _take(sheet: io.StringIO) -> str:
    text = sheet.getvalue()
    sheet.seek(0)
    sheet.truncate()
    return text
