"""One worker process, as the session sees it.

It is a fresh interpreter, as under multiprocessing's spawn. That module is not used, since it
would always run the user's main program again, and leave a process of its own to outlive ours.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.fcn.blas import THREAD_VARIABLES

if TYPE_CHECKING:  # these bring in numpy, which a head start must not wait for
    from minuit_shell.workers.calls import Outcome, Share
    from minuit_shell.workers.serving import Load

_PROGRAM = (
    "import gc, sys; gc.disable(); sys.path[:] = sys.argv[3:];"
    "from minuit_shell.workers.serving import serve; serve(*map(int, sys.argv[1:3]))"
)
_ENVIRONMENT = dict.fromkeys(THREAD_VARIABLES, "1") | {
    "PYTHONIOENCODING": "utf-8:replace",
    "GFORTRAN_UNBUFFERED_PRECONNECTED": "y",
}
_PATIENCE = 2.0  # seconds for a worker to end by itself
_LAST_WORDS = 2000  # bytes


_spares: list[Worker] = []


@contextlib.contextmanager
def head_start(count: int) -> Iterator[None]:
    """Launch workers before they are asked for, so that they import numpy while we do."""
    try:
        with contextlib.suppress(OSError):  # it will be reported when they are asked for
            _spares.extend(Worker() for _ in range(count))
        yield
    finally:
        while _spares:
            _spares.pop().kill()


def hire() -> Worker:
    return _spares.pop() if _spares else Worker()


class Worker:
    def __init__(self) -> None:
        self.has_answered = False
        with contextlib.ExitStack() as kept, contextlib.ExitStack() as handed_over:
            self._channel, far_end = socket.socketpair()
            kept.enter_context(self._channel).settimeout(None)
            handed_over.enter_context(far_end).settimeout(None)
            lifeline, held_end = os.pipe()
            kept.callback(os.close, held_end)
            handed_over.callback(os.close, lifeline)
            self._replies = kept.enter_context(self._channel.makefile("rb"))
            self._complaints = kept.enter_context(tempfile.TemporaryFile())
            descriptors = far_end.fileno(), lifeline
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, *map(str, (*descriptors, *sys.path))],
                stdin=subprocess.DEVNULL,
                stdout=handed_over.enter_context(tempfile.TemporaryFile()),
                stderr=self._complaints,
                pass_fds=descriptors,
                env=os.environ | _ENVIRONMENT,
                process_group=0,
            )
            self._files = kept.pop_all()

    def fileno(self) -> int:
        return self._channel.fileno()

    def send(self, order: Load | Share) -> None:
        with contextlib.suppress(ConnectionError):  # its death shows when a reply is due
            self._channel.sendall(pickle.dumps(order))

    def receive(self) -> list[Outcome] | None:
        """The outcomes of the share that was sent, or None if the worker has died."""
        try:
            reply: list[Outcome] | InputError = pickle.load(self._replies)
        except (EOFError, ConnectionError, pickle.UnpicklingError):
            return None
        if isinstance(reply, InputError):
            raise reply
        self.has_answered = True
        return reply

    def examine(self) -> tuple[str, str]:
        """How a dead worker ended, and the last that it wrote to standard error."""
        try:
            status = self._process.wait(_PATIENCE)
            manner = f"exit status {status}" if status >= 0 else str(signal.strsignal(-status))
        except subprocess.TimeoutExpired:
            manner = "its connection was closed"
        self._complaints.seek(0)
        return manner, self._complaints.read()[-_LAST_WORDS:].decode(errors="replace").rstrip()

    def dismiss(self) -> None:
        """Ask it to end as a program does, flushing any files of the FCN's."""
        with contextlib.suppress(OSError):
            self._channel.shutdown(socket.SHUT_WR)

    def await_end(self) -> None:
        with contextlib.suppress(OSError):
            self._channel.settimeout(_PATIENCE)
            self._channel.recv(1)

    def kill(self) -> None:
        """End it, and any programs that the FCN has started."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._files.close()
