"""The $functions that ask about histograms."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import Histogram, Ntuple, OneDimensional
from minuit_shell.hbook.axis import singles
from minuit_shell.paw.kuip.system_functions import system_function

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@system_function("HEXIST")
def exists(paw: Paw, identifier: int) -> float:
    return identifier in paw.store.memory


@system_function("HTITLE")
def title(paw: Paw, identifier: int) -> str:
    return paw.store.in_memory(identifier).title.rstrip()


@system_function("HCDIR")
def directory(paw: Paw) -> str:
    return str(paw.store.directory)


@system_function("HINFO")
def information(paw: Paw, identifier: int, key: str) -> float:
    facts = _facts(paw.store.in_memory(identifier))
    if key.upper() not in facts:
        raise InputError(f"the keys for {identifier} are {', '.join(facts)}")
    return facts[key.upper()]


def _facts(stored: Histogram | Ntuple) -> dict[str, float]:
    rank = 0 if isinstance(stored, Ntuple) else len(stored.axes)
    facts: dict[str, float] = {"1DIM": rank == 1, "2DIM": rank == 2, "NTUPLE": rank == 0}
    if isinstance(stored, Ntuple):
        return facts | {"ENTRIES": stored.rows}
    contents = stored.values()
    facts |= {"ENTRIES": stored.entries, "SUM": float(np.float32(contents.sum()))}
    facts |= {"MIN": contents.min(), "MAX": contents.max(), "YBINS": 0, "YMIN": 0, "YMAX": 0}
    for letter, axis in zip("XY", stored.axes, strict=False):
        facts |= {f"{letter}BINS": axis.bins, f"{letter}MIN": axis.low, f"{letter}MAX": axis.high}
    if isinstance(stored, OneDimensional):
        facts |= {"MEAN": float(singles(stored.mean)), "RMS": float(singles(stored.rms))}
        facts |= {"UNDERFLOW": stored.underflow, "OVERFLOW": stored.overflow}
    return facts
