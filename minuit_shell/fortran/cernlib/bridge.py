"""Our end of bridge.f90: from a stub's words to the arguments of a hosted routine."""

import struct
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from minuit_shell.fortran.cernlib.arguments import COMMON_WORDS, Effect, Memory, Signature, Texts
from minuit_shell.fortran.cernlib.generators import Generators
from minuit_shell.fortran.library import Library

_FITTING = ("hfit", "kuexel")  # how the names begin of the routines that may make a fit
_LONGEST_TEXT = 65536  # a length beyond it is rubbish: the caller passed 0 for "no text"


class Span(NamedTuple):
    address: int
    size: int  # in bytes


class Hosted(Protocol):
    """Whoever has the histograms."""

    generators: Generators
    quest: NDArray[np.int32]

    def commons(self) -> dict[str, NDArray[np.int32]]:
        """The words of the blocks in `COMMON_WORDS`."""

    def signatures(self) -> Sequence[Signature]: ...

    def run(self, name: str, arguments: Sequence[object]) -> float | None:
        """Call a routine for Fortran, and leave in IQUEST(1) whether it failed."""


class Bridge:
    def __init__(self, hosted: Hosted) -> None:
        self.hosted = hosted
        self.signatures = hosted.signatures()
        self.blocks: dict[str, Span] = {}  # those of `COMMON_WORDS` that the caller has
        self._layouts = [
            struct.Struct("".join(map(_words, signature.arguments)))
            for signature in self.signatures
        ]

    def serve(self, number: int, words: bytes, state_address: int, memory: Memory) -> float:
        signature, state = self.signatures[number], self.hosted.generators.state
        arguments = list(_arguments(signature, iter(self._layouts[number].unpack(words)), memory))
        quest, may_change = self.blocks.get("quest"), signature.effect is Effect.CHANGES
        if may_change:
            state[:] = np.frombuffer(memory.read(state_address, state.nbytes), state.dtype)
        if may_change and quest:
            self.hosted.quest[: quest.size // 4] = np.frombuffer(memory.read(*quest), np.int32)
        value = self.hosted.run(signature.name, arguments)
        if may_change:
            memory.write(state_address, state.tobytes())
        if quest:
            memory.write(quest.address, self.hosted.quest[:1].tobytes())
        if signature.name.startswith(_FITTING) and (fits := self.blocks.get("hcfits")):
            memory.write(fits.address, self.hosted.commons()["hcfits"].tobytes()[: fits.size])
        return float(value or 0)


def spans_in(library: Library, address_of: Callable[[str], int]) -> dict[str, Span]:
    """Where the library has the blocks of `COMMON_WORDS`. It may declare only their first words."""
    blocks = library.blocks()
    return {
        name: Span(address_of(symbol), min(4 * words, blocks[symbol].size))
        for name, words in COMMON_WORDS.items()
        if (symbol := f"{name}_") in blocks
    }


def _words(kind: type) -> str:
    return "d" if kind is float else "qq" if kind in (str, Texts) else "q"


def _arguments(signature: Signature, words: Iterator[Any], memory: Memory) -> Iterator[object]:
    for kind, word in zip(signature.arguments, words, strict=False):
        if kind in (int, float):
            yield word
        elif kind in (str, Texts):
            length = next(words)
            texts = Texts(memory, word, length if 0 <= length <= _LONGEST_TEXT else 0)
            yield texts if kind is Texts else texts.get()[0]
        else:
            yield kind(memory, word)
