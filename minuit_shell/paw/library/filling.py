"""HBOOK: filling. Fortran hands its entries over in batches. An unknown identifier is ignored."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.fortran.cernlib.arguments import INTEGER_FOR_REAL, SMALL_INTEGERS, Effect, Reals
from minuit_shell.hbook import Histogram, Histogram1D, Histogram2D
from minuit_shell.paw.library.registry import also_native, declare

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_HFILL, _HF1, _HF2, _HF1E = range(4)  # the ways to fill, as bridge.f90 numbers them


@also_native
def hfill(paw: Paw, identifier: int, x: float, y: float, weight: float) -> None:
    _fill(paw, identifier, _HFILL, x, y, weight)


@also_native
def hf1(paw: Paw, identifier: int, x: float, weight: float) -> None:
    _fill(paw, identifier, _HF1, x, 0, weight)


@also_native
def hf2(paw: Paw, identifier: int, x: float, y: float, weight: float) -> None:
    _fill(paw, identifier, _HF2, x, y, weight)


@also_native
def hf1e(paw: Paw, identifier: int, x: float, weight: float, error: float) -> None:
    _fill(paw, identifier, _HF1E, x, error, weight)


@declare(effect=Effect.INDEPENDENT)
def minuit_fills(paw: Paw, count: int, entries: Reals) -> None:
    """Each histogram gets its own in the order of the calls, which decides the last digits."""
    table = entries.get(5 * count).reshape(count, 5)
    table = table[np.argsort(table.view(np.int32)[:, 0], kind="stable")]
    if 0 < table[:, 4].max() < SMALL_INTEGERS:
        paw.note(f"HFILL or its kin {INTEGER_FOR_REAL}")
    keys = table.view(np.int32)[:, :2]
    cuts = np.flatnonzero((keys[1:] != keys[:-1]).any(axis=1)) + 1
    for start, end in pairwise([0, *cuts.tolist(), count]):
        identifier, way = keys[start].tolist()
        _fill(paw, identifier, way, *table[start:end, 2:].T)


def _fill(paw: Paw, identifier: int, way: int, x: ArrayLike, y: ArrayLike, w: ArrayLike) -> None:
    histogram = paw.store.memory.get(identifier)
    if not isinstance(histogram, Histogram):
        paw.note(f"as in HBOOK, entries for {identifier} are dropped, since it is no histogram")
        return
    if isinstance(histogram, Histogram1D) and way in (_HF1, _HF1E):
        histogram.fill(x, w, errors=y if way == _HF1E else None, prescaled=True)
    elif isinstance(histogram, Histogram2D) and way == _HF2:
        histogram.fill(x, y, w, projections=False)
    else:
        histogram.enter(x, y, w)
    paw.store.mark_changed(identifier)
