"""SOLVE descends, tests the result and looks for a better one. DIAGNOSE is that test alone."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Examination, Observation, Outset, Solving, Trait
from minuit_shell.engine.results import Descent, Quality, Status, Stop
from minuit_shell.engine.solve.candidates import (
    NO_MATRIX,
    NO_MINIMUM,
    SINGULAR,
    Candidate,
    find_candidate,
)
from minuit_shell.engine.solve.cost import (
    CostFunction,
    OutOfCallsError,
    Sample,
    find_defined_start,
    is_unbounded,
    quietly,
)
from minuit_shell.engine.solve.examine import Shape, examine
from minuit_shell.engine.solve.handover import install, place
from minuit_shell.engine.solve.multistart import Multistart
from minuit_shell.engine.solve.quadratic_model import gradient_fits, lay_stencil, probe_rise
from minuit_shell.engine.solve.survey import take_survey

_METHOD = "SOLVE"
_EDM_GOAL = 1e-4  # as MIGRAD's. The descent goes much further if the noise lets it.
_LEAST_EFFORT, _MOST_EFFORT, _MODEST_COST = 0.7, 6.0, 200.0
_GOOD_FIT, _GOOD_FIT_EFFORT = 3.0, 0.4  # in standard deviations of the chi-square distribution
_SIGNIFICANT = 5.0  # a value's distance from 0, in errors
_MOST_SINGULARITIES, _RENEWALS = 40, 5
_ALIEN = 1e4  # a value this many times larger or smaller than any in use is of another kind


def solve(
    fit: Fit, budget: int, outset: Outset, has_pulls: bool, has_gradient: bool = False
) -> tuple[Descent, Examination]:
    first_call, goal = fit.calls, _EDM_GOAL * fit.errordef
    if not fit.free:
        return Descent(_METHOD, Stop.NOTHING_FREE, fit.fval, fit.edm, goal, 0), Examination(())
    fit.notify(Solving.STARTED)
    # One call is kept for the final value.
    has_gradient = has_gradient or fit.settings.uses_fcn_gradient
    function = CostFunction(fit, budget - 1, outset, has_pulls, has_gradient)
    with quietly():
        run = _Run(function)
        stop, examination = run.solve()
        point, shape = run.result
        fval = fit.objective.value(function.external(point))
        if stop is Stop.CONVERGED and not math.isfinite(fval):  # though it was, a moment ago
            stop, shape = Stop.NOT_FINITE, None
        if shape is None:
            place(fit, point, fval)
            fit.edm = math.inf
            fit.soft_reset()
        else:
            quality = Quality.APPROXIMATE if examination.has(*NO_MATRIX) else Quality.ACCURATE
            install(fit, point, fval, shape, quality)
    if function.failure and examination.has(Trait.AT_WALL, Trait.UNDEFINED):
        raise function.failure  # it stood in the way, so it cannot be passed over
    statuses = {Stop.CONVERGED: Status.CONVERGED, Stop.CALL_LIMIT: Status.CALL_LIMIT}
    fit.stamps.status = statuses.get(stop, Status.FAILED)
    fit.stamp(_METHOD, since=first_call)
    if stop is Stop.CONVERGED:  # the FCN's own values have shown it, whatever noise does to the EDM
        goal = max(goal, fit.edm)
    descent = fit.conclude(_METHOD, stop, goal, first_call)
    fit.notify(Solving.ENDED)
    return descent, examination


class _Run:
    def __init__(self, function: CostFunction) -> None:
        self._function = function
        self._best: Candidate | None = None
        self._singularities: list[Candidate] = []
        self._renewals_left = _RENEWALS

    @property
    def result(self) -> tuple[Array, Shape | None]:
        if self._best is None:
            return self._function.best.point, None
        return self._best.sample.point, self._best.shape

    def solve(self) -> tuple[Stop, Examination]:
        function = self._function
        try:
            first = find_defined_start(function)
            if not math.isfinite(first.cost):
                return Stop.NOT_FINITE, Examination((Observation(Trait.UNDEFINED),))
            search = Multistart(function, first)
            best = self._best = find_candidate(function, first, function.steps)
            while better := self._find_better(search, best):
                best = self._best = better
            remarks = [] if best.has(*NO_MATRIX) else list(_other_minima(best, search.ends))
            searched = True
        except np.linalg.LinAlgError:
            self._best = None
            return Stop.FAILED, Examination((Observation(Trait.ERRATIC),))
        except OutOfCallsError:
            last = self._best  # if it was still falling, only more calls can tell where to
            if last is None or last.is_beaten_by(function.best) or last.has(Trait.STILL_FALLING):
                self._best = None
                return Stop.CALL_LIMIT, Examination(())
            best, remarks, searched = last, [Observation(Trait.SEARCH_CUT_SHORT)], False
        remarks += self._lower_singularities(best)
        remarks += [Observation(Trait.DROP, (k,), (v,)) for k, v in function.drops.found.items()]
        if function.failure:
            remarks.append(Observation(Trait.FCN_FAILED))
        if best.is_sound and _has_wrong_gradient(function, best):
            remarks.append(Observation(Trait.WRONG_GRADIENT))
        observations = (*best.shape.observations, *remarks)
        examination = Examination(observations, best.shape.quotable_errors, searched)
        return Stop.FAILED if best.has(*NO_MINIMUM) else Stop.CONVERGED, examination

    def _find_better(self, search: Multistart, best: Candidate) -> Candidate | None:
        """A lower candidate. A sound minimum is never given up for a singularity."""
        function, widths = self._function, best.survey.widths
        falling = best.has(Trait.STILL_FALLING)
        self._renewals_left -= falling
        if is_unbounded(best.sample) or self._renewals_left < 0:
            return None
        for lower in search.lower_points(best, _effort(function, best)):
            rival = find_candidate(function, lower, widths)
            if self._is_artefact(rival, best):
                function.best = best.sample
                continue
            if not (is_unbounded(rival.sample) or (rival.has(*SINGULAR) and best.is_sound)):
                return rival
            self._singularities.append(rival)
            function.best = best.sample
            if len(self._singularities) >= _MOST_SINGULARITIES:
                break
        return find_candidate(function, best.sample, widths) if falling else None

    def _is_artefact(self, rival: Candidate, best: Candidate) -> bool:
        """An FCN that has shown one drop is low wherever most of its model has vanished."""
        drops = self._function.drops
        if rival.is_sound or not best.is_sound:
            return False
        return drops.shut_out_plateau(*rival.sample, best.sample.point) or bool(drops.found)

    def _lower_singularities(self, best: Candidate) -> Iterator[Observation]:
        """One among sensible values may be the answer. So may a search that met nothing else."""
        for singularity in self._singularities:
            if best.is_beaten_by(singularity.sample):
                slot, value = best.farthest(singularity.sample)
                few = len(self._singularities) < _MOST_SINGULARITIES
                harmless = few and self._is_unphysical(singularity, best)
                trait = Trait.UNPHYSICAL_ELSEWHERE if harmless else Trait.LOWER_ELSEWHERE
                yield Observation(trait, (slot,), (value,))

    def _is_unphysical(self, singularity: Candidate, best: Candidate) -> bool:
        """Whether some value there has a sign or a size that neither start nor minimum has."""
        ratios = singularity.sample.point / np.array([self._function.start, best.sample.point])
        least = 0.0 if singularity.has(Trait.AT_WALL) else 1 / _ALIEN  # a wall at 0 is sensible
        alien = ((ratios < least) | (ratios > _ALIEN)).all(axis=0)
        return is_unbounded(singularity.sample) or bool(alien.any())


def _has_wrong_gradient(function: CostFunction, best: Candidate) -> bool:
    """Checked one error from the minimum, since at the minimum a wrong factor would not show."""
    axes, noise = best.shape.model.axes, best.survey.noise_at(best.sample.cost)
    if not (function.has_gradient and len(axes)):
        return False
    with contextlib.suppress(OutOfCallsError):
        sample = function.at(best.sample.point + axes.sum(axis=0) / math.sqrt(len(axes)))
        if math.isfinite(sample.cost) and not best.has(Trait.NOISY):
            stencil = lay_stencil(function, sample, axes, probe_rise(noise), best.survey.widths)
            return not (stencil.blocked.any() or gradient_fits(function, sample, stencil, noise))
    return False


def _effort(function: CostFunction, best: Candidate) -> float:
    """How hard to look for a lower minimum.

    Hardest if this one is degenerate, as when a term of the model has died out. Otherwise the
    cost is the only hint: a small chi-square leaves little to gain, and least of all if every
    term is significant. In a side minimum of a weak signal, some term is all but absent. With
    residuals, a chi-square near the degrees of freedom says the same whatever its size.
    """
    if not best.is_sound or best.has(Trait.AT_LIMIT):
        return _MOST_EFFORT
    significant = (np.abs(best.sample.point) > _SIGNIFICANT * best.shape.errors).all()
    freedom = function.pull_count - function.size
    if freedom > 0 and abs(best.sample.cost - freedom) < _GOOD_FIT * math.sqrt(2 * freedom):
        return _GOOD_FIT_EFFORT if significant else _LEAST_EFFORT
    least = _LEAST_EFFORT if significant else 1.0
    return min(max(abs(best.sample.cost) / _MODEST_COST, least), _MOST_EFFORT)


def _other_minima(best: Candidate, ends: list[Sample]) -> Iterator[Observation]:
    """Those within ERRORDEF of the best, and outside its errors. A change of sign is no news."""
    for end in sorted(ends, key=lambda end: -end.cost):
        gap = end.cost - best.sample.cost
        unsigned = Sample(np.copysign(end.point, best.sample.point), end.cost)
        if gap >= 1 or best.is_near(end):
            continue
        slot, value = best.farthest(end)
        if gap > best.survey.margin:
            yield Observation(Trait.SECOND_MINIMUM, (slot,), (gap, value))
        elif not best.is_near(unsigned):
            yield Observation(Trait.TWIN_MINIMUM, (slot,), (value,))


# These say something only of a minimum.
_SHAPES = (Trait.NO_MINIMUM, Trait.FLAT, Trait.NOT_PARABOLIC, Trait.ASYMMETRIC, Trait.CORNER)


def diagnose(fit: Fit, budget: int, outset: Outset) -> Examination:
    """Examine the current point, and leave the fit as it is."""
    try:
        with quietly():
            return _examine_here(CostFunction(fit, budget, outset))
    except np.linalg.LinAlgError:
        return Examination((Observation(Trait.ERRATIC),))
    except OutOfCallsError:
        return Examination((Observation(Trait.UNVERIFIED),))


def _examine_here(function: CostFunction) -> Examination:
    sample = function.at(function.best.point)
    if function.failure:
        raise function.failure
    if function.drops.found:
        return Examination((Observation(Trait.AT_WALL, tuple(function.drops.found)),))
    if not math.isfinite(sample.cost):
        return Examination((Observation(Trait.UNDEFINED),))
    survey = take_survey(function, sample, function.steps)
    shape = examine(function, sample, survey)
    examination = Examination(tuple(shape.observations), shape.quotable_errors)
    fall = sample.cost - function.best.cost
    if shape.regression:  # the chance dips of a rough FCN are no lower minima
        fall = sample.cost - shape.regression.sample.cost
        survey = survey.with_noise(shape.regression.scatter)
    if fall <= survey.margin or examination.has(Trait.SADDLE):
        return examination
    moves = np.abs(function.best.point - sample.point) / survey.widths
    lower = Observation(Trait.NOT_MINIMUM, (int(moves.argmax()),), (fall,))
    others = (seen for seen in shape.observations if seen.trait not in _SHAPES)
    return Examination((lower, *others), np.full(function.size, math.nan))
