"""Our end of the worker process: requests go in; replies, output and last words come back."""

import codecs
import contextlib
import marshal
import os
import select
import subprocess
import sys
import tempfile
import time
import weakref
from collections.abc import Iterator
from typing import IO, Any

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.files import reason_of
from minuit_shell.fortran import worker
from minuit_shell.fortran.endings import Halt, halt_of, load_failure
from minuit_shell.fortran.library import Library

_CHUNK = 1 << 20  # more than a pipe holds, so that one read empties it
_READ_AHEAD = 80  # bytes that the Fortran library may have fetched and not yet used


class Process:
    """A worker. Once it is no longer `alive`, its state is gone and a new one is needed."""

    def __init__(self) -> None:
        self._muted = False
        self.cards_read = 0  # bytes of them, in the last call
        self._library = Library("")  # the one asked last, for messages
        try:
            self._start()
        except OSError as error:
            raise InputError(f"cannot start a process for Fortran: {reason_of(error)}") from None
        assert self._child.stdout is not None
        assert self._child.stderr is not None
        self._output, self._errors = self._child.stdout.fileno(), self._child.stderr.fileno()
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._received, self._said = bytearray(), bytearray()
        self._watch = select.poll()
        for descriptor in (self._replies.fileno(), self._output, self._errors):
            self._watch.register(descriptor, select.POLLIN)
        self._owner = os.getpid()
        files: list[IO[bytes]] = [self._requests, self._replies, self._cards]
        self.close = weakref.finalize(self, _dismiss, self._child, self._owner, files)

    def _start(self) -> None:
        self._cards = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115  (_dismiss closes these)
        (their_requests, requests), (replies, their_replies) = os.pipe(), os.pipe()
        self._requests, self._replies = open(requests, "wb"), open(replies, "rb", 0)  # noqa: SIM115
        theirs = (their_requests, their_replies, self._cards.fileno())
        numbers = map(str, (*theirs, capacity.SPARE_BYTES))
        try:
            self._child = subprocess.Popen(
                [sys.executable, "-I", "-S", worker.__file__, *numbers],
                stdin=None if os.isatty(0) else subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=theirs,
                env=os.environ | {"GFORTRAN_ERROR_BACKTRACE": "n"},
            )
        finally:
            os.close(their_requests)
            os.close(their_replies)

    @property
    def alive(self) -> bool:
        return self.close.alive and self._owner == os.getpid()

    def open(self, library: Library, shared: bool = False) -> None:
        if reason := self.ask("open", library, shared):
            raise load_failure(reason, library)

    def deal(self, cards: bytes) -> None:
        """Fill the file that `call_with_cards` reads."""
        os.ftruncate(self._cards.fileno(), 0)
        os.pwrite(self._cards.fileno(), cards, 0)
        self._cards.seek(0)

    @contextlib.contextmanager
    def muted(self) -> Iterator[None]:
        self._muted = True
        try:
            yield
        finally:
            self._muted = False

    def ask(self, method: str, library: Library, *arguments: object) -> Any:
        """Run a method of `worker.Host`. Raises `Halt` if the worker ends instead of answering."""
        self._library = library
        request = worker.packed((method, library.path, *arguments))
        try:
            with contextlib.suppress(BrokenPipeError):  # it has ended: the reply will show how
                self._requests.write(request)
                self._requests.flush()
            return self._reply()
        except KeyboardInterrupt:
            self._finish_or_kill()
            raise
        except OSError:  # its output has nowhere to go
            self._kill()
            raise

    def _reply(self, deadline: float | None = None) -> Any:
        received, start = self._received, worker.LENGTH_BYTES
        while len(received) < start + int.from_bytes(received[:start], "little"):
            if deadline is not None and time.monotonic() > deadline:
                raise TimeoutError
            if not self._receive(None if deadline is None else 50):
                raise self._halt()
        reply = marshal.loads(received[start:])
        received.clear()
        self.cards_read = self._cards.tell()
        if self._said:
            self._relay(self._said.decode(errors="replace"), sys.stderr)
            self._said.clear()
        return reply

    def _receive(self, milliseconds: int | None) -> bool:
        """Take what has arrived. False once the worker has hung up."""
        connected = True
        for descriptor, _ in self._watch.poll(milliseconds):
            data = os.read(descriptor, _CHUNK)
            if not data:
                self._watch.unregister(descriptor)
                connected &= descriptor != self._replies.fileno()
            elif descriptor == self._output:
                self._relay(self._decoder.decode(data), sys.stdout)
            else:
                (self._said if descriptor == self._errors else self._received).extend(data)
        return connected

    def _relay(self, text: str, stream: IO[str] | None) -> None:
        if stream is not None and not self._muted:
            stream.write(text)
            stream.flush()

    def _halt(self) -> Halt:
        status = self._child.wait()
        self._receive(0)
        self.cards_read = max(self._cards.tell() - _READ_AHEAD, 0)
        self.close()
        return halt_of(status, self._said.decode(errors="replace"), self._library)

    def _finish_or_kill(self) -> None:
        """A call that ends soon keeps the routine's data; one that hangs must not hold us up."""
        try:
            self._reply(time.monotonic() + capacity.PATIENCE)
        except (OSError, ValueError, EOFError, Halt, KeyboardInterrupt):
            self._kill()

    def _kill(self) -> None:
        self._child.kill()
        self.close()


def _dismiss(child: subprocess.Popen[bytes], owner: int, files: list[IO[bytes]]) -> None:
    """Let the worker close the user's files. A fork of ours must leave it alone."""
    if os.getpid() != owner:
        return
    with contextlib.suppress(OSError):
        files[0].write(bytes(worker.LENGTH_BYTES))
        files[0].flush()
    try:
        child.communicate(timeout=capacity.PATIENCE)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()
    for file in files:
        with contextlib.suppress(OSError):
            file.close()
