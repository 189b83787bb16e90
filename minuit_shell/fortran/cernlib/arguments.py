"""What a hosted routine takes, and how it reaches the arguments that go by reference."""

import enum
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minuit_shell.capacity import check_length
from minuit_shell.hbook.axis import singles

COMMON_WORDS = {"quest": 100, "hcfits": 109}  # of the blocks that CERNLIB shares with its callers
SMALL_INTEGERS = 1e-40  # the bits of an INTEGER up to 70,000, taken for a REAL, lie below this
INTEGER_FOR_REAL = "seems to get an INTEGER for a REAL, and takes it for nearly 0: write 1., not 1"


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

    def call(self, symbol: str, arguments: Sequence[int | bytes]) -> list[bytes]:
        """Call a routine of bridge.f90 with addresses and memory, and give that memory back."""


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


class Doubles(Reference):
    dtype = np.float64


class Function(Reference):
    """A REAL FUNCTION of X, of X and Y, or of an array."""

    def at(
        self, points: NDArray[Any], target: Reals | None = None, parameters: ArrayLike = ()
    ) -> NDArray[np.float32]:
        """The parameters are first stored in the target."""
        rows = np.pad(singles(points).reshape(len(points), -1), ((0, 0), (0, 1)))
        given = singles(parameters)
        sizes = np.array([given.size, rows.shape[1], len(rows)], np.int32).tobytes()
        memory = sizes, given.tobytes(), rows.tobytes(), bytes(4 * len(rows))
        addresses = self.address, target.address if target else 0
        left = self.memory.call("minuit_tabulate_", [*addresses, *memory])
        return np.frombuffer(left[-1], np.float32).copy()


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
