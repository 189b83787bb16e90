"""How the items of a column-wise ntuple are packed into words."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from minuit_shell.hbook.ntuples import Array
from minuit_shell.hbook.words import WORD_BITS, WORD_BYTES, Words, quieted, unpack


class ItemType(Enum):
    """In the order of the file's codes, from 1, each with its letter in a declaration."""

    REAL = "R"
    SIGNED = "I"
    UNSIGNED = "U"
    LOGICAL = "L"
    TEXT = "C"


@dataclass(frozen=True)
class ItemFormat:
    type: ItemType
    size: int  # bytes, when unpacked
    bits: int  # as stored
    span: tuple[float, float] | None  # the declared range

    @property
    def is_known(self) -> bool:
        if self.type is ItemType.TEXT:
            return self.size > 0 and self.size % WORD_BYTES == 0
        if self.bits < WORD_BITS:
            return self.bits > 0 and (self.type is not ItemType.REAL or self.span is not None)
        return self.size in (4, 8) and self.bits == 8 * self.size

    def declare(self, name: str) -> str:
        """HBOOK's own spelling, such as ``Frac[0.,1.]:R*4:12``."""
        ends = self.span or ()
        if self.type is ItemType.REAL:
            shown = [np.format_float_positional(np.float32(end)) for end in ends]
        else:
            shown = [str(end) for end in ends]
        span = f"[{','.join(shown)}]" if shown else ""
        is_packed = self.bits < 8 * self.size and self.type is not ItemType.LOGICAL
        return f"{name}{span}:{self.type.value}*{self.size}{f':{self.bits}' if is_packed else ''}"

    def decode(self, block: Words) -> Array:
        """All the items that fit into one block, padding included."""
        if self.bits > WORD_BITS:
            block = block.part(1, len(block) - len(block) % (self.bits // WORD_BITS))
        if self.type is ItemType.TEXT:
            # Widening each byte is Latin-1 decoding, for the whole block at once.
            letters = block.raw.view(np.uint8).astype(np.uint32)
            return np.strings.rstrip(letters.view(f"U{self.size}"), " ")
        if self.bits < WORD_BITS:
            return self._from_fields(unpack(block.unsigned(), self.bits).view(np.int32))
        # Of two words the more significant comes first, whatever the file's byte order.
        whole = block.raw.astype(">u4").view(f">u{self.size}").astype(f"u{self.size}")
        match self.type:
            case ItemType.REAL:
                return quieted(whole.view(f"f{self.size}"))
            case ItemType.SIGNED:
                return whole.view(f"i{self.size}")
        return whole.astype(bool) if self.type is ItemType.LOGICAL else whole

    def _from_fields(self, fields: Array) -> Array:
        if self.type is ItemType.REAL and self.span:
            low, high = map(np.float32, self.span)
            with np.errstate(all="ignore"):
                return fields.astype(np.float32) * (high - low) / np.float32(2**self.bits - 1) + low
        if self.type is ItemType.SIGNED:
            sign = 1 << (self.bits - 1)
            return np.where(fields & sign, -(fields ^ sign), fields)
        return fields.astype(bool) if self.type is ItemType.LOGICAL else fields
