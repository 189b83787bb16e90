"""HBOOK: booking, changing and printing histograms."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.fortran.cernlib.arguments import Reals
from minuit_shell.hbook import Axis, Histogram1D, bits_for
from minuit_shell.hbook.operations import Operation
from minuit_shell.paw.commands import directories, histograms, operations
from minuit_shell.paw.kuip.arguments import IMPLEMENTED
from minuit_shell.paw.library.reading import histogram_of
from minuit_shell.paw.library.registry import declare, routine

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

declare("hbook1")(histograms.book_1d)
declare("hbook2", "htable")(histograms.book_2d)
declare("hbprof")(histograms.book_profile)


@routine
def hbookb(
    paw: Paw, identifier: int, title: str, bins: int, edges: Reals, largest: float = 0
) -> None:
    axis = Axis.from_edges(edges.get(bins + 1))
    paw.store.book(identifier, Histogram1D(title, axis, bits_for(largest)), "HBOOKB")


def _declare_projections(letter: str) -> None:
    @declare(f"hbpro{letter.lower()}")
    def projection(paw: Paw, identifier: int) -> None:
        _create(paw, f"PRO{letter}", identifier)

    @declare(f"hbsli{letter.lower()}")
    def slices(paw: Paw, identifier: int, count: int) -> None:
        _create(paw, f"SLI{letter}", identifier, count)

    @declare(f"hband{letter.lower()}")
    def band(paw: Paw, identifier: int, low: float, high: float) -> None:
        _create(paw, f"BAN{letter}", identifier, low, high)


def _declare_errors(name: str) -> None:
    @declare(name.lower())
    def keep_errors(paw: Paw, identifier: int) -> None:
        paw.store.keep_errors(identifier, name)


for _letter in "XY":
    _declare_projections(_letter)
for _name in ("HBARX", "HBARY", "HBAR2"):
    _declare_errors(_name)


@routine
def hbpro(paw: Paw, identifier: int) -> None:
    _create(paw, "PROX", identifier)
    _create(paw, "PROY", identifier)


@routine
def hidopt(paw: Paw, identifier: int, option: str) -> None:
    histograms.set_option(paw, _in_memory(paw, identifier), option)


@routine
def hstaf(paw: Paw, answer: str) -> None:
    paw.store.keeps_statistics = answer.upper().startswith("Y")


@routine
def hmaxim(paw: Paw, identifier: int, value: float) -> None:
    histograms.maximum(paw, _in_memory(paw, identifier), value)


@routine
def hminim(paw: Paw, identifier: int, value: float) -> None:
    histograms.minimum(paw, _in_memory(paw, identifier), value)


@routine
def hnorma(paw: Paw, identifier: int, total: float) -> None:
    histograms.normalise(paw, _in_memory(paw, identifier), total)


@routine
def hpak(paw: Paw, identifier: int, contents: Reals) -> None:
    histogram = paw.store.to_change(_in_memory(paw, identifier))
    histogram.put_contents(contents.get(math.prod(histogram.shape)))


@routine
def hpake(paw: Paw, identifier: int, errors: Reals) -> None:
    histogram = paw.store.to_change(_in_memory(paw, identifier))
    histogram.put_errors(errors.get(math.prod(histogram.shape)))


@routine
def hcopy(paw: Paw, source: int, target: int, title: str = "") -> None:
    histograms.copy(paw, _in_memory(paw, source), str(target), title)


@routine
def hreset(paw: Paw, identifier: int, title: str = "") -> None:
    histograms.reset(paw, _in_memory(paw, identifier), title)


@routine
def hdelet(paw: Paw, identifier: int) -> None:
    histograms.delete(paw, str(identifier))


@routine
def hopera(
    paw: Paw, first: int, operation: str, second: int, target: int, c1: float, c2: float
) -> None:
    letters = operation.upper()
    signs = [sign for sign in letters if sign in "+-*/"]
    if len(signs) != 1:
        raise InputError(f"the operation is one of + - * /, not '{operation[:80]}'")
    a, b = histogram_of(paw, first), histogram_of(paw, second)
    how = Operation(signs[0], c1, c2, is_binomial="B" in letters)
    operations.combine(paw, how, a, b, target, stores_errors="E" in letters)


@declare("hprint", "hphist")
def hprint(paw: Paw, identifier: int) -> None:
    histograms.print_(paw, _in_memory(paw, identifier))


@routine
def hindex(paw: Paw) -> None:
    directories.list_directory(paw, str(paw.store.memory_directory))


@routine
def histdo(paw: Paw) -> None:
    hindex(paw)
    hprint(paw, 0)


@declare("hlimit", "hbset", "hbigbi", "hpagsz", "hsquez", "hwarn")
def tune(paw: Paw) -> None:
    """These size HBOOK's memory, buffers and pages, which need no sizing here."""


@declare("houtpu", "hermes")
def choose_unit(paw: Paw, unit: int) -> None:
    if unit != 6:
        paw.note(f"HBOOK's printout goes with all the rest, and not to unit {unit}")


def _create(paw: Paw, command: str, identifier: int, *numbers: float) -> None:
    IMPLEMENTED[f"HISTOGRAM/CREATE/{command}"](paw, _in_memory(paw, identifier), *numbers)


def _in_memory(paw: Paw, identifier: int) -> str:
    """As a command's argument. Unlike the commands, the routines never look into a file."""
    return f"{paw.store.memory_directory}/{identifier}" if identifier else "0"
