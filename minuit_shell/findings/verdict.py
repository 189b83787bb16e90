"""Whether the result can be quoted, judged without calling the FCN."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import FROM_SEARCH, Examination, Trait
from minuit_shell.engine.results import Quality
from minuit_shell.findings.checks import ERROR_TOLERANCE, Checks, name_of
from minuit_shell.findings.finding import Code, Finding, found, listed
from minuit_shell.findings.hesse_steps import LONG_STEPS
from minuit_shell.findings.history import History, Record
from minuit_shell.findings.matrix_tests import UNVERIFIED_MATRIX, MatrixTests
from minuit_shell.findings.wording import put_in_words

_LARGE_FCN = 1e3  # in ERRORDEF: below it, HESSE's steps are a small share of an error
_WITHOUT_ERRORS = ("SIMPLEX", "SEEK")
_LACK_OF_ERRORS = (Code.NO_COVARIANCE, Code.APPROXIMATE_COVARIANCE)


class Verdict:
    """Judges a fit as it stands, by its history and without calling the FCN."""

    def __init__(
        self,
        fit: Fit,
        names: dict[int, str],
        history: History,
        of_goodness: Callable[[], Iterator[Finding]],
    ) -> None:
        self._of_goodness = of_goodness
        self._fit, self._names, self._history = fit, names, history

    def first_doubt(self) -> str | None:
        """What to tell the user after a minimisation, if anything is wrong."""
        descent = self._fit.descent
        if descent is None:
            return None
        expected = _LACK_OF_ERRORS if descent.method in _WITHOUT_ERRORS else ()
        return next((f.message for f in self._problems() if f.code not in expected), None)

    def awaits_hesse(self) -> bool:
        """Whether the matrix is called accurate without good reason, and HESSE can mend that."""
        fit, measured = self._fit, self._history.measured
        is_measured = measured and measured[0].matrix is fit.matrix.elements
        is_modest = abs(fit.fval) < _LARGE_FCN * fit.errordef
        if is_measured and is_modest and not fit.settings.uses_fcn_gradient:  # most small fits
            return False
        return not {UNVERIFIED_MATRIX, LONG_STEPS}.isdisjoint(self._problems())

    def findings(self, records: Sequence[Record[Examination]] | None = None) -> list[Finding]:
        """The serious ones, the most telling first, and then the remarks. No code comes twice.

        `records` are the examinations to go by, the newest first; by default those of this point.
        """
        by_code: dict[str, Finding] = {}
        with np.errstate(all="ignore"):
            every = list(self._each(records or self._history.examinations.applying()))
        for finding in sorted(every, key=lambda finding: not finding.serious):
            by_code.setdefault(finding.code, finding)
        return list(by_code.values())

    def _problems(self) -> list[Finding]:
        """The serious findings. Every minimisation asks for these, so they must come cheap."""
        with np.errstate(all="ignore"):
            every = self._each(self._history.examinations.applying(), with_remarks=False)
            return [finding for finding in every if finding.serious]

    def _each(
        self, records: Sequence[Record[Examination]], *, with_remarks: bool = True
    ) -> Iterator[Finding]:
        fit, checks = self._fit, Checks(self._fit, self._names)
        names = [name_of(variable.number, self._names) for variable in fit.free]
        tested = next((record for record in records if record.fact.errors is not None), None)
        searched = any(record.fact.searched for record in records)
        for record in records:
            for observation in record.fact.observations:
                if searched and observation.trait is Trait.SEARCH_CUT_SHORT:
                    continue
                if record is tested or record is records[0] or observation.trait in FROM_SEARCH:
                    yield put_in_words(observation, names, record.errordef)
        yield from checks.of_progress()
        if fit.descent is None or math.isnan(fit.fval) or not fit.free:
            return

        trajectory = self._history.trajectory()
        if tested and fit.matrix.quality:  # the FCN's own answer replaces what was only suspected
            doubts = list(self._compare_errors(tested, names))
        else:
            doubts = [*checks.of_limits(), *checks.of_matrix(), *checks.of_edm()]
            if trajectory:
                doubts += MatrixTests(fit, names, trajectory).doubts(self._history.measured)
        yield from doubts
        yield from checks.of_minos()
        yield from checks.of_ranges()
        if fit.converged:
            yield from self._of_goodness()
        if not with_remarks:
            return
        if trajectory and not tested:
            yield from checks.of_troubles(trajectory)
        wrong = any(doubt.code == Code.WRONG_ERRORS for doubt in doubts)
        doubted = wrong or fit.matrix.quality < Quality.ACCURATE
        yield from checks.of_correlations(doubted=doubted and bool(doubts))

    def _compare_errors(self, tested: Record[Examination], names: list[str]) -> Iterator[Finding]:
        assert tested.fact.errors is not None
        held = np.array([variable.error for variable in self._fit.free])
        measured = tested.fact.errors * math.sqrt(self._fit.errordef / tested.errordef)
        misses = np.nan_to_num(np.abs(np.log(held / measured)), nan=0.0)
        if slots := np.flatnonzero(misses > math.log1p(ERROR_TOLERANCE)).tolist():
            worst = int(misses.argmax())
            yield found(
                Code.WRONG_ERRORS,
                "the curvature of the FCN belies the error of "
                f"{listed([names[slot] for slot in slots])}: for {names[worst]} "
                f"it gives {measured[worst]:.3g}, not {held[worst]:.3g}; try SOLVE",
            )
