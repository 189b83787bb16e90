"""Looking for the parameters that are not linear: each group's likely values are tried in turn."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from minuit_shell.engine.arithmetic import Array
from minuit_shell.models.projection import Projection, Trial
from minuit_shell.models.roles import Kind, Role

_SWEEPS = 3
_FINALISTS = 3  # of a group's trials, to be refined
_EVEN_PLACES = 7
_MOST_WAVES = 500  # frequencies to try
_BEYOND = (0.01, 0.1, 1.0, 10.0)  # distances of a zero from the data, in their range

# A row and the value that a term should have there, as a share of its range; or a phase.
_Place = tuple[int, float]


class Search:
    """A scale is tried by its *reach*: the range of its term, as that of x in widths of a peak."""

    def __init__(self, projection: Projection, groups: list[list[Role]]) -> None:
        self._projection, self._groups = projection, groups
        self._columns, _, self._weights = projection.points

    def best(self, values: Array) -> Trial:
        """A peak may pass for background, or the reverse, so each gets to go first."""
        start = self._projection.trial(self._spread_out(values))
        smooth_first = sorted(self._groups, key=_has_location)
        peaks_first = sorted(self._groups, key=lambda group: not _has_location(group))
        orders = [smooth_first, peaks_first][: 1 + (smooth_first != peaks_first)]
        best = min((self._sweep(start, order) for order in orders), key=_chi2)
        return self._projection.refined(best, [r.parameter for g in self._groups for r in g], 100)

    def _spread_out(self, values: Array) -> Array:
        """Values at which no two terms are alike."""
        for number, group in enumerate(self._groups):
            share = (number + 1) / (len(self._groups) + 1)
            row = self._order(group, values)[int(share * len(self._weights))]
            reach = 20.0 if _has_location(group) else 1.0 + 2 * number
            values = self._moved(values, group, (row, 0.0), reach)
            if group[0].kind is Kind.NUMBER:
                values[group[0].parameter] = group[0].numbers[0]
        return values

    def _sweep(self, best: Trial, groups: list[list[Role]]) -> Trial:
        projection, placed = self._projection, []
        for sweep in range(_SWEEPS if len(groups) > 1 else 1):
            before = best.chi2
            for group in groups:
                placed += [role.parameter for role in group if not sweep]
                trials = sorted(map(projection.trial, self._candidates(best, group)), key=_chi2)
                finalists = [best, *trials[:_FINALISTS]]
                refined = (projection.refined(each, placed, 12) for each in finalists)
                best = min(filter(self._is_resolved, refined), key=_chi2, default=best)
            if sweep and best.chi2 > 0.999 * before:
                break
        return best

    def _is_resolved(self, trial: Trial) -> bool:
        """A wave with fewer than two rows in a period fits as well as its slower alias."""
        waves = (role for group in self._groups for role in group if role.in_wave)
        most = math.pi * len(self._weights)
        return all(np.ptp(self._term(role, trial.values)) < most for role in waves)

    def _candidates(self, best: Trial, group: list[Role]) -> Iterator[Array]:
        first, kinds, rows = group[0], {role.kind for role in group}, len(self._weights)
        if first.kind is Kind.NUMBER:
            for number in first.numbers:
                yield np.where(np.arange(len(best.values)) == first.parameter, number, best.values)
            return
        order = self._order(group, best.values)
        if any(role.in_wave for role in group):
            reaches = 1.5 * np.arange(1, min(2 * rows, _MOST_WAVES)) if Kind.SCALE in kinds else [1]
            phases = (0.0, math.pi / 2)[: 1 + (Kind.SHIFT in kinds)]
            for reach, phase in ((reach, phase) for reach in reaches for phase in phases):
                yield self._moved(best.values, group, (order[rows // 2], phase), reach)
            return
        positions = self._term(first, best.values)[order]
        gaps = np.diff(positions)
        finest = np.ptp(positions) / np.quantile(gaps[gaps > 0], 0.05) if (gaps > 0).any() else 1
        reach = 2.0 if first.in_density else 0.25
        while reach < min(max(3 * finest, 100), 1e6):
            places = [(0, 0.0)]
            if Kind.SHIFT in kinds:
                places = list(self._places(first, positions, order, best.pulls, reach))
            is_signed = not first.in_density and kinds != {Kind.SHIFT}
            for place, sign in ((p, s) for p in places for s in (1, -1)[: 1 + is_signed]):
                yield self._moved(best.values, group, place, sign * reach)
            reach *= 2

    def _places(
        self, role: Role, positions: Array, order: NDArray[np.intp], pulls: Array, reach: float
    ) -> Iterator[_Place]:
        """Where the residuals have a bump of this width; for a wide one, anywhere."""
        weights, pulls = self._weights[order], np.nan_to_num(pulls[order], posinf=0, neginf=0)
        half = 1.4 * np.ptp(positions) / reach
        sums = np.pad(np.cumsum([pulls * weights, weights**2], axis=1), ((0, 0), (1, 0)))
        core, wide = (
            sums[:, np.searchsorted(positions, positions + h, side="right")]
            - sums[:, np.searchsorted(positions, positions - h)]
            for h in (half, 2.5 * half)
        )
        sides = wide - core
        excess = (core[0] / core[1] - sides[0] / sides[1]) / np.sqrt(1 / core[1] + 1 / sides[1])
        excess = np.nan_to_num(excess, posinf=0, neginf=0)
        yield order[excess.argmin()], 0.0
        for _ in range(2):
            yield order[top := excess.argmax()], 0.0
            excess[np.abs(positions - positions[top]) < 2 * half] = -math.inf
        if reach <= 32:
            even = np.linspace(positions[0], positions[-1], _EVEN_PLACES)
            yield from (
                (order[min(at, len(order) - 1)], 0.0) for at in positions.searchsorted(even)
            )
        if reach <= 4 and not role.in_density:
            yield from (
                (order[end], sign * far) for end, sign in ((0, 1), (-1, -1)) for far in _BEYOND
            )

    def _moved(self, values: Array, group: list[Role], place: _Place, reach: float) -> Array:
        """With the group's zero at that place, and its scale of that reach."""
        values = values.copy()
        for role in group:
            program, own = role.term.program, values[role.parameter]
            term, slopes = program.tangent(program.prepare(self._columns), values)
            slope = np.broadcast_to(slopes.get(role.parameter, 0.0), np.shape(term))
            if role.kind is Kind.SHIFT:
                row, target = place
                target *= 1 if role.in_wave and role is group[-1] else np.ptp(term)
                if role.in_wave and role is not group[-1] and target:  # as in cos(w*(x − x0))
                    target = place[1] * np.ptp(term) / reach
                new = own + (target - term[row]) / slope[row]
            elif role.kind is Kind.SCALE:
                row = np.abs(term).argmax()
                power = own * slope[row] / term[row]  # the term goes as the parameter to this power
                is_even = abs(abs(power) - 2) < 1e-6
                size = (abs(reach) ** (1 + is_even) / np.ptp(term)) ** (1 / power)
                new = abs(own) * size * (1 if is_even else np.sign(reach))
            else:
                new = np.exp(reach / np.ptp(term)) if role.kind is Kind.BASE else own
            if np.isfinite(new) and (new or role.kind is Kind.SHIFT):
                values[role.parameter] = new
        return values

    def _term(self, role: Role, values: Array) -> Array:
        term = role.term.evaluate(self._columns, values)
        return np.asarray(np.nan_to_num(np.broadcast_to(term, len(self._weights))))

    def _order(self, group: list[Role], values: Array) -> NDArray[np.intp]:
        return np.argsort(self._term(group[0], values))


def _has_location(group: list[Role]) -> bool:
    return any(role.kind is Kind.SHIFT for role in group)


def _chi2(trial: Trial) -> float:
    return trial.chi2
