"""The life of one of our worker processes.

It leads a process group of its own, so Ctrl-C reaches only the session, which decides its fate.
Its standard output and error are files, which catch what compiled code prints as well.
"""

import contextlib
import ctypes
import fcntl
import gc
import os
import pickle
import signal
import sys
import threading
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from minuit_shell.errors import InputError
from minuit_shell.fcn.function import UserFunction
from minuit_shell.workers.calls import Outcome, Printed, Share, make_calls
from minuit_shell.workers.parcel import Parcel, unpack

is_worker = False  # whether this process is one
_LIBC = ctypes.CDLL(None)


class Load(NamedTuple):
    """The order to load an FCN, in the same surroundings as in the session. It gets no reply."""

    parcel: Parcel
    folder: str
    path: list[str]
    arguments: list[str]


def serve(channel: int, lifeline: int) -> None:
    """Answer each Share with its outcomes, or with an InputError, until the orders end."""
    global is_worker
    is_worker = True
    gc.freeze()  # the session waits for our exit, which would search all numpy for garbage
    gc.enable()  # it was off for the imports, which make none
    for descriptor in (channel, lifeline):
        os.set_inheritable(descriptor, False)
    _die_with_session(lifeline)
    loaded: UserFunction | InputError = InputError("a worker was given no FCN")
    # The channel stays open to the last, since its closing tells the session that all is over.
    with (
        open(channel, "rb", closefd=False) as incoming,
        open(channel, "wb", closefd=False) as outgoing,
    ):
        for order in _read_orders(incoming):
            if isinstance(order, Load):
                loaded = _load(order)
                _take_printed()  # the session has printed the same, when it loaded the module
            else:
                pickle.dump(_answer(loaded, order), outgoing)
                outgoing.flush()


def _read_orders(incoming: BinaryIO) -> Iterator[Load | Share]:
    with contextlib.suppress(EOFError):
        while True:
            yield pickle.load(incoming)


def _load(order: Load) -> UserFunction | InputError:
    sys.path[:], sys.argv[:] = order.path, order.arguments
    with contextlib.suppress(OSError):
        os.chdir(order.folder)
    try:
        return unpack(order.parcel)
    except InputError as error:
        return error


def _answer(loaded: UserFunction | InputError, share: Share) -> list[Outcome] | InputError:
    if isinstance(loaded, InputError):
        return loaded
    try:
        return make_calls(loaded, share, _take_printed)
    except InputError as error:
        return error


def _take_printed() -> Printed:
    sys.stdout.flush()
    sys.stderr.flush()
    _LIBC.fflush(None)
    return _take_text(1), _take_text(2)


def _take_text(descriptor: int) -> str:
    """Empty a file to which a worker prints."""
    size = os.lseek(descriptor, 0, os.SEEK_CUR)
    if not size:
        return ""
    text = os.pread(descriptor, size, 0).decode(errors="replace")
    os.ftruncate(descriptor, 0)
    os.lseek(descriptor, 0, os.SEEK_SET)
    return text


def _die_with_session(lifeline: int) -> None:
    """Nothing is written to this pipe. It closes when the session ends, even by kill -9."""

    def wait_and_die() -> None:
        os.read(lifeline, 1)
        os.killpg(os.getpid(), signal.SIGKILL)

    # The thread cannot run while compiled code holds the interpreter's lock. So the kernel is
    # also asked to send the group SIGIO, which on Linux is fatal.
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    threading.Thread(target=wait_and_die, daemon=True).start()
