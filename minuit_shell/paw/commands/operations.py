"""Arithmetic on histograms, smoothing, comparing, and projections."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import Histogram, Histogram1D, Histogram2D, OneDimensional, Profile
from minuit_shell.hbook.listings import comparison_report
from minuit_shell.hbook.operations import Operation, kolmogorov_test
from minuit_shell.hbook.smoothing import smoothed
from minuit_shell.hbook.summaries import StoredFit
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.pictures.histograms import draw_histogram
from minuit_shell.paw.store import as_plane

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_SIGNS = {"ADD": "+", "SUBTRACT": "-", "MULTIPLY": "*", "DIVIDE": "/"}


def _declare_operation(name: str) -> None:
    @command(f"HISTOGRAM/OPERATIONS/{name}")
    def handler(
        paw: Paw,
        first: str,
        second: str,
        target: str,
        c1: float = 1,
        c2: float = 1,
        options: str = "",
    ) -> None:
        """Combine C1*ID1 with C2*ID2 bin by bin, into ID3. A new ID3 starts as a copy of ID1.

        Option E makes ID3 store errors. With B, those that it stores of a quotient are binomial.
        """
        letters = options.strip().upper()
        if set(letters[1:]) & set("EB"):
            paw.note(f"as in PAW, only the first letter of the option {letters} counts")
        operation = Operation(_SIGNS[name], c1, c2, is_binomial=letters[:1] == "B")
        a, b = (paw.store.whole(text, keep=False) for text in (first, second))
        identifier = paw.store.selector(target).identifier
        combine(paw, operation, a, b, identifier, stores_errors=letters[:1] == "E")


for _name in _SIGNS:
    _declare_operation(_name)


def combine(
    paw: Paw, operation: Operation, a: Histogram, b: Histogram, target: int, *, stores_errors: bool
) -> None:
    """Put the result into memory, with a note wherever PAW's way of doing so misleads."""
    result = known = paw.store.memory.get(target)
    if result is None:
        result = a.copy()
    if not isinstance(result, Histogram):
        raise InputError(f"{target} is an ntuple, and cannot take the result")
    operation.check(a, b, result)
    if stores_errors:
        result.keep_errors()
    if doubt := _doubt_about(operation, a, b, result):
        paw.note(doubt)
    operation.apply(a, b, result)
    if known is None:
        paw.store.put(target, result)
    paw.store.mark_changed(target)


def _doubt_about(operation: Operation, a: Histogram, b: Histogram, result: Histogram) -> str:
    sign, c1, c2, is_binomial = operation
    is_plain_sum = sign == "+" and {c1, c2} <= {0, 1}
    if a.axes != b.axes:
        return "the histograms have different edges, and are combined bin by bin all the same"
    if isinstance(result, Profile):
        habit = "as in PAW, the sums of the profiles are combined, and not their means"
        return "" if is_plain_sum else f"{habit}; the result's errors have no meaning"
    if not result.has_errors:
        roots = np.abs(operation.contents(a.contents, b.contents))
        if not np.allclose(operation.squared_errors(a, b), roots):
            cure = "CALL HBARX for the first input" if is_binomial else "give option E"
            return f"as in PAW, the result's errors are just the roots of its contents; {cure}"
    elif sign == "/" and is_binomial and c1 != c2:
        return "as in PAW, binomial errors are those of the scaled quotient, as if it were a share"
    elif a is b and c1 and c2:
        return "as in PAW, the errors are those of two independent histograms, though they are one"
    if isinstance(result, OneDimensional) and result.statistics and sign != "+":
        return "as in PAW, the result's running mean and RMS are those of the sum of the inputs"
    return ""


def _plain(histogram: Histogram) -> Histogram1D:
    if not isinstance(histogram, Histogram1D):
        raise InputError("minuit-shell can do this only for a 1-D histogram")
    return histogram


@command("HISTOGRAM/OPERATIONS/SMOOTH")
def smooth(paw: Paw, identifier: str, options: str = "2M") -> None:
    """Smooth a 1-D histogram by running medians, which is option Q, and draw it unless N.

    Option 1 replaces the contents. 2, the default, stores the result as the function.
    """
    letters = options.upper()
    if "Q" not in letters:
        raise InputError("minuit-shell smooths only by running medians; give option Q")
    histogram = _plain(paw.store.to_change(identifier))
    curve, entries = smoothed(histogram.contents), histogram.entries
    if "1" in letters:
        histogram.put_contents(curve)
        histogram.entries = entries
    else:
        histogram.fit = StoredFit(1, curve)
    if "N" not in letters:
        draw_histogram(paw.canvas, histogram, paw.store.selector(identifier).identifier, "")


@command("HISTOGRAM/OPERATIONS/DIFF")
def compare(paw: Paw, first: str, second: str, options: str = "D") -> None:
    """Kolmogorov's test of two shapes. D prints it; U and O include under- and overflow."""
    letters = options.strip().upper()
    if unknown := set(letters) - set("DUO "):
        raise InputError(f"DIFF has the options D, U and O here, not {''.join(sorted(unknown))}")
    a, b = (_plain(paw.store.whole(text, keep=False)) for text in (first, second))
    if any(not np.allclose(h.variances(), np.abs(h.values())) for h in (a, b)):
        raise InputError("minuit-shell can compare only unweighted histograms")
    found = kolmogorov_test(a, b, underflow="U" in letters, overflow="O" in letters)
    if "D" in letters:
        identifiers = [paw.store.selector(text).identifier for text in (first, second)]
        paw.printer.write_all(comparison_report(identifiers[0], identifiers[1], letters, found))


@command("HISTOGRAM/PROJECT")
def project(paw: Paw, identifier: str) -> None:
    """Add the bins of a 2-D histogram to its projections, slices and bands."""
    for plane in _planes(paw, identifier):
        lines = plane.all_projections
        if any(line.entries for line in lines):
            paw.note("as in PAW, PROJECT adds to what the projections, slices and bands hold")
        elif plane.has_errors and lines:
            paw.note("as in PAW, the stored errors of the bins do not reach the projections")
        plane.project()


def _planes(paw: Paw, identifier: str) -> list[Histogram2D]:
    if identifier.strip() in ("0", "*"):
        planes = {n: h for n, h in paw.store.memory.items() if isinstance(h, Histogram2D)}
        for number in planes:
            paw.store.mark_changed(number)
        return list(planes.values())
    return [as_plane(paw.store.to_change(identifier))]


def _declare_projections(letter: str) -> None:
    @command(f"HISTOGRAM/CREATE/PRO{letter}")
    def book_projection(paw: Paw, identifier: str) -> None:
        """Book id.PROX or id.PROY of a 2-D histogram, for later entries or HISTO/PROJECT."""
        for plane in _planes(paw, identifier):
            plane.book_projection(letter)

    @command(f"HISTOGRAM/CREATE/SLI{letter}")
    def book_slices(paw: Paw, identifier: str, count: int) -> None:
        """Book slices of a 2-D histogram, named id.SLIX.n or id.SLIY.n."""
        for plane in _planes(paw, identifier):
            plane.book_slices(letter, count)

    @command(f"HISTOGRAM/CREATE/BAN{letter}")
    def book_band(paw: Paw, identifier: str, low: float, high: float) -> None:
        """Book one more band of a 2-D histogram, named id.BANX.n or id.BANY.n."""
        for plane in _planes(paw, identifier):
            plane.book_band(letter, low, high)


_declare_projections("X")
_declare_projections("Y")
