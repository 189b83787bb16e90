"""KUIP's routines, and the commonest of KERNLIB's for CALL, where there may be no compiler."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.fortran.cernlib.arguments import Integers, Reals, Reference
from minuit_shell.paw.commands.kuip import output_of
from minuit_shell.paw.kuip.words import commands_in
from minuit_shell.paw.library.registry import also_native, routine

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@routine
def kuexel(paw: Paw, line: str) -> None:
    def run() -> None:
        for command in commands_in(line):
            paw.execute(command)

    with paw.routines.paused():
        paw.routines.quest[0] = not paw.attempt(run)


@routine
def minuit_system(paw: Paw, line: str) -> int:
    if not paw.allow_shell:
        raise InputError(f"SYSTEM is skipped, since it runs only with --allow-shell: {line[:80]}")
    paw.paper.write_all(output_of(paw, line))
    return 0


@also_native
def lenocc(paw: Paw, text: str) -> int:
    return len(text)


def _field(first: int, count: int) -> int:
    """The mask of so many bits, the lowest bit of a word being 1."""
    if not 1 <= first <= first + count - 1 <= 32:
        raise InputError(f"a word has the bits 1 to 32, not {first} to {first + count - 1}")
    return (1 << count) - 1 << first - 1


@also_native
def jbyt(paw: Paw, word: int, first: int, count: int) -> int:
    return (word & _field(first, count)) >> first - 1


@also_native
def jbit(paw: Paw, word: int, bit: int) -> int:
    return jbyt(paw, word, bit, 1)


@also_native
def sbyt(paw: Paw, value: int, word: Integers, first: int, count: int) -> None:
    mask = _field(first, count)
    word.put(int(word.get(1)[0]) & ~mask | value << first - 1 & mask)


@also_native
def sbit0(paw: Paw, word: Integers, bit: int) -> None:
    sbyt(paw, 0, word, bit, 1)


@also_native
def sbit1(paw: Paw, word: Integers, bit: int) -> None:
    sbyt(paw, 1, word, bit, 1)


@also_native
def vzero(paw: Paw, words: Reference, count: int) -> None:
    words.put(0 * words.get(count))


@also_native
def ucopy(paw: Paw, source: Reference, target: Reference, count: int) -> None:
    target.put(source.get(count))


@also_native
def vadd(paw: Paw, a: Reals, b: Reals, result: Reals, count: int) -> None:
    result.put(a.get(count) + b.get(count).astype(float))


@also_native
def vsub(paw: Paw, a: Reals, b: Reals, result: Reals, count: int) -> None:
    result.put(a.get(count) - b.get(count).astype(float))


@also_native
def vscale(paw: Paw, a: Reals, factor: float, result: Reals, count: int) -> None:
    result.put(a.get(count).astype(float) * factor)


@also_native
def vdot(paw: Paw, a: Reals, b: Reals, count: int) -> float:
    with np.errstate(all="ignore"):
        return float((a.get(count) * b.get(count)).cumsum()[-1:].sum())


@also_native
def vmod(paw: Paw, a: Reals, count: int) -> float:
    return float(vdot(paw, a, a, count) ** 0.5)


@also_native
def sortzv(
    paw: Paw, words: Reference, index: Integers, count: int, mode: int, way: int, is_given: int
) -> None:
    chosen = index.get(count) if is_given else np.arange(1, len(words.get(count)) + 1)
    if chosen.min(initial=1) < 1:
        raise InputError("an index is below 1")
    keys = words.get(chosen.max(initial=0))[chosen - 1].view(np.float32 if mode > 0 else np.int32)
    index.put(chosen[np.argsort(keys.astype(float) * (-1 if way else 1), kind="stable")])
