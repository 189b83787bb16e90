"""Finding how far one must go along each of several lines for the cost to change by so much."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array

_MOST_ROUNDS = 40
_LONGEST_STRIDE = 100.0
_CLOSED_BRACKET = 1.5


class Length(NamedTuple):
    """The longest trial that was not too long. Its factor is 0 if there was none."""

    factor: float = 0.0
    change: float = 0.0
    blocked: bool = False  # whether the cost jumps just beyond, or becomes undefined


class _Bracket:
    def __init__(self, target: float, slack: float, least: float, most: float) -> None:
        self._target, self._slack, self._least, self._most = target, slack, least, most
        self._too_long = math.inf
        self.trial = min(1.0, most)
        self.found = Length()

    def learn(self, change: float) -> bool:
        """Take in the change at `trial`, and say whether there is another trial to make."""
        if change <= self._target * self._slack:
            self.found = Length(self.trial, change)
            if change >= self._target / self._slack or self.trial >= self._most:
                return False
        else:
            self._too_long = self.trial
        short = self.found.factor
        if self._too_long < max(min(_CLOSED_BRACKET, self._slack) * short, self._least):
            self.found = self.found._replace(blocked=True)
            return False
        stride = math.sqrt(self._target / change) if change else math.inf  # as for a parabola
        stride = min(max(stride, 1 / _LONGEST_STRIDE), _LONGEST_STRIDE)
        self.trial = min(self.trial * stride, self._most)
        if short and self._too_long < math.inf:
            ratio = self._too_long / short
            self.trial = min(max(self.trial, short * ratio**0.3), short * ratio**0.7)
        return True


def find_lengths(
    changes_at: Callable[[list[int], Array], Array],
    target: float,
    slack: float,
    least: float,
    most: Array,
) -> list[Length]:
    """For each line, a factor from `least` to `most` at which the change is near the target.

    `changes_at(lines, factors)` measures the changes, which are not negative, for all the lines
    that are still open, so that their points form one batch.
    """
    brackets = [_Bracket(target, slack, least, limit) for limit in most.tolist()]
    lines = [line for line, bracket in enumerate(brackets) if bracket.trial > 0]
    for _ in range(_MOST_ROUNDS):
        if not lines:
            break
        changes = changes_at(lines, np.array([brackets[line].trial for line in lines])).tolist()
        lines = [k for k, change in zip(lines, changes, strict=True) if brackets[k].learn(change)]
    return [bracket.found for bracket in brackets]
