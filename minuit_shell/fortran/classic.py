"""A compiled FCN(NPAR,GIN,F,X,IFLAG,FUTIL) as a five-argument Python FCN."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from minuit_shell import fortran
from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.objective import Flag
from minuit_shell.errors import FcnError, InputError
from minuit_shell.fortran.cards import Deck, lent_source
from minuit_shell.fortran.cernlib.supply import Supply
from minuit_shell.fortran.endings import Halt
from minuit_shell.fortran.library import NUMBERS, Library
from minuit_shell.fortran.process import Process
from minuit_shell.fortran.relay import Relay, UnsetError, relay_library
from minuit_shell.fortran.worker import Argument

# F on entry: a NaN that no arithmetic produces, so that it shows whether F has been set.
_UNSET = {
    "real4": np.uint32(0x7FC5A5A5).tobytes(),
    "real8": np.uint64(0x7FF8A5A5A5A5A5A5).tobytes(),
}
_EVALUATE = int(Flag.EVALUATE)
_CALLS_BEFORE_RELAY = 20  # a few calls are not worth its setting up


class Precision(NamedTuple):
    """The type that the routine declares for each of its real arguments."""

    gin: str = "real8"
    f: str = "real8"
    x: str = "real8"


class Entry(NamedTuple):
    """Where to find an FCN."""

    library: Library
    name: str
    utility: str = "futil"
    precision: Precision = Precision()


class ClassicFcn:
    """If the routine ends its process, the next call starts another, and repeats IFLAG = 1."""

    def __init__(self, entry: Entry) -> None:
        self._entry = entry
        self._first_call: tuple[Sequence[Argument], bytes | None] | None = None
        self._relay: Relay | None = None
        self._calls = 0  # in the present process
        self._process = self._start()
        self._symbol = self._find(entry.name)
        if self._symbol is None:
            raise InputError(f"{entry.library.name} has no routine named {entry.name}")
        self._utility = self._find(entry.utility)
        with open(entry.library.path, "rb") as stream:
            self._may_read = b"_gfortran_st_read" in stream.read()

    def __call__(self, npar: int, gin: Array, f: Any, x: Array, iflag: int) -> None:
        try:
            if (relay := self._relay) and self._process.alive:
                if iflag == _EVALUATE and not (self._may_read and lent_source()):
                    for value in relay.values(npar, x, 1).tolist():
                        f[0] = value
                        return
                relay.stop()
            self._call_through_pipe(npar, gin, f, x, iflag)
        except UnsetError:
            pass
        except Halt as halt:
            # Many an FCN prints its results at the end, and stops there.
            if not (halt.is_plain_stop and iflag == Flag.FINISH):
                halt.point = tuple(x.tolist())
                raise

    @property
    def prefers_rows(self) -> bool:
        return self._relay is not None and self._relay.is_quick

    def first_values(self, npar: int, points: Array) -> Array:
        """F at the first of these points, in one round trip. The rest need single calls."""
        relay = self._relay
        if not (relay and self._process.alive) or (self._may_read and lent_source()):
            return np.zeros(0)
        try:
            return relay.values(npar, points, len(points))
        except UnsetError:
            raise FcnError("the FCN set no value", points[relay.answered - 1].tolist()) from None
        except Halt as halt:
            halt.point = tuple(points[min(relay.answered, len(points) - 1)].tolist())
            raise

    def _call_through_pipe(self, npar: int, gin: Array, f: Any, x: Array, iflag: int) -> None:
        types = self._entry.precision
        with np.errstate(over="ignore"):
            slopes, point = gin.astype(NUMBERS[types.gin]), x.astype(NUMBERS[types.x])
        memory = [
            _integer(npar),
            slopes.tobytes(),
            _UNSET[types.f],
            point.tobytes(),
            _integer(iflag),
        ]
        _, left_in_gin, left_in_f, *_ = self._call([*memory, self._utility], iflag)
        gin[:] = np.frombuffer(left_in_gin, slopes.dtype)
        if left_in_f != _UNSET[types.f]:
            f[0] = np.frombuffer(left_in_f, NUMBERS[types.f]).item()
        self._calls += 1
        if self._calls == _CALLS_BEFORE_RELAY and (own := relay_library()):
            assert self._symbol is not None
            fcn = self._entry.library, self._symbol, self._utility
            self._relay = Relay(own, self._process, fcn, (types.f, types.x), _UNSET[types.f])

    def _call(self, arguments: Sequence[Argument], iflag: int) -> list[bytes]:
        if not self._process.alive:
            self._process = self._start()
            if self._first_call and iflag != Flag.INITIALISE:
                with self._process.muted():
                    self._run(*self._first_call)
        deck = Deck(source) if self._may_read and (source := lent_source()) else None
        cards = deck.text if deck else None
        if iflag == Flag.INITIALISE:
            self._first_call = arguments, cards
        try:
            return self._run(arguments, cards)
        finally:
            if deck:
                deck.give_back(self._process.cards_read)

    def _run(self, arguments: Sequence[Argument], cards: bytes | None) -> list[bytes]:
        method = "call" if cards is None else "call_with_cards"
        if cards is not None:
            self._process.deal(cards)
        _, memory = self._process.ask(method, self._entry.library, self._symbol, arguments, "void")
        return list(memory)

    def _start(self) -> Process:
        process, self._relay, self._calls = Process(), None, 0
        self._supply = Supply(process, fortran.new_host)
        self._supply.provide_for(self._entry.library)
        process.open(self._entry.library)
        self._supply.share_blocks_of(self._entry.library)
        return process

    def _find(self, name: str) -> str | None:
        library = self._entry.library
        symbol: str | None = self._process.ask("find", library, library.symbols_for(name))
        return symbol


def _integer(value: int) -> bytes:
    return np.array(value).astype(np.int32).tobytes()
