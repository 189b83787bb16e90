"""Values of a classic FCN through shared memory, since a pipe costs more than a cheap FCN does.

The worker waits in a loop of relay.f90 for rows of points in a mailbox. Whenever the answer is
late, or the FCN has printed something, that loop is ended, and the pipes tell what happened.
"""

import ctypes
import select
import sys
from pathlib import Path

import numpy as np

from minuit_shell import capacity
from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.fortran.compiler import build_own
from minuit_shell.fortran.library import NUMBERS, Library
from minuit_shell.fortran.process import Process
from minuit_shell.hbook.axis import singles

_WORKER = 2
_ROWS = 16  # at most, in one trip
_ROOM = 8 * capacity.PARAMETER_NUMBER + capacity.SPARE_BYTES  # for the box, GIN, X and each row
_LONGEST_PAUSE = 4096  # calls


class _Mailbox(ctypes.Structure):
    """The start of that of relay.f90."""

    _fields_ = (
        ("f", ctypes.c_int64 * _ROWS),
        ("unset_f", ctypes.c_int64),
        *((name, ctypes.c_int) for name in ("asked", "answered", "is_served", "is_quick")),
        ("outputs", ctypes.c_int * 2 * 2),
    )


class UnsetError(Exception):
    """The last call that was answered has not set F."""


def relay_library() -> Library | None:
    """None where there is no compiler, or the system lacks what the relay uses."""
    try:
        text = Path(__file__).with_name("relay.f90").read_text(encoding="utf-8")
        return build_own(text) if sys.platform == "linux" else None
    except InputError:
        return None


class Relay:
    def __init__(
        self,
        own: Library,
        process: Process,
        fcn: tuple[Library, str, str | None],  # with the symbols of the FCN and of FUTIL
        types: tuple[str, str],  # of F and X
        unset_f: bytes,
    ) -> None:
        process.open(own, shared=True)
        self._process, self._fcn = process, fcn
        memory = process.mapped((3 + _ROWS) * _ROOM)
        self._box = box = _Mailbox.from_buffer(memory)
        self._address = ctypes.byref(box)
        self._rows = ctypes.byref(ctypes.c_char.from_buffer(memory, 3 * _ROOM))
        box.unset_f = int.from_bytes(unset_f, sys.byteorder)
        for entry, file in zip(box.outputs, process.output_pipes, strict=True):
            entry[:] = file, int(np.array([select.POLLIN, 0], np.int16).view(np.int32)[0])
        f: Array = np.ndarray(_ROWS, NUMBERS[types[0]], memory, strides=8)
        self._first_of_f = [f[:count] for count in range(_ROWS + 1)]
        self._is_double = types[1] == "real8"
        self._routines = ctypes.PyDLL(own.path)
        self._ask = self._routines.minuit_ask
        self._is_serving = False
        # After a call that needed the pipes, ever more calls take them: it may be the FCN's habit.
        self._pause, self._next_pause = 0, 1

    @property
    def is_quick(self) -> bool:
        """Whether the latest calls took so little time that a round trip counts beside them."""
        return self._is_serving and self._box.is_quick

    def values(self, npar: int, points: Array, count: int) -> Array:
        """At as many of the points as it gets to, in order; valid until the next call."""
        if count > _ROWS or not (self._is_serving or self._start()):
            return self._first_of_f[0]
        rows = (points if self._is_double else singles(points)).tobytes()
        try:
            if self._ask(self._address, npar, count, len(rows) // count, rows, self._rows):
                return self._first_of_f[count]
            self._settle()
        except KeyboardInterrupt:
            self.stop(is_interrupted=True)
            raise
        if self.answered and self._box.f[self.answered - 1] == self._box.unset_f:
            raise UnsetError
        return self._first_of_f[self.answered]

    @property
    def answered(self) -> int:
        """How many of the latest rows."""
        return int(self._box.answered)

    def stop(self, *, is_interrupted: bool = False) -> None:
        """This must come before any other request to the worker."""
        if self._is_serving:
            self._is_serving = False
            self._routines.minuit_wake(self._address, _WORKER)
            if is_interrupted:
                self._process.finish_or_kill()
            else:
                self._process.answer()

    def _settle(self) -> None:
        """Let the pipes take over."""
        if self._box.is_served:
            self._pause = self._next_pause
            self._next_pause = min(4 * self._pause, _LONGEST_PAUSE)
        self.stop()

    def _start(self) -> bool:
        self._pause -= 1
        if self._pause < 0:
            library, symbol, utility = self._fcn
            self._routines.minuit_begin(self._address)
            arguments = [(0,), symbol, (_ROOM,), (2 * _ROOM,), (3 * _ROOM,), utility]
            self._process.order("call", library, "minuit_serve_", arguments, "void")
            self._is_serving = True
        return self._is_serving
