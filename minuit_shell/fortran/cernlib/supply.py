"""Giving a worker as much of CERNLIB as its code calls."""

from collections.abc import Callable, Sequence

from minuit_shell.fortran.cernlib.bridge import Bridge, Hosted, spans_in
from minuit_shell.fortran.cernlib.native import native_library, native_names
from minuit_shell.fortran.cernlib.stubs import stub_library
from minuit_shell.fortran.endings import MINUIT_ROUTINE
from minuit_shell.fortran.library import Library
from minuit_shell.fortran.process import Process

STATE_BLOCK = "minuit_state_"


class Supply:
    def __init__(self, process: Process, find_hosted: Callable[[], Hosted | None]) -> None:
        self.bridge: Bridge | None = None
        self._process, self._find_hosted = process, find_hosted
        self._has_native = False

    def provide_for(self, library: Library, present: frozenset[str] = frozenset()) -> None:
        """Call this before the library is opened. `present` names what the worker has already."""
        needed = {n for n in library.needed() - present if not MINUIT_ROUTINE.fullmatch(n.upper())}
        if not needed:
            return
        if needed & native_names() and not self._has_native:
            self._process.open(native_library(), shared=True)
            self._has_native = True
        if needed - native_names() and not self.bridge and (hosted := self._find_hosted()):
            bridge, state = Bridge(hosted), hosted.generators.state
            self._stubs = stubs = stub_library(bridge.signatures)
            self._process.open(stubs, shared=True)
            self._process.ask("attach", stubs, state.nbytes)
            self._process.ask("write", stubs, {STATE_BLOCK: state.tobytes()})
            self.bridge, self._process.on_call = bridge, self._serve

    def share_blocks_of(self, library: Library) -> None:
        def address_of(symbol: str) -> int:
            return int(self._process.ask("addresses", library, [symbol])[symbol])

        if self.bridge:
            self.bridge.blocks = spans_in(library, address_of)

    def _serve(
        self, number: int, words: bytes, state_address: int, state: bytes
    ) -> tuple[float, list[tuple[int, bytes]]]:
        assert self.bridge is not None
        memory = _WorkersMemory(self._process, self._stubs, {state_address: state})
        return self.bridge.serve(number, words, state_address, memory), memory.changes


class _WorkersMemory:
    """During one call. What is written goes back with the answer."""

    def __init__(self, process: Process, stubs: Library, known: dict[int, bytes]) -> None:
        self._process, self._stubs, self._known = process, stubs, known
        self.changes: list[tuple[int, bytes]] = []

    def read(self, address: int, size: int) -> bytes:
        return self._known.get(address) or bytes(self._process.request("peek", address, size))

    def write(self, address: int, data: bytes) -> None:
        self.changes.append((address, data))

    def call(self, symbol: str, arguments: Sequence[int | bytes]) -> list[bytes]:
        _, memory = self._process.ask("call", self._stubs, symbol, arguments, "void")
        return list(memory)
