"""Random numbers. Fortran draws its own from the same state, and comes here to be seeded."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.capacity import check_length
from minuit_shell.errors import InputError
from minuit_shell.fortran.cernlib.arguments import Effect, Integers, Reals
from minuit_shell.fortran.cernlib.generators import RANLUX_LEVEL, RANLUX_SEED
from minuit_shell.hbook import Histogram, Profile
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.paw.library.reading import histogram_of, line_of
from minuit_shell.paw.library.registry import also_native, declare, routine
from minuit_shell.paw.store import as_plane

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_SUMMED = -1  # the entries of a histogram that holds its running sum


@also_native
def rndm(paw: Paw, ignored: float = 0) -> float:
    return float(paw.routines.generators.rndm(1)[0])


@routine
def rdmin(paw: Paw, seed: int) -> None:
    paw.routines.generators.state[0] = seed


@routine
def rdmout(paw: Paw, seed: Integers) -> None:
    seed.put(paw.routines.generators.state[0])


@also_native
def rannor(paw: Paw, a: Reals, b: Reals) -> None:
    for result, value in zip((a, b), paw.routines.generators.rannor(), strict=True):
        result.put(value)


@also_native
def ranlux(paw: Paw, values: Reals, count: int) -> None:
    values.get(count)
    if not paw.routines.generators.has_ranlux:
        minuit_start_ranlux(paw)
    values.put(paw.routines.generators.ranlux(count))


@routine
def minuit_start_ranlux(paw: Paw) -> None:
    period = paw.routines.generators.start_ranlux(RANLUX_LEVEL, RANLUX_SEED)
    paw.paper.write(f" RANLUX DEFAULT INITIALIZATION: {RANLUX_SEED:12d}")
    paw.paper.write(f" RANLUX DEFAULT LUXURY LEVEL =  {RANLUX_LEVEL:2d}      p ={period:4d}")


@routine
def rluxgo(paw: Paw, level: int, seed: int, skipped: int = 0, billions: int = 0) -> None:
    if skipped or billions:
        raise InputError("minuit-shell cannot skip ahead; the last two arguments must be 0")
    level, seed = RANLUX_LEVEL if level < 0 else level, seed if seed > 0 else RANLUX_SEED
    period = paw.routines.generators.start_ranlux(level, seed)
    paw.paper.write(f" RANLUX LUXURY LEVEL SET BY RLUXGO :{level:2d}     P={period:4d}")
    paw.paper.write(f" RANLUX INITIALIZED BY RLUXGO FROM SEEDS{seed:12d}{0:12d}{0:12d}")


@also_native
def ranmar(paw: Paw, values: Reals, count: int) -> None:
    values.get(count)
    values.put(paw.routines.generators.ranmar(count))


@routine
def minuit_start_ranmar(paw: Paw) -> None:
    paw.routines.generators.start_ranmar()


@routine
def rmarin(paw: Paw, seed: int, skipped: int = 0, billions: int = 0) -> None:
    check_length(skipped + 10**9 * billions)
    paw.routines.generators.start_ranmar(seed)
    paw.routines.generators.ranmar(skipped)


@also_native
def rnorml(paw: Paw, values: Reals, count: int) -> None:
    values.get(count)
    values.put(paw.routines.generators.rnorml(count))


@routine
def minuit_other_stream(paw: Paw, name: str) -> None:
    paw.note(f"{name} draws on RANMAR here: it has CERNLIB's distribution, but gives other numbers")


# Drawing from a histogram. The cells of a plane are taken by rows, from the top one down.


def _in_order(histogram: Histogram) -> Singles:
    inner = histogram.cells[(slice(1, -1),) * len(histogram.axes)]
    return inner if inner.ndim == 1 else inner.T[::-1]


@routine
def minuit_accumulate(paw: Paw, identifier: int) -> None:
    """Classic, and kept: the contents are replaced by their running sum, divided by the total."""
    histogram = histogram_of(paw, identifier)
    cells = _in_order(histogram)
    sums = cells.cumsum()
    if isinstance(histogram, Profile) or not (cells.min() >= 0 and 0 < sums[-1] < np.inf):
        raise InputError(f"to be drawn from, {identifier} needs contents, none of them negative")
    cells[...] = (sums / sums[-1]).reshape(cells.shape)
    histogram.entries = _SUMMED
    paw.store.mark_changed(identifier)
    paw.note(f"as in HBOOK, drawing from {identifier} has replaced its contents by their sums")


@declare(effect=Effect.READS)
def minuit_summed_cells(paw: Paw, identifier: int) -> int:
    histogram = histogram_of(paw, identifier)
    return _in_order(histogram).size if histogram.entries == _SUMMED else 0


@declare(effect=Effect.READS)
def minuit_sum(paw: Paw, identifier: int, cells: int) -> float:
    return float(_in_order(histogram_of(paw, identifier)).flat[cells - 1]) if cells else 0


@declare(effect=Effect.INDEPENDENT)
def minuit_scale(paw: Paw, identifier: int, direction: int, cell: int, which: int) -> float:
    return float(_scale(histogram_of(paw, identifier), direction, cell)[which])


def _scale(histogram: Histogram, direction: int, cell: int) -> Singles:
    """A place in the cell is origin + width * (steps + a part of 1)."""
    axis = (as_plane(histogram) if direction else histogram).axes[direction]
    row, column = divmod(cell, histogram.shape[0])
    steps = axis.bins - 1 - row if direction else column
    if axis.is_unequal:
        low, high = axis[steps]
        return singles([low, high - low, 0])
    return singles([axis.low, float(axis.width), steps])


def _draw(paw: Paw, identifier: int) -> list[float]:
    histogram = histogram_of(paw, identifier)
    if histogram.entries != _SUMMED:
        minuit_accumulate(paw, identifier)
    sums = np.append(np.float32(0), _in_order(histogram))
    r, *parts = paw.routines.generators.rndm(len(histogram.axes))
    cell = int(np.searchsorted(sums, r, side="right")) - 1
    parts.insert(0, (r - sums[cell]) / (sums[cell + 1] - sums[cell]))
    scales = (_scale(histogram, direction, cell) for direction in range(len(parts)))
    return [low + width * (k + part) for (low, width, k), part in zip(scales, parts, strict=True)]


@also_native
def hrndm1(paw: Paw, identifier: int) -> float:
    line_of(paw, identifier)
    return _draw(paw, identifier)[0]


@also_native
def hrndm2(paw: Paw, identifier: int, x: Reals, y: Reals) -> None:
    as_plane(histogram_of(paw, identifier))
    for result, value in zip((x, y), _draw(paw, identifier), strict=True):
        result.put(value)
