"""The process in which compiled code runs, so that a STOP or a crash ends only this one.

It is started as a script, and needs nothing but the standard library. A message is its length,
then a marshalled value. A request names a method of `Host` and gives its arguments. The reply is
(`ANSWER`, its value). Before that may come (`CALL`, ...) for a hosted routine, and then requests
are served until one says `RESUME`.
"""

from __future__ import annotations

import _ctypes
import _thread
import ctypes
import marshal
import mmap
import os
import select
import signal
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

LENGTH_BYTES = 8
ANSWER, CALL, RESUME = "answer", "call", "resume"

# Memory to point at, a symbol to point at, a string's length, an offset in the shared file, or a
# FUTIL that does not exist.
Argument = bytes | str | int | tuple[int] | None

# What bridge.f90 calls: the routine's number, its words and their count, the generators' state,
# and where the answer goes. It returns 0, unless Fortran is to stop.
HostRoutine = ctypes.CFUNCTYPE(
    ctypes.c_int,
    *(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p),
    ctypes.POINTER(ctypes.c_double),
)

_RESULTS: dict[str, type[ctypes._SimpleCData[float]] | type[ctypes._SimpleCData[int]]] = {
    "real4": ctypes.c_float,
    "real8": ctypes.c_double,
    "integer4": ctypes.c_int,
    "logical4": ctypes.c_int,
}


def packed(message: object) -> bytes:
    data = marshal.dumps(message)  # type: ignore[arg-type]
    return len(data).to_bytes(LENGTH_BYTES, "little") + data


_probe: list[int] = []  # the two ends of a pipe


def poke(address: int, data: bytes) -> None:
    """Write to memory. Old code passes a constant for a number that it does not want back.

    Constants are read-only, so a number goes through the kernel, which refuses without a crash.
    """
    if not 0 < len(data) <= 8:
        ctypes.memmove(address, data, len(data))
        return
    if not _probe:
        _probe.extend(os.pipe())
    os.write(_probe[1], data)
    try:
        os.readv(_probe[0], [(ctypes.c_char * len(data)).from_address(address)])
    except OSError:
        os.read(_probe[0], len(data))


@ctypes.CFUNCTYPE(None)  # type: ignore[untyped-decorator]
def _no_utility() -> None:
    os.write(2, b"undefined symbol: futil")  # as the loader reports any other missing routine
    os._exit(127)


class Host:
    def __init__(self, requests: int, replies: int, cards: int, shared: int, spare_bytes: int):
        self._incoming, self._outgoing = open(requests, "rb"), open(replies, "wb")  # noqa: SIM115
        self._cards, self._shared = cards, shared
        self._maps: list[mmap.mmap] = []  # of the shared file. Calls in progress may use old ones
        self._deliver: Callable[[], object] | None = None
        self._spare_bytes = spare_bytes
        self._libraries: dict[str, ctypes.CDLL] = {}
        self._symbols: dict[tuple[str, str], ctypes._NamedFuncPointer] = {}
        self._system = ctypes.CDLL(None)
        self._system.dlopen.restype = ctypes.c_void_p
        self._system.dlerror.restype = ctypes.c_char_p

    def serve(self) -> Any:
        """Answer requests until told to resume. An empty one ends the process."""
        while length := int.from_bytes(self._incoming.read(LENGTH_BYTES), "little"):
            method, *arguments = marshal.loads(self._incoming.read(length))
            if method == RESUME:
                return arguments
            self._send(ANSWER, getattr(self, method)(*arguments))
        return self._system.exit(0)

    def _send(self, *message: object) -> None:
        self._outgoing.write(packed(message))
        self._outgoing.flush()

    def attach(self, path: str, state_bytes: int) -> None:
        """Have the stubs of this library call the shell."""

        def forward(number: int, words: int, count: int, state: int, answer: Any) -> int:
            self._send(
                CALL, number, self.peek(words, 8 * count), state, self.peek(state, state_bytes)
            )
            answer[0], changes = self.serve()
            for address, data in changes:
                poke(address, data)
            return 0

        self._forward = HostRoutine(forward)
        self._symbol(path, "minuit_attach")(self._forward)
        self._deliver = self._symbol(path, "minuit_deliver_")
        self._system["__cxa_atexit"](self._deliver, None, None)  # a STOP must not lose the fills

    def peek(self, address: int, size: int) -> bytes:
        return ctypes.string_at(address, size) if size else b""

    def enter(self, folder: str) -> None:
        if os.path.isdir(folder):
            os.chdir(folder)

    def addresses(self, path: str, names: Sequence[str]) -> dict[str, int | None]:
        return {n: ctypes.cast(self._symbol(path, n), ctypes.c_void_p).value for n in names}

    def open(self, path: str, shared: bool) -> str | None:
        """Load a library afresh, or say why not. ctypes alone would insist on every symbol."""
        if path in self._libraries:
            self._symbols.clear()
            _ctypes.dlclose(self._libraries.pop(path)._handle)
        mode = os.RTLD_LAZY | (os.RTLD_GLOBAL if shared else os.RTLD_LOCAL)
        handle = self._system.dlopen(os.fsencode(path), mode)
        if not handle:
            return os.fsdecode(self._system.dlerror())
        self._libraries[path] = ctypes.CDLL(path, handle=handle)
        return None

    def find(self, path: str, symbols: Sequence[str]) -> str | None:
        return next((name for name in symbols if hasattr(self._libraries[path], name)), None)

    def read(self, path: str, sizes: dict[str, int]) -> dict[str, bytes]:
        return {name: ctypes.string_at(self._symbol(path, name), n) for name, n in sizes.items()}

    def write(self, path: str, contents: dict[str, bytes]) -> None:
        for name, data in contents.items():
            ctypes.memmove(self._symbol(path, name), data, len(data))

    def call(
        self, path: str, name: str, arguments: Sequence[Argument], result: str
    ) -> tuple[float | None, list[bytes]]:
        """The routine's value, and what it left in the arguments that were memory."""
        routine = self._symbol(path, name)
        routine.restype = _RESULTS.get(result)
        passed: list[object] = []
        memory = []
        for argument in arguments:
            if isinstance(argument, bytes):
                buffer = ctypes.create_string_buffer(argument, len(argument) + self._spare_bytes)
                memory.append((buffer, len(argument)))
                passed.append(buffer)
            elif isinstance(argument, str):
                passed.append(self._symbol(path, argument))
            elif isinstance(argument, tuple):
                passed.append(self._in_shared_file(*argument))
            else:
                passed.append(_no_utility if argument is None else ctypes.c_size_t(argument))
        value = routine(*passed)
        if self._deliver:
            self._deliver()
        self._system.fflush(None)
        self._ask_runtime(path, "_gfortran_flush_i4", None)
        return value, [memoryview(buffer)[:size].tobytes() for buffer, size in memory]

    def call_sharing(
        self, path: str, contents: dict[str, bytes], sizes: dict[str, int], *call: Any
    ) -> tuple[tuple[float | None, list[bytes]], dict[str, bytes]]:
        """Write COMMON blocks, call, and read some back."""
        self.write(path, contents)
        return self.call(path, *call), self.read(path, sizes)

    def call_with_cards(
        self, path: str, name: str, arguments: Sequence[Argument], result: str
    ) -> tuple[float | None, list[bytes]]:
        """Call with the file of cards as unit 5, and leave that file just after the last read."""
        own = os.dup(0)
        os.dup2(self._cards, 0)
        outcome = self.call(path, name, arguments, result)
        # FTELL makes the Fortran library give back what it has read ahead.
        self._ask_runtime(path, "_gfortran_ftell", ctypes.byref(ctypes.c_int(5)))
        os.dup2(own, 0)
        os.close(own)
        return outcome

    def _in_shared_file(self, offset: int) -> object:
        size = os.fstat(self._shared).st_size
        if not self._maps or len(self._maps[-1]) < size:
            self._maps.append(mmap.mmap(self._shared, size))
        return ctypes.byref(ctypes.c_char.from_buffer(self._maps[-1], offset))

    def _symbol(self, path: str, name: str) -> ctypes._NamedFuncPointer:
        """From the library, or else from one that was opened as shared."""
        if (path, name) not in self._symbols:
            try:
                self._symbols[path, name] = self._libraries[path][name]
            except AttributeError:
                self._symbols[path, name] = self._system[name]
        return self._symbols[path, name]

    def _ask_runtime(self, path: str, name: str, argument: object) -> None:
        if routine := getattr(self._libraries[path], name, None):
            routine(argument)


def _end_when_orphaned(requests: int) -> None:
    """If the shell is killed, a routine that hangs must not run on for ever."""
    watch = select.poll()
    watch.register(requests, select.POLLHUP)
    watch.poll()
    time.sleep(1)  # a worker that is idle ends by itself, and closes its files
    os._exit(1)


def main(requests: int, replies: int, cards: int, shared: int, spare_bytes: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # what Ctrl-C means is for the shell to decide
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    for descriptor in (requests, replies, cards, shared):
        os.set_inheritable(descriptor, False)
    _thread.start_new_thread(_end_when_orphaned, (requests,))
    Host(requests, replies, cards, shared, spare_bytes).serve()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
