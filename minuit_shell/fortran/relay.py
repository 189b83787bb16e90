"""Values of a classic FCN through shared memory, since a pipe costs more than a cheap FCN does.

The worker waits in a loop of relay.f90 for points in a mailbox. Whenever the answer is late, or the
FCN has printed something, that loop is ended, and the pipes tell what happened.
"""

import ctypes
import math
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
_ROOM = 8 * capacity.PARAMETER_NUMBER + capacity.SPARE_BYTES  # for each of the box, GIN and X
_LONGEST_PAUSE = 4096  # calls


class _Mailbox(ctypes.Structure):
    """The start of that of relay.f90."""

    _fields_ = (
        *((name, ctypes.c_ubyte * 8) for name in ("f", "unset_f")),
        *((name, ctypes.c_int) for name in ("asked", "answered", "is_served", "npar")),
        ("processors", ctypes.c_int * 2),
        ("outputs", ctypes.c_int * 2 * 2),
    )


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
        memory = process.mapped(3 * _ROOM)
        self._box = box = _Mailbox.from_buffer(memory)
        self._address, self._unset_f = ctypes.byref(box), unset_f
        box.unset_f[: len(unset_f)] = unset_f
        for entry, file in zip(box.outputs, process.output_pipes, strict=True):
            entry[:] = file, int(np.array([select.POLLIN, 0], np.int16).view(np.int32)[0])
        self._f: Array = np.frombuffer(memory, NUMBERS[types[0]], 1)
        self._all_x = np.frombuffer(memory, NUMBERS[types[1]], offset=2 * _ROOM)
        self._x, self._is_double = self._all_x[:0], types[1] == "real8"
        self._routines = ctypes.PyDLL(own.path)
        self._ask = self._routines.minuit_ask
        self._is_serving = False
        # After a call that needed the pipes, ever more calls take them: it may be the FCN's habit.
        self._pause, self._next_pause = 0, 1

    def value(self, npar: int, x: Array) -> float | None:
        """None if the call has not been made, and NaN for an F that is not set; see `is_unset`."""
        if not self._is_serving and not self._start():
            return None
        if len(x) != len(self._x):
            self._x[:] = 0
            self._x = self._all_x[: len(x)]
        self._x[:] = x if self._is_double else singles(x)
        try:
            is_done = self._ask(self._address, npar) or self._settle()
        except KeyboardInterrupt:
            self.stop(is_interrupted=True)
            raise
        return self._f.item() if is_done else None

    def is_unset(self, value: float) -> bool:
        return math.isnan(value) and self._f.tobytes() == self._unset_f

    def stop(self, *, is_interrupted: bool = False) -> None:
        """This must come before any other request to the worker."""
        if self._is_serving:
            self._is_serving = False
            self._routines.minuit_wake(self._address, _WORKER)
            if is_interrupted:
                self._process.finish_or_kill()
            else:
                self._process.answer()

    def _settle(self) -> bool:
        """Let the pipes take over, and tell whether the call has been made."""
        if self._box.is_served:
            self._pause = self._next_pause
            self._next_pause = min(4 * self._pause, _LONGEST_PAUSE)
        self.stop()
        return bool(self._box.answered == self._box.asked)

    def _start(self) -> bool:
        self._pause -= 1
        if self._pause < 0:
            library, symbol, utility = self._fcn
            self._routines.minuit_begin(self._address)
            arguments = [(0,), symbol, (_ROOM,), (2 * _ROOM,), utility]
            self._process.order("call", library, "minuit_serve_", arguments, "void")
            self._is_serving = True
        return self._is_serving
