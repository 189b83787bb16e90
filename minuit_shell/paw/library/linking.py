"""The library outside PAW: for a whole program in this process, and for a classic FCN."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable, Sequence
from typing import Any

from minuit_shell.errors import CompiledCodeError, MinuitError
from minuit_shell.fcn.function import Definition
from minuit_shell.fortran.cernlib.bridge import Bridge, Span
from minuit_shell.fortran.cernlib.native import native_library
from minuit_shell.fortran.cernlib.stubs import stub_library
from minuit_shell.fortran.cernlib.supply import STATE_BLOCK
from minuit_shell.fortran.library import Library
from minuit_shell.fortran.worker import HostRoutine, poke
from minuit_shell.interpreter.shell import Shell
from minuit_shell.paw.commands import start_paw
from minuit_shell.paw.interpreter import Paw
from minuit_shell.paw.library.host import Host
from minuit_shell.plots.gallery import Gallery
from minuit_shell.session.session import FitSession


def libraries() -> list[str]:
    """To be linked after the user's code, whose own routines then win."""
    return [_stubs().path, native_library().path]


def routine_names() -> set[str]:
    return _stubs().defined() | native_library().defined()


def _stubs() -> Library:
    return stub_library(Host().signatures())


class InProcess:
    """Connects the stubs, once the program has been loaded, to the histograms of `paw`.

    What a routine raises beyond bad input goes to `fail`, and the Fortran then calls EXIT(1).
    `invoke` calls a symbol with pointers, under the program's guard against STOP and crashes.
    """

    def __init__(
        self,
        paw: Paw,
        fail: Callable[[BaseException], None],
        blocks: dict[str, Span],
        invoke: Callable[..., object],
    ) -> None:
        self._bridge, self._fail = Bridge(paw.routines.host), fail
        self._bridge.blocks, self._invoke = blocks, invoke
        self._is_ending = False  # then no Fortran is left to stop
        self._stubs = ctypes.CDLL(_stubs().path)
        self._callback = HostRoutine(self._serve)
        self._stubs.minuit_attach(self._callback)
        state = paw.routines.generators.state
        ctypes.memmove(self._stubs[STATE_BLOCK], state.tobytes(), state.nbytes)

    def finish(self) -> None:
        """Carry out the fills that still wait."""
        self._is_ending = True
        self._stubs.minuit_deliver_()

    def read(self, address: int, size: int) -> bytes:
        return ctypes.string_at(address, size) if size else b""

    def write(self, address: int, data: bytes) -> None:
        poke(address, data)

    def call(self, symbol: str, arguments: Sequence[int | bytes]) -> list[bytes]:
        passed = [
            ctypes.c_void_p(each)
            if isinstance(each, int)
            else ctypes.create_string_buffer(each, len(each))
            for each in arguments
        ]
        self._invoke(symbol, *passed)
        return [bytes(each) for each in passed if isinstance(each, ctypes.Array)]

    def _serve(self, number: int, words: int, count: int, state: int, answer: Any) -> int:
        try:
            answer[0] = self._bridge.serve(number, self.read(words, 8 * count), state, self)
        except BaseException as error:  # nothing may unwind through Fortran
            self._fail(error)
            return int(not self._is_ending)
        return 0


def for_an_fcn() -> Host:
    """Histograms of the FCN's own. A routine that fails ends the command in progress."""

    def fail(error: MinuitError) -> None:
        raise CompiledCodeError(str(error))

    session = FitSession(Definition(None))
    host = start_paw(Shell(session, Gallery(session), sys.stdout, sys.stderr, True)).routines.host
    host.report = fail
    return host
