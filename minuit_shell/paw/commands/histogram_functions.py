"""The $functions that ask about histograms."""

from __future__ import annotations

from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.hbook import Histogram, Histogram2D, Ntuple, OneDimensional, Profile
from minuit_shell.hbook.axis import singles
from minuit_shell.paw.kuip.system_functions import system_function

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_KEYS = [
    "ENTRIES",
    "EVENTS",
    "MEAN",
    "RMS",
    "SUM",
    "MIN",
    "MAX",
    "UNDERFLOW",
    "OVERFLOW",
    "XBINS",
    "XMIN",
    "XMAX",
    "YBINS",
    "YMIN",
    "YMAX",
    "1DHISTO",
    "2DHISTO",
    "1DIM",
    "2DIM",
    "PROFILE",
    "NTUPLE",
    "TABLE",
    "LOG",
    "NPROX",
    "NPROY",
    "NSLIX",
    "NSLIY",
    "NBANX",
    "NBANY",
]


@system_function("HEXIST")
def exists(paw: Paw, identifier: int) -> float:
    return identifier in paw.store


@system_function("HTITLE")
def title(paw: Paw, identifier: int) -> str:
    return paw.store.in_memory(identifier).title.rstrip()


@system_function("HCDIR")
def directory(paw: Paw) -> str:
    return str(paw.store.directory)


@system_function("HINFO")
def information(paw: Paw, identifier: int, key: str) -> float:
    facts = _facts(paw.store.in_memory(identifier))
    name = key.strip().upper()
    if name not in facts:
        raise InputError(f"there is no key {key[:40]}; the keys are {', '.join(facts)}")
    return facts[name]


def _facts(stored: Histogram | Ntuple) -> dict[str, float]:
    """A key that does not apply to this kind of object gives 0."""
    facts: dict[str, float] = dict.fromkeys(_KEYS, 0)
    if isinstance(stored, Ntuple):
        return facts | {"NTUPLE": 1, "ENTRIES": stored.rows, "EVENTS": stored.rows}
    contents, rank = stored.values(), len(stored.axes)
    facts |= {f"{rank}DHISTO": 1, f"{rank}DIM": 1, "ENTRIES": stored.entries}
    facts |= {"SUM": stored.total, "MIN": contents.min(), "MAX": contents.max()}
    facts |= {"LOG": "LOGY" in stored.drawing_options, "TABLE": "TABL" in stored.drawing_options}
    for letter, axis in zip("XY", stored.axes, strict=False):
        facts |= {f"{letter}BINS": axis.bins, f"{letter}MIN": axis.low, f"{letter}MAX": axis.high}
    if isinstance(stored, OneDimensional):
        mean, rms, events = singles([stored.mean, stored.rms, stored.equivalent_events]).tolist()
        facts |= {"MEAN": mean, "RMS": rms, "EVENTS": events}
        facts |= {"UNDERFLOW": stored.underflow, "OVERFLOW": stored.overflow}
        facts["PROFILE"] = isinstance(stored, Profile)
    elif isinstance(stored, Histogram2D):
        facts |= {f"N{kind}": len(lines) for kind, lines in stored.projections.items()}
        facts["EVENTS"] = stored.entries if contents.any() else 0
        facts["PROFILE"] = bool(stored.all_projections)  # classic, and kept: they share a flag
    return facts
