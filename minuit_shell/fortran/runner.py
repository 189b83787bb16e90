"""Running COMIS programs so that they seem to share one memory with each other and with PAW."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minuit_shell.errors import InputError
from minuit_shell.fortran.compiler import support_library
from minuit_shell.fortran.process import Process
from minuit_shell.fortran.program import VECTOR_PREFIX, Program, VectorFinder
from minuit_shell.fortran.worker import Argument


class Runner:
    """Each program has its own copy of a COMMON block, so contents move along with the calls."""

    def __init__(self, find_vector: VectorFinder) -> None:
        self._find_vector = find_vector
        self._process: Process | None = None
        self._loaded: set[str] = set()
        self._active: Program | None = None
        self._commons: dict[str, bytes] = {}

    def renew(self, program: Program) -> None:
        """Have the program's own variables start afresh at its next call."""
        self._loaded.discard(program.library.path)
        if any(block.has_data for block in program.blocks.values()):
            self._activate(program)  # other programs may read its DATA before it is ever called

    def call(
        self,
        program: Program,
        symbol: str,
        arguments: Sequence[Argument],
        result: str,
        blocks: Mapping[str, bytes] | None = None,
    ) -> tuple[float | None, list[bytes]]:
        process, library = self._activate(program), program.library
        vectors = self._vectors_of(program)
        before = {name: _words(array).tobytes(order="F") for name, array in vectors.items()}
        process.ask("write", library, before | dict(blocks or {}))
        value, memory = process.ask("call", library, symbol, arguments, result)
        sizes = {name: len(data) for name, data in before.items()}
        for name, after in (process.ask("read", library, sizes) if sizes else {}).items():
            if after != before[name]:
                array = vectors[name]
                array[...] = np.frombuffer(after, _words(array).dtype).reshape(
                    array.shape, order="F"
                )
        return value, memory

    def close(self) -> None:
        if self._process:
            self._process.close()

    def _vectors_of(self, program: Program) -> dict[str, NDArray[Any]]:
        vectors = {}
        for name, shared in program.vectors.items():
            array = self._find_vector(name.upper())
            if array is None or (array.size, array.dtype.kind == "i") != shared:
                raise InputError(f"the vector {name.upper()} has changed its size or its type")
            vectors[f"{VECTOR_PREFIX}{name}_"] = array
        return vectors

    def _activate(self, program: Program) -> Process:
        process, library = self._running(), program.library
        is_fresh = library.path not in self._loaded
        if is_fresh or self._active is None or self._active.library.path != library.path:
            self._remember_commons(process)
            if is_fresh:
                process.open(library)
                self._loaded.add(library.path)
            inherited = {
                name: self._commons[name][: block.size]
                for name, block in program.blocks.items()
                if name in self._commons and not (is_fresh and block.has_data)
            }
            process.ask("write", library, inherited)
            self._active = program
        return process

    def _remember_commons(self, process: Process) -> None:
        active, self._active = self._active, None
        if active:
            sizes = {name: block.size for name, block in active.blocks.items()}
            for name, data in process.ask("read", active.library, sizes).items():
                self._commons[name] = data + self._commons.get(name, b"")[len(data) :]

    def _running(self) -> Process:
        if self._process is None or not self._process.alive:
            process = Process()
            process.open(support_library(), shared=True)
            self._process, self._active, self._loaded = process, None, set()
        return self._process


def _words(array: NDArray[Any]) -> NDArray[Any]:
    return array.astype(np.int32 if array.dtype.kind == "i" else np.float32, copy=False)
