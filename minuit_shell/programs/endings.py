"""Why a program's code did not return, and where in its sources that was."""

import ctypes
import os
import re
import shutil
from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from minuit_shell.errors import CompiledCodeError, Place
from minuit_shell.fortran.compiler import run_tool

_MOST_FRAMES = 256
_FRAMES_SHOWN = 6
_POSITION = re.compile(r"(.+):(\d+)( \(.*\))?")


class Cause(IntEnum):
    """As native/guard.c numbers them."""

    EXITED = 1
    SIGNALLED = 2
    MISSING = 3
    SINGLE_PRECISION = 4
    NO_FCN = 5


class Ended(BaseException):
    """The program has ended before its main routine did. No command may report this and go on."""

    def __init__(self, status: int, error: CompiledCodeError | None = None) -> None:
        self.status = status
        self.error = error  # None if it is an ordinary way to end


class Frame(NamedTuple):
    routine: str
    place: Place | None


class _Symbol(ctypes.Structure):
    """What dladdr tells of an address."""

    _fields_ = (
        ("file", ctypes.c_char_p),
        ("base", ctypes.c_size_t),
        ("name", ctypes.c_char_p),
        ("address", ctypes.c_size_t),
    )


class Locator:
    """Turns return addresses into the routines and lines of the user's own files."""

    def __init__(self, files: Sequence[str]) -> None:
        self._files = {os.path.realpath(file) for file in files}
        self._system = ctypes.CDLL(None)
        self._known: dict[int, Frame | None] = {}

    def frames(self, addresses: Sequence[int]) -> list[Frame]:
        """The innermost first. Each address lies just after its call."""
        frames: list[Frame] = []
        for address in dict.fromkeys(addresses):
            if address not in self._known:
                self._known[address] = self._frame_at(address - 1)
            if frame := self._known[address]:
                frames.append(frame)
        return frames

    def caller(self) -> Place | None:
        """The line that has called the MINUIT routine now running."""
        addresses = (ctypes.c_size_t * _MOST_FRAMES)()
        count = self._system.backtrace(addresses, _MOST_FRAMES)
        return next((frame.place for frame in self.frames(addresses[:count])), None)

    def _frame_at(self, address: int) -> Frame | None:
        symbol = _Symbol()
        if not self._system.dladdr(ctypes.c_void_p(address), ctypes.byref(symbol)):
            return None
        file = os.path.realpath(os.fsdecode(symbol.file))
        if file not in self._files:
            return None
        name, position = os.fsdecode(symbol.name or b"??"), ""
        if tool := shutil.which("addr2line"):
            command = [tool, "-fC", "-e", file, hex(address - symbol.base)]
            name, position, *_ = [*run_tool(command, Path(os.sep)).stdout.splitlines(), name, ""]
        found = _POSITION.fullmatch(position)
        place = Place(shown_path(found[1]), int(found[2])) if found and int(found[2]) else None
        return None if name == "??" else Frame(routine_name(name), place)


def shown_path(path: str) -> str:
    """From the current folder, if it lies within that."""
    return os.path.normpath(path).removeprefix(os.getcwd() + os.sep)


def routine_name(symbol: str) -> str:
    """As the source has it."""
    if symbol in ("MAIN__", "main"):
        return "the main program"
    if found := re.fullmatch(r"__\w+_MOD_(\w+)|([a-z][a-z\d_$]*)(?:_|\.\d+)", symbol):
        return (found[1] or found[2]).upper()
    return symbol


def failure(cause: str, frames: Sequence[Frame], point: Sequence[float]) -> CompiledCodeError:
    """With the chain of calls, in which each routine appears once."""
    chain: dict[str, str] = {}
    for routine, place in frames:
        chain.setdefault(routine, f", at {place.file}:{place.line}" if place else "")
    lines = [f"  in {routine}{where}" for routine, where in chain.items()][:_FRAMES_SHOWN]
    error = CompiledCodeError(cause, point, "\n".join(lines))
    error.place = next((frame.place for frame in frames if frame.place), None)
    return error
