"""Our end of the worker process: requests go in; replies, output and last words come back."""

import codecs
import contextlib
import marshal
import mmap
import os
import select
import subprocess
import sys
import tempfile
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

from numpy.typing import NDArray

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.files import reason_of
from minuit_shell.fortran import worker
from minuit_shell.fortran.compiler import check_platform
from minuit_shell.fortran.endings import Halt, halt_of, load_failure
from minuit_shell.fortran.library import Library

_CHUNK = 1 << 20  # more than a pipe holds, so that one read empties it
_ALIGNMENT = 64
_READ_AHEAD = 80  # bytes that the Fortran library may have fetched and not yet used


class Process:
    """A worker. Once it is no longer `alive`, its state is gone and a new one is needed."""

    def __init__(self) -> None:
        check_platform()
        # Runs a hosted routine, and returns its value and what is to be written where.
        self.on_call: Callable[..., tuple[float, list[tuple[int, bytes]]]] | None = None
        self._shared_bytes = 0  # that calls in progress use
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
        files: list[IO[bytes]] = [self._requests, self._replies, self._cards, self._shared]
        self.close = weakref.finalize(self, _dismiss, self._child, self._owner, files)

    def _start(self) -> None:
        self._cards = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115  (_dismiss closes these)
        self._shared = _file_in_memory()
        (their_requests, requests), (replies, their_replies) = os.pipe(), os.pipe()
        self._requests, self._replies = open(requests, "wb"), open(replies, "rb", 0)  # noqa: SIM115
        theirs = (their_requests, their_replies, self._cards.fileno(), self._shared.fileno())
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

    @property
    def output_pipes(self) -> tuple[int, int]:
        return self._output, self._errors

    def mapped(self, size: int) -> mmap.mmap:
        """The start of the file that the worker maps, for good."""
        os.ftruncate(self._shared.fileno(), size)
        self._shared_bytes = size
        return mmap.mmap(self._shared.fileno(), size)

    @contextlib.contextmanager
    def sharing(
        self, inputs: Sequence[NDArray[Any]], outputs: Sequence[NDArray[Any]]
    ) -> Iterator[list[tuple[int]]]:
        """Large arrays as arguments, through a file that the worker maps."""
        file, starts = self._shared.fileno(), [self._shared_bytes]
        for array in (*inputs, *outputs):
            starts.append(starts[-1] + (array.nbytes // _ALIGNMENT + 1) * _ALIGNMENT)
        if os.fstat(file).st_size < starts[-1]:
            os.ftruncate(file, 2 * starts[-1])
        for array, start in zip(inputs, starts, strict=False):
            os.pwrite(file, array.ravel().view("u1").data, start)
        self._shared_bytes = starts[-1]
        try:
            yield [(start,) for start in starts[:-1]]
        finally:
            self._shared_bytes = starts[0]
        for array, start in zip(outputs, starts[len(inputs) :], strict=False):
            os.preadv(file, [array.data], start)

    @contextlib.contextmanager
    def muted(self) -> Iterator[None]:
        self._muted = True
        try:
            yield
        finally:
            self._muted = False

    def ask(self, method: str, library: Library, *arguments: object) -> Any:
        """Run a method of `worker.Host`. Raises `Halt` if the worker ends instead of answering."""
        self.order(method, library, *arguments)
        return self.answer()

    def request(self, *request: object) -> Any:
        """The same, for a method that concerns no library."""
        self._send(request)
        return self.answer()

    def order(self, method: str, library: Library, *arguments: object) -> None:
        """The first half of `ask`."""
        self._library = library
        self._send((method, library.path, *arguments))

    def answer(self) -> Any:
        try:
            return self._reply()
        except KeyboardInterrupt:
            self.finish_or_kill()
            raise
        except OSError:  # its output has nowhere to go
            self._kill()
            raise

    def _send(self, request: tuple[object, ...]) -> None:
        if not self.alive:  # a command that a routine ran has ended it
            raise Halt(f"the Fortran of {self._library.name} cannot go on after that failure")
        try:
            self._requests.write(worker.packed(request))
            self._requests.flush()
        except BrokenPipeError:  # it has ended: the reply will show how
            pass
        except KeyboardInterrupt:
            self.finish_or_kill()
            raise

    def _reply(self, deadline: float | None = None) -> Any:
        while (message := self._message(deadline))[0] == worker.CALL:
            assert self.on_call is not None
            library = self._library
            try:
                outcome = self.on_call(*message[1:])
            except BaseException:  # there is no way to unwind the Fortran
                self._kill()
                raise
            self._library = library
            self._send((worker.RESUME, *outcome))
        return message[1]

    def _message(self, deadline: float | None) -> Any:
        received, start = self._received, worker.LENGTH_BYTES
        while len(received) < start + int.from_bytes(received[:start], "little"):
            if deadline is not None and time.monotonic() > deadline:
                raise TimeoutError
            if not self._receive(None if deadline is None else 50):
                raise self._halt()
        reply = marshal.loads(memoryview(received)[start:])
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

    def finish_or_kill(self) -> None:
        """A call that ends soon keeps the routine's data; one that hangs must not hold us up."""
        try:
            if self.alive:
                self._reply(time.monotonic() + capacity.PATIENCE)
        except (OSError, ValueError, EOFError, Halt, KeyboardInterrupt):
            self._kill()

    def _kill(self) -> None:
        self._child.kill()
        self.close()


def _file_in_memory() -> IO[bytes]:
    if hasattr(os, "memfd_create"):
        return open(os.memfd_create("minuit-shell"), "r+b", 0)
    return tempfile.TemporaryFile(buffering=0)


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
