"""Python's end of native/guard.c: loading a program, calling into it, and learning how it ended."""

import ctypes
import math
import os
import signal
from collections.abc import Callable, Sequence

from minuit_shell import capacity
from minuit_shell.engine.objective import Flag
from minuit_shell.errors import InputError
from minuit_shell.fcn.function import Definition
from minuit_shell.fcn.pointers import ClassicRoutine
from minuit_shell.files import note_input
from minuit_shell.fortran.endings import crashed
from minuit_shell.programs.build import Built, absence_of
from minuit_shell.programs.encodings import recode
from minuit_shell.programs.endings import Cause, Ended, Locator, failure

_MOST_POINTERS = 6
_TEXT_ROOM = 4096  # for a record that is read, a file's name or a message
_UNKNOWN_UNIT = -1
_SIGNAL_STATUS = 128  # plus the signal's number, as a shell reports a program that crashed
_BAD_FCNS: dict[int, str] = {
    Cause.SINGLE_PRECISION: "the FCN takes F for a REAL, but all of MINUIT's numbers are DOUBLE "
    "PRECISION: declare them so, or compile with FFLAGS='-fdefault-real-8 -fdefault-double-8'",
    Cause.NO_FCN: "this command calls the FCN, but was given none; is it declared EXTERNAL?",
}


class Bridge:
    """One for a process, since the program's code and its units stay loaded."""

    def __init__(self, built: Built) -> None:
        self._built = built
        self._native = _load(built.bridge)
        self.fcn = ClassicRoutine(self._address_of("minuit_fcn", self._native))
        self.definition = Definition(self.fcn, standard=lambda: self.call("stand_"))
        self.locator = Locator([built.path, *built.libraries])
        self.on_ending: Callable[[], None] = lambda: None  # before any command is cut short
        self.has_read_standard_input = False
        self._has_ended = False
        self._failure: BaseException | None = None  # of a library routine

    def load(self, routines: object) -> None:
        """`routines` has a method for each of MINUIT's routines, under the linker's name."""
        self._routines = routines  # the native code borrows it
        patience = math.ceil(capacity.PATIENCE)
        self._native.minuit_attach(ctypes.py_object(self), ctypes.py_object(routines), patience)
        self._program = _load(self._built.path)

    def address_of(self, symbol: str) -> int:
        """In the program, or else in the libraries that it is linked with. 0 if there is none."""
        return self._address_of(symbol, self._program)

    def is_own(self, symbol: str) -> bool:
        """Whether the program has its own version of one of MINUIT's routines."""
        return self.address_of(symbol) != self._address_of(symbol, self._native)

    @staticmethod
    def _address_of(symbol: str, library: ctypes.CDLL) -> int:
        return ctypes.cast(getattr(library, symbol, 0), ctypes.c_void_p).value or 0

    # Calling the program's code

    def run_main(self, arguments: Sequence[str]) -> int:
        self._words = (ctypes.c_char_p * (len(arguments) + 1))(*map(os.fsencode, arguments))
        main, stack = (
            ctypes.c_void_p(self.address_of("main")),
            ctypes.c_size_t(capacity.PROGRAM_STACK),
        )
        try:
            status: int = self._native.minuit_run(main, len(arguments), self._words, stack)
        finally:
            self._has_ended = True
        if status < 0:
            raise MemoryError
        return status

    def call(self, symbol: str, *arguments: object) -> None:
        """With up to six pointers, under the guard."""
        pointers = [*arguments, *[None] * (_MOST_POINTERS - len(arguments))]
        self._native.minuit_call(getattr(self._program, symbol), *pointers)

    def is_interactive(self) -> bool:
        answer = ctypes.c_int()
        self.call("minuit_ask_mode", self._program.intrac_, ctypes.byref(answer))
        return bool(answer)

    def on_unit(self, action: str, unit: int, text: bytes = b"") -> tuple[int, bytes]:
        """Call a routine of native/units.f90. It gives a status, and a text."""
        room = ctypes.create_string_buffer(text, len(text) + _TEXT_ROOM)
        length, status = ctypes.c_int(len(text) or _TEXT_ROOM), ctypes.c_int()
        number = ctypes.byref(ctypes.c_int(unit))
        self.call(f"minuit_{action}", number, room, ctypes.byref(length), ctypes.byref(status))
        return status.value, room[: length.value]  # type: ignore[return-value]

    def lost_output(self) -> str | None:
        """Why a unit could not be written, if so. gfortran passes over a full disk in silence."""
        self.call("minuit_flush_units")
        unit, error = (ctypes.c_int * 2).in_dll(self._native, "minuit_failed_write")
        what = "its output" if unit == _UNKNOWN_UNIT else f"unit {unit}"
        return f"the program could not write {what}: {os.strerror(error)}" if error else None

    def x(self, count: int) -> ctypes.Array[ctypes.c_double]:
        """The array that the FCN has been given, during a call."""
        return doubles_at(ctypes.c_size_t.in_dll(self._native, "minuit_x").value, count)

    # What the native code calls

    def prepare_input(self, unit: int) -> None:
        descriptor, _ = self.on_unit("inquire", unit)
        self.has_read_standard_input |= descriptor == 0
        if descriptor >= 0:
            note_input(os.path.realpath(f"/proc/self/fd/{descriptor}"))
            recode(descriptor)

    def fail(self, error: BaseException) -> None:
        self.fcn.fail(error)

    def fail_at_exit(self, error: BaseException) -> None:
        """A library routine has failed, and is about to call EXIT."""
        self._failure = error

    def raise_pending(self) -> None:
        error, self._failure = self._failure, None
        if error:
            raise error

    def explain(self, cause: int, number: int, trace: bytes) -> None:
        """Raise the reason why the code did not return.

        Once the main routine has ended, it fails only the command in progress.
        """
        self.on_ending()
        self.raise_pending()
        if (cause, number) == (Cause.SIGNALLED, signal.SIGINT):
            raise KeyboardInterrupt
        if (cause, number) == (Cause.SIGNALLED, signal.SIGPIPE):
            raise BrokenPipeError
        point = () if self.fcn.point is None else self.fcn.point.tolist()
        is_expected = self.fcn.point is None or self.fcn.flag == Flag.FINISH
        if (cause, number) == (Cause.EXITED, 0) and is_expected:
            if self._has_ended:
                return
            raise Ended(0)
        addresses = memoryview(trace).cast("P").tolist()
        frames = self.locator.frames(addresses)
        if cause == Cause.EXITED:
            status, reason = number, "the program stopped" + " inside its FCN" * bool(point)
            reason += f", with status {number}" * bool(number)
        elif cause == Cause.SIGNALLED:
            status, reason = _SIGNAL_STATUS + number, f"the program {crashed(number)}"
        elif cause == Cause.MISSING:
            status, reason = 1, absence_of(self._built.missing[number])
        else:
            status, reason = 1, _BAD_FCNS[cause]
        error = failure(reason, frames, point)
        raise error if self._has_ended else Ended(status, error)


def doubles_at(address: int, count: int) -> ctypes.Array[ctypes.c_double]:
    return (ctypes.c_double * count).from_address(address)


def _load(path: str) -> ctypes.PyDLL:
    """Its functions are called with the interpreter's lock, so that they can raise exceptions."""
    try:
        return ctypes.PyDLL(path)
    except OSError as error:
        raise InputError(
            f"cannot load the program: {str(error).removeprefix(path + ': ')}"
        ) from None
