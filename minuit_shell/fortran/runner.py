"""Running COMIS programs so that they seem to share one memory with each other and with PAW."""

import contextlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minuit_shell.errors import InputError
from minuit_shell.fortran.cernlib.arguments import COMMON_WORDS
from minuit_shell.fortran.cernlib.bridge import Hosted, Span
from minuit_shell.fortran.cernlib.supply import STATE_BLOCK, Supply
from minuit_shell.fortran.compiler import build_own
from minuit_shell.fortran.library import Library
from minuit_shell.fortran.printing import printing_routines
from minuit_shell.fortran.process import Process
from minuit_shell.fortran.program import VECTOR_PREFIX, Program, VectorFinder
from minuit_shell.fortran.routines import BLOCK_SUFFIX
from minuit_shell.fortran.worker import Argument


class _Opened(NamedTuple):
    program: Program
    addresses: dict[str, int]  # of its COMMON blocks


class Runner:
    """Each program has its own copy of a COMMON block, so contents move along with the calls."""

    def __init__(self, find_vector: VectorFinder, hosted: Hosted | None) -> None:
        self.folder = ""  # in which Fortran is to work
        self._units_due: dict[int, tuple[str, str]] = {}  # opened only once Fortran is to run
        self._units_open: dict[int, str] = {}
        self._find_vector, self._hosted = find_vector, hosted
        self._process: Process | None = None
        self._opened: dict[str, _Opened] = {}
        self._active: Program | None = None
        self._commons: dict[str, bytes] = {}
        self._latest_copies: dict[str, int] = {}  # the address of each block's
        self._calls: list[tuple[Program, dict[str, bytes]]] = []  # in progress, and what they got
        self._latest_caller: object = None
        self._entered = ""

    def renew(self, names: Set[str], program: Program | None) -> None:
        """Have the variables of these routines start afresh at their next call."""
        running = {caller.library.path for caller, _ in self._calls}
        self._opened = {
            path: opened
            for path, opened in self._opened.items()
            if path in running or not names & opened.program.names
        }
        if program and any(block.has_data for block in program.blocks.values()):
            self._activate(program)  # other programs may read its DATA before it is ever called

    def call(
        self,
        program: Program,
        symbol: str,
        arguments: Sequence[Argument],
        result: str,
        blocks: Mapping[str, bytes] | None = None,
        caller: object = None,
    ) -> tuple[float | None, list[bytes]]:
        """Between the calls of one `caller`, nothing else is taken to change the histograms."""
        process = self._activate(program)
        self._prepare(process, caller)
        given = self._shared_bytes(program)
        self._calls.append((program, given))
        try:
            outcome, left = process.ask(
                "call_sharing",
                program.library,
                *(given | dict(blocks or {}), _sizes(given), symbol, arguments, result),
            )
        finally:
            self._calls.pop()
        self._take_back(program, given, left)
        value, memory = outcome
        return value, memory

    def call_on_arrays(
        self,
        program: Program,
        symbol: str,
        inputs: Sequence[NDArray[Any]],
        outputs: Sequence[NDArray[Any]],
    ) -> None:
        with self._activate(program).sharing(inputs, outputs) as arguments:
            self.call(program, symbol, arguments, "void")

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Inside a hosted routine: let commands see and change the vectors, and run Fortran."""
        if not self._calls:
            yield
            return
        (program, given), process = self._calls[-1], self._running()
        self._take_back(program, given, process.ask("read", program.library, _sizes(given)))
        try:
            yield
        finally:
            if process.alive:
                self._activate(program)
                self._prepare(process, None)
                given |= self._shared_bytes(program)
                process.ask("write", program.library, given)

    def follow(self, address: int) -> Callable[[], int]:
        """Where a variable of the running routine will be later, when another has its block."""
        program, process = self._calls[-1][0], self._process
        starts = self._opened[program.library.path].addresses
        name = next((n for n, b in program.blocks.items() if 0 <= address - starts[n] < b.size), "")

        def now() -> int:
            if name in self._latest_copies:
                return self._latest_copies[name] + address - starts[name]
            if self._process is not process or program.library.path not in self._opened:
                raise InputError("the variables that HBNAME named are gone; put them in a COMMON")
            return address

        return now

    def connect(self, unit: int, path: str, *, appends: bool) -> None:
        self._units_due[unit] = os.path.abspath(path), "APPEND" if appends else "REWIND"

    def rewind(self, unit: int) -> None:
        if self._is_alive and unit in self._units_open:
            self._call_support("minuit_rewind_", unit)
        elif path := self._units_open.get(unit) or self._units_due.get(unit, ("",))[0]:
            self.connect(unit, path, appends=False)

    def disconnect(self, unit: int) -> None:
        """0 means all that `connect` has opened."""
        for number in [unit] if unit else [*self._units_due, *self._units_open]:
            self._units_due.pop(number, None)
            self._units_open.pop(number, None)
            if self._is_alive and number > 0 and number not in (5, 6):
                self._call_support("minuit_close_", number)

    def close(self) -> None:
        if self._process:
            self._process.close()

    @property
    def _is_alive(self) -> bool:
        return self._process is not None and self._process.alive

    def _call_support(self, symbol: str, *given: int | str) -> None:
        memory = [os.fsencode(x) if isinstance(x, str) else np.int32(x).tobytes() for x in given]
        lengths = [len(os.fsencode(text)) for text in given if isinstance(text, str)]
        self._running().ask("call", self._support, symbol, [*memory, *lengths], "void")

    def _prepare(self, process: Process, caller: object) -> None:
        if (folder := os.path.abspath(self.folder)) != self._entered:
            process.request("enter", folder)
            self._entered = folder
        while self._units_due:
            unit, (path, position) = self._units_due.popitem()
            self._call_support("minuit_open_", unit, path, position)
            self._units_open[unit] = path
        if self._supply.bridge and (caller is None or caller is not self._latest_caller):
            self._call_support("minuit_forget_")
        self._latest_caller = caller

    def _shared(self, program: Program) -> dict[str, NDArray[Any]]:
        arrays: dict[str, NDArray[Any]] = {}
        if self._hosted:
            arrays |= {f"{n}{BLOCK_SUFFIX}_": words for n, words in self._hosted.commons().items()}
            if self._supply.bridge:
                arrays[STATE_BLOCK] = self._hosted.generators.state
        for name, shared in program.vectors.items():
            array = self._find_vector(name.upper())
            if array is None or (array.size, array.dtype.kind == "i") != shared:
                raise InputError(f"the vector {name.upper()} has changed its size or its type")
            arrays[f"{VECTOR_PREFIX}{name}_"] = array
        return arrays

    def _shared_bytes(self, program: Program) -> dict[str, bytes]:
        return {name: _words(a).tobytes(order="F") for name, a in self._shared(program).items()}

    def _take_back(self, program: Program, given: dict[str, bytes], left: dict[str, bytes]) -> None:
        arrays = self._shared(program)
        for name, data in left.items():
            if data != given[name]:
                array = arrays[name]
                array[...] = np.frombuffer(data, _words(array).dtype).reshape(
                    array.shape, order="F"
                )

    def _activate(self, program: Program) -> Process:
        process, library = self._running(), program.library
        is_fresh = library.path not in self._opened
        if is_fresh or self._active is None or self._active.library.path != library.path:
            self._remember_commons(process)
            if is_fresh:
                self._open(process, program)
            inherited = {
                name: self._commons[name][: block.size]
                for name, block in program.blocks.items()
                if name in self._commons and not (is_fresh and block.has_data)
            }
            process.ask("write", library, inherited)
            self._active = program
            self._latest_copies |= self._opened[library.path].addresses
            if self._supply.bridge:
                self._supply.bridge.blocks = {
                    name: Span(self._latest_copies[f"{name}{BLOCK_SUFFIX}_"], 4 * words)
                    for name, words in COMMON_WORDS.items()
                }
        return process

    def _open(self, process: Process, program: Program) -> None:
        self._supply.provide_for(program.library, frozenset(self._support.defined()))
        process.open(program.library)
        addresses = process.ask("addresses", program.library, list(program.blocks))
        self._opened[program.library.path] = _Opened(program, addresses)

    def _remember_commons(self, process: Process) -> None:
        active, self._active = self._active, None
        if active:
            sizes = {name: block.size for name, block in active.blocks.items()}
            for name, data in process.ask("read", active.library, sizes).items():
                self._commons[name] = data + self._commons.get(name, b"")[len(data) :]

    def _running(self) -> Process:
        if self._process is None or not self._process.alive:
            self._support = _support_library()
            process = Process()
            process.open(self._support, shared=True)
            self._supply = Supply(process, lambda: self._hosted)
            self._process, self._active, self._entered = process, None, os.path.abspath("")
            self._opened, self._latest_copies = {}, {}
            self._call_support("minuit_start_")
            # After a crash, writing goes on at the end, and nothing is read twice.
            lost = {unit: (path, "APPEND") for unit, path in self._units_open.items()}
            self._units_due, self._units_open = lost | self._units_due, {}
        return self._process


def _support_library() -> Library:
    text = Path(__file__).with_name("comis.f90").read_text(encoding="utf-8")
    return build_own("\n".join([text, *printing_routines()]))


def _sizes(contents: Mapping[str, bytes]) -> dict[str, int]:
    return {name: len(data) for name, data in contents.items()}


def _words(array: NDArray[Any]) -> NDArray[Any]:
    return array.astype(np.int32 if array.dtype.kind == "i" else np.float32, copy=False)
