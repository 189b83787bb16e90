"""Linear constraints, met by solving each for one parameter that then follows the others."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array

_CANCELLATION = 1e-12  # a sum this far below its terms is 0 but for rounding
_LEAST_PIVOT = 0.01  # of the largest coefficient in the row


class Constraint(NamedTuple):
    """Σ coefficient·value = total."""

    terms: tuple[tuple[int, float], ...]  # (parameter number, coefficient), by number
    total: float


class Elimination:
    """The constraints solved for as many of the `eligible` parameters as they determine.

    The choice depends on nothing else, and stays the same if a parameter that was not chosen
    ceases to be eligible. So a saved matrix keeps its meaning, and so does one under FIX.
    """

    @np.errstate(all="ignore")
    def __init__(self, constraints: Sequence[Constraint], eligible: Collection[int]) -> None:
        numbers = sorted({number for terms, _ in constraints for number, _ in terms})
        self._columns = np.array(numbers, dtype=int) - 1
        self._rows = _augmented(constraints, numbers)
        reduced = self._rows.copy()
        pivots = _reduce(reduced, np.array([number in eligible for number in numbers]))
        solved = sorted(pivots, key=pivots.__getitem__)
        chosen = [pivots[row] for row in solved]
        others = np.setdiff1d(np.arange(len(numbers)), chosen)

        self.dependents = [numbers[column] for column in chosen]
        self._targets, self._sources = self._columns[chosen], self._columns[others]
        self._weights, self._offsets = -reduced[solved][:, others], reduced[solved, -1]
        # What is left of the constraints for which no parameter was eligible, by position.
        self._unsolved = {row: reduced[row] for row in range(len(reduced)) if row not in pivots}

    def complete(self, points: Array) -> None:
        """Fill in the dependent values of one external point, or of one in each row."""
        with np.errstate(all="ignore"):
            sources = points[..., np.newaxis, self._sources]
            # A matrix product would round one point and a batch differently.
            points[..., self._targets] = self._offsets + (self._weights * sources).sum(axis=-1)

    @np.errstate(all="ignore")
    def chain(self, gradient: Array) -> Array:
        """Derivatives along the constraints, from those by each external parameter alone."""
        total = gradient.copy()
        total[self._sources] += gradient[self._targets] @ self._weights
        return total

    def weights(self, dependents: Sequence[int], others: Sequence[int]) -> Array:
        """The derivatives of dependent parameters (rows) by others (columns), all by number."""
        rows = self._weights[np.searchsorted(self.dependents, dependents)]
        weights: Array = rows @ (self._sources[:, np.newaxis] + 1 == np.array(others))
        return weights

    def unsolved_among(self, numbers: Collection[int]) -> list[int]:
        """Those of the numbered parameters that cannot move, as nothing would follow them."""
        tied = {c + 1 for row in self._unsolved.values() for c in self._columns[row[:-1] != 0]}
        return [number for number in sorted(numbers) if number in tied]

    @np.errstate(all="ignore")
    def broken_at(self, values: Array) -> int | None:
        """The position of a constraint that these values miss, whatever the dependents do."""
        completed = values.copy()
        self.complete(completed)
        point = np.append(completed[self._columns], -1.0)
        if not np.isfinite(point).all():
            return len(self._rows) - 1
        for position, row in self._unsolved.items():
            scale = (np.abs(row) + np.abs(self._rows[position])) @ np.abs(point)
            if not abs(row @ point) <= _CANCELLATION * scale:
                return position
        return None

    @np.errstate(all="ignore")
    def nearest(self, values: Array, widths: dict[int, float]) -> Array:
        """The point on the constraints that is the fewest widths away. Others stay as they are."""
        point = np.append(values[self._columns], -1.0)
        misses = self._rows @ point
        scales = np.array([widths.get(column + 1, 0.0) for column in self._columns.tolist()])
        scaled = self._rows[:, :-1] * scales
        lengths = np.linalg.norm(scaled, axis=1)
        moved, used = values.copy(), lengths > 0
        met = (np.abs(misses) <= _CANCELLATION * (np.abs(self._rows) @ np.abs(point))).all()
        system = np.column_stack([scaled, misses])[used] / lengths[used, np.newaxis]
        if not met and used.any() and np.isfinite(system).all():
            moved[self._columns] -= scales * np.linalg.lstsq(system[:, :-1], system[:, -1])[0]
        return moved


def _augmented(constraints: Sequence[Constraint], numbers: list[int]) -> Array:
    """A row of coefficients for each constraint, with its total at the end."""
    columns = {number: column for column, number in enumerate(numbers)}
    rows = np.zeros((len(constraints), len(numbers) + 1))
    for row, (terms, total) in zip(rows, constraints, strict=True):
        row[[columns[number] for number, _ in terms]] = [factor for _, factor in terms]
        row[-1] = total
    return rows


def _reduce(rows: Array, eligible: Array) -> dict[int, int]:
    """Gauss-Jordan elimination in place. Returns the column for which each row was solved."""
    pivots = {}
    for position, row in enumerate(rows):
        column = _pivot(np.abs(row[:-1]), eligible)
        if column is None:
            continue
        pivots[position] = column
        row /= row[column]
        others = np.flatnonzero(rows[:, column])
        others = others[others != position]
        removed = np.outer(rows[others, column], row)
        left = rows[others] - removed
        rows[others] = np.where(np.abs(left) <= _CANCELLATION * np.abs(removed), 0.0, left)
    return pivots


def _pivot(sizes: Array, eligible: Array) -> int | None:
    """The last eligible parameter whose coefficient is not tiny; failing that, the largest."""
    offered = np.where(eligible, sizes, 0.0)
    if not offered.any():
        return None
    sound = np.flatnonzero(offered >= _LEAST_PIVOT * sizes.max())
    return int(sound[-1] if len(sound) else offered.argmax())
