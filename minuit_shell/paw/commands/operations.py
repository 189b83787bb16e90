"""Arithmetic on histograms, and projections."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.hbook import Histogram, Profile
from minuit_shell.hbook.axis import singles
from minuit_shell.hbook.histograms import ratio
from minuit_shell.paw.kuip.arguments import command

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


def _declare_operation(name: str) -> None:
    @command(f"HISTOGRAM/OPERATIONS/{name}")
    def handler(
        paw: Paw,
        first: str,
        second: str,
        target: int,
        c1: float = 1,
        c2: float = 1,
        options: str = "",
    ) -> None:
        """Combine C1*ID1 with C2*ID2 bin by bin, into ID3.

        Option E stores the errors of independent histograms, and B binomial ones for DIVIDE.
        """
        a, b = (_whole(paw, text) for text in (first, second))
        known = paw.store.memory.get(target)
        result = known if isinstance(known, Histogram) else a.copy()
        if isinstance(result, Profile) or not a.shape == b.shape == result.shape:
            raise InputError("the three histograms must have equally many bins, and be no profiles")
        if a.axes != b.axes:
            paw.note(
                "the histograms have different edges, and are combined bin by bin all the same"
            )
        with np.errstate(all="ignore"):
            cells = _combined(name, c1 * a.values(flow=True), c2 * b.values(flow=True))
            binomial = name == "DIVIDE" and "B" in options.upper()
            variances = _binomial(a, b, c1, c2) if binomial else _propagated(name, a, b, c1, c2)
        entries = a.entries + b.entries
        keeps_errors = binomial or "E" in options.upper() or result.has_errors
        keeps_errors |= a.has_errors and b.has_errors
        if not (keeps_errors or np.allclose(variances, np.abs(_inner(cells)))):
            paw.note("without option E, the result's errors are just the roots of its contents")
        _overwrite(result, cells, variances if keeps_errors else None, entries)
        if result is known:
            paw.store.mark_changed(target)
        else:
            paw.store.put(target, result)


for _name in ("ADD", "SUBTRACT", "MULTIPLY", "DIVIDE"):
    _declare_operation(_name)


def _whole(paw: Paw, text: str) -> Histogram:
    histogram, selector = paw.store.histogram(text)
    if isinstance(histogram, Profile) or selector.has_range:
        raise InputError("histograms are combined whole, and profiles not at all")
    return histogram


def _combined(name: str, x: Array, y: Array) -> Array:
    if name == "DIVIDE":
        return ratio(x, y)
    return x * y if name == "MULTIPLY" else x + y if name == "ADD" else x - y


def _propagated(name: str, a: Histogram, b: Histogram, c1: float, c2: float) -> Array:
    x, y = c1 * a.values(), c2 * b.values()
    of_x, of_y = c1 * c1 * a.variances(), c2 * c2 * b.variances()
    if name in ("ADD", "SUBTRACT"):
        return of_x + of_y
    of_product = of_x * y * y + of_y * x * x
    return of_product if name == "MULTIPLY" else ratio(of_product, y**4)


def _binomial(passed: Histogram, tried: Histogram, c1: float, c2: float) -> Array:
    """((1 − 2ε)·σ₁² + ε²·σ₂²) / n₂², which for plain counts is ε(1 − ε) / n₂."""
    share = ratio(passed.values(), tried.values())
    spread = np.abs((1 - 2 * share) * passed.variances() + share**2 * tried.variances())
    return ratio(c1 * c1 * spread, (c2 * tried.values()) ** 2)


def _inner(cells: Array) -> Array:
    return cells[(slice(1, -1),) * cells.ndim]


def _overwrite(result: Histogram, cells: Array, variances: Array | None, entries: int) -> None:
    result.reset()
    result.put_contents(_inner(cells))  # rounds them, if the bins are packed
    outside = np.pad(np.zeros(result.shape, bool), 1, constant_values=True)
    result.cells[outside] = singles(cells[outside])
    result.entries = entries
    if variances is not None:
        result.put_errors(np.sqrt(variances))


@command("HISTOGRAM/CREATE/PROX", "HISTOGRAM/CREATE/PROY", "HISTOGRAM/PROJECT")
def project(paw: Paw, identifier: str) -> None:
    """Make the projections of a 2-D histogram available, as id.PROX and id.PROY."""
    if identifier.strip() != "0":
        paw.store.projections(identifier)


def _declare_parts(letter: str) -> None:
    @command(f"HISTOGRAM/CREATE/SLI{letter}")
    def book_slices(paw: Paw, identifier: str, count: int) -> None:
        """Cut a 2-D histogram into slices, named id.SLIX.n or id.SLIY.n."""
        paw.store.projections(identifier).book_slices(letter, count)

    @command(f"HISTOGRAM/CREATE/BAN{letter}")
    def book_band(paw: Paw, identifier: str, low: float, high: float) -> None:
        """Project the bins whose centres lie in a band, as id.BANX.n or id.BANY.n."""
        paw.store.projections(identifier).book_band(letter, low, high)


_declare_parts("X")
_declare_parts("Y")
