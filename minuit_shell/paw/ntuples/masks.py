"""Masks: 32 bits for each row, which remember what selections have found."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.files import reason_of, write_atomically
from minuit_shell.hbook.ntuples import Array

BITS = 32

# After this line, compressed: a line of JSON with the formula of each bit, and then the words.
_SIGNATURE = b"minuit-shell mask 1\n"
_WORD = np.dtype("<u4")


@dataclass
class Mask:
    file: str  # as it was typed
    path: str
    is_writable: bool
    words: Array = field(default_factory=lambda: np.zeros(0, _WORD))
    formulas: dict[int, str] = field(default_factory=dict)  # of the bits in use

    @property
    def name(self) -> str:
        return os.path.splitext(os.path.basename(self.file))[0].upper()

    def bit(self, bit: int, rows: Array) -> Array:
        flag = _flag(bit)
        if bit not in self.formulas:
            return np.zeros(len(rows), bool)
        if len(rows) and rows[-1] >= len(self.words):
            cause = f"the mask {self.name} has only {len(self.words)} rows"
            raise InputError(f"{cause}; it was filled from another ntuple")
        return np.asarray(self.words[rows] & flag != 0)

    def check_change(self, bit: int) -> None:
        _flag(bit)
        if not self.is_writable:
            raise InputError(f"the mask {self.name} is read-only; open it with option U or N")

    def record(self, bit: int, formula: str, first: int, truths: Array, rows: int) -> None:
        """Set or clear a bit from the row `first` on, for an ntuple of so many rows."""
        self.words = np.pad(self.words, (0, max(rows - len(self.words), 0)))
        part = self.words[first : first + len(truths)]
        part[:] = part & ~_flag(bit) | truths * _flag(bit)
        self.formulas[bit] = formula
        self.save()

    def reset(self, bit: int) -> None:
        self.check_change(bit)
        self.words = self.words & ~_flag(bit)
        self.formulas.pop(bit, None)
        self.save()

    def listing(self) -> Iterator[str]:
        access = "read/write" if self.is_writable else "read only"
        yield f"{self.name:10} Events: {len(self.words):6d}  (file {self.file}, {access})"
        yield "            # select  Description"
        for bit, formula in sorted(self.formulas.items()):
            yield f"    bit {bit:2d}: {np.count_nonzero(self.words & _flag(bit)):8d}  {formula}"
        yield ""

    def save(self, *, updates: bool = True) -> None:
        body = json.dumps(self.formulas).encode() + b"\n" + self.words.tobytes()
        write_atomically(self.path, _SIGNATURE + zlib.compress(body, 1), updates=updates)

    def load(self) -> None:
        try:
            with open(self.path, "rb") as stream:
                body = stream.read() if stream.read(len(_SIGNATURE)) == _SIGNATURE else None
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {self.path}: {reason_of(error)}") from None
        if body is None:
            cause = f"{self.path} is no mask file of minuit-shell"
            raise InputError(f"{cause}; make the mask anew with option N")
        try:
            formulas, _, words = zlib.decompress(body).partition(b"\n")
            self.formulas = {int(bit): text for bit, text in json.loads(formulas).items()}
            self.words = np.frombuffer(words, _WORD)
        except (zlib.error, ValueError, AttributeError):
            raise InputError(f"the mask file {self.path} is damaged") from None


class Masks(dict[str, Mask]):
    """Those that are open, by name in capitals."""

    def __init__(self, _owner: object = None) -> None:
        super().__init__()

    def __missing__(self, name: str) -> Mask:
        raise InputError(f"no mask {name[:80]} is open{did_you_mean(name, self)}")


def _flag(bit: int) -> np.uint32:
    if not 1 <= bit <= BITS:
        raise InputError(f"a mask has the bits 1 to {BITS}, not {bit}")
    return np.uint32(1 << bit - 1)
