"""What a hosted routine takes, and how it reaches the arguments that go by reference."""

import enum
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minuit_shell.capacity import check_length

QUEST_WORDS = 100  # of COMMON /QUEST/


class Effect(enum.IntEnum):
    """What a routine has to do with the fills that wait, and the answers that Fortran remembers."""

    CHANGES = 0  # anything at all
    READS = 1  # the contents of the object that its first argument identifies
    INDEPENDENT = 2  # of filling, and it changes nothing


class Signature(NamedTuple):
    name: str
    arguments: tuple[type, ...]  # int, float, str, or one of the classes below
    result: type | None  # int, float or bool
    effect: Effect = Effect.CHANGES


class Memory(Protocol):
    """The caller's: of this process, of the worker, or a vector that CALL was given."""

    def read(self, address: int, size: int) -> bytes: ...

    def write(self, address: int, data: bytes) -> None: ...


class Reference:
    """Words of any type."""

    dtype: ClassVar[type[np.generic]] = np.int32

    def __init__(self, memory: Memory, address: int) -> None:
        self.memory, self.address = memory, address

    def get(self, count: int) -> NDArray[Any]:
        check_length(count)
        size = max(count, 0) * np.dtype(self.dtype).itemsize
        return np.frombuffer(self.memory.read(self.address, size), self.dtype).copy()

    def put(self, values: ArrayLike) -> None:
        """One number, or an array with its first index fastest."""
        with np.errstate(all="ignore"):
            self.memory.write(self.address, np.asarray(values).astype(self.dtype).tobytes("F"))


class Integers(Reference):
    pass


class Reals(Reference):
    dtype = np.float32


class Texts:
    """A CHARACTER variable, or an array of them."""

    def __init__(self, memory: Memory, address: int, length: int) -> None:
        self.memory, self.address, self.length = memory, address, length

    def get(self, count: int = 1) -> list[str]:
        check_length(count * self.length)
        data, size = self.memory.read(self.address, max(count, 0) * self.length), self.length
        pieces = (data[k * size : (k + 1) * size] for k in range(count))
        return [piece.decode(errors="replace").rstrip(" \0") for piece in pieces]

    def put(self, texts: Sequence[str]) -> None:
        fields = (text.encode(errors="replace")[: self.length].ljust(self.length) for text in texts)
        self.memory.write(self.address, b"".join(fields))
