"""The named vectors of a run, and slices of them."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minuit_shell.capacity import check_length
from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.language.numbers import LARGEST_INTEGER

Vector = NDArray[Any]  # float32 or int32, of up to three dimensions, the first index fastest

_NAME = re.compile(r"[A-Z_?][A-Z0-9_]*")
_DIMENSIONS = 3


class UnknownVectorError(InputError):
    """Every plain word in an expression raises one, so it must stay cheap to make."""

    def __init__(self, name: str) -> None:
        super().__init__(f"there is no vector {name[:80]}")
        self.name = name


class Slice(NamedTuple):
    """Part or all of a vector. It shares the vector's storage."""

    name: str
    view: Vector
    first: tuple[int, ...]  # the indices of its first element

    @property
    def size(self) -> int:
        return self.view.size

    @property
    def values(self) -> Vector:
        return self.view.ravel(order="F")

    @property
    def reals(self) -> Singles:
        return singles(self.values)

    def assign(self, values: ArrayLike) -> None:
        """Overwrite from the start with as many values as fit."""
        fitting = np.ravel(values, order="F")[: self.size]
        if self.view.dtype.kind != "i":
            fitting = singles(fitting)
        elif not (np.abs(fitting.astype(float)) <= LARGEST_INTEGER).all():
            raise InputError(f"a value is too large for the integer vector {self.name}")
        self.view.T.flat[: len(fitting)] = fitting


class Vectors(dict[str, Vector]):
    """By name in capitals, in order of creation."""

    def __missing__(self, name: str) -> Vector:
        raise UnknownVectorError(name)

    @property
    def listed(self) -> list[str]:
        """All names but those of the temporary vectors that $SIGMA makes."""
        return [name for name in self if not name.startswith("?")]

    def create(self, name: str, shape: Sequence[int], *, integer: bool = False) -> Slice:
        name = name.upper()
        if not _NAME.fullmatch(name):
            raise InputError(f"'{name[:80]}' cannot be the name of a vector")
        if len(shape) > _DIMENSIONS or min(shape) < 1:
            raise InputError(f"a vector has 1 to {_DIMENSIONS} dimensions, each of at least 1")
        check_length(math.prod(shape))
        self.pop(name, None)
        self[name] = np.zeros(shape, np.int32 if integer else np.float32, order="F")
        return self.whole(name)

    def whole(self, name: str) -> Slice:
        return Slice(name, self[name], (1,) * self[name].ndim)

    def part(self, name: str, ranges: Sequence[tuple[int | None, int | None]]) -> Slice:
        """The elements within an inclusive range for each index. An open end is None."""
        vector = self[name]
        vector = vector.reshape(vector.shape + (1,) * (len(ranges) - vector.ndim), order="F")
        padded = [*ranges, *[(None, None)] * (vector.ndim - len(ranges))]
        cuts = []
        sizes: tuple[int, ...] = vector.shape
        for (low, high), size in zip(padded, sizes, strict=True):
            low, high = 1 if low is None else low, size if high is None else high
            if not 1 <= low <= high <= size:
                asked = low if low == high else f"{low}:{high}"
                raise InputError(f"the index {asked} is outside {self.declaration(name)}")
            cuts.append(slice(low - 1, high))
        return Slice(name, vector[tuple(cuts)], tuple(cut.start + 1 for cut in cuts))

    def element(self, name: str, indices: Sequence[float]) -> float:
        if len(indices) > _DIMENSIONS or not all(map(math.isfinite, indices)):
            raise InputError(f"these are no indices of {self.declaration(name)}")
        return float(self.part(name, [(int(i), int(i)) for i in indices]).view.flat[0])

    def declaration(self, name: str) -> str:
        return f"{name}({','.join(map(str, self[name].shape))})"
