"""What SOLVE and DIAGNOSE can learn about a point, as facts. The session chooses the words."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.parameters import Parameters


class Trait(Enum):
    """Each comment says what an observation's `figures` are."""

    UNDEFINED = auto()
    NOT_MINIMUM = auto()  # how much lower the FCN is nearby
    SADDLE = auto()
    NO_MINIMUM = auto()  # for each parameter, the sign of the way in which the FCN does not rise
    STILL_FALLING = auto()  # likewise
    UNUSED = auto()
    FLAT = auto()  # for each parameter, its share in the move that changes nothing
    AT_LIMIT = auto()
    AT_WALL = auto()
    CORNER = auto()
    NOT_PARABOLIC = auto()  # the first parameter's rises one error down and up, in ERRORDEF
    ASYMMETRIC = auto()  # likewise
    NOISY = auto()  # the noise, and the precision that would allow for it
    TOO_NOISY = auto()  # likewise
    LOWER_ELSEWHERE = auto()  # the first parameter's value there
    UNPHYSICAL_ELSEWHERE = auto()  # likewise
    DROP = auto()  # the first parameter's value there
    SECOND_MINIMUM = auto()  # how much higher, and the first parameter's value there
    TWIN_MINIMUM = auto()  # the first parameter's value there
    FCN_FAILED = auto()
    WRONG_GRADIENT = auto()
    SEARCH_CUT_SHORT = auto()
    UNVERIFIED = auto()
    ERRATIC = auto()


# Only SOLVE looks this far, so a later DIAGNOSE does not supersede these.
FROM_SEARCH = (
    Trait.LOWER_ELSEWHERE,
    Trait.UNPHYSICAL_ELSEWHERE,
    Trait.DROP,
    Trait.SECOND_MINIMUM,
    Trait.TWIN_MINIMUM,
    Trait.SEARCH_CUT_SHORT,
)


class Observation(NamedTuple):
    trait: Trait
    slots: tuple[int, ...] = ()  # positions among the free parameters, the most concerned first
    figures: tuple[float, ...] = ()


class Examination(NamedTuple):
    """The verdict of the FCN itself on a point."""

    observations: tuple[Observation, ...]
    errors: Array | None = None  # of the free parameters; NaN where there is none to speak of
    searched: bool = False  # for a lower minimum, to the end

    def has(self, *traits: Trait) -> bool:
        return any(observation.trait in traits for observation in self.observations)


class Outset(NamedTuple):
    """The values and steps of the free parameters before any minimiser had moved them."""

    values: Array
    steps: Array

    @classmethod
    def of(cls, parameters: Parameters) -> Outset:
        values = [v.bounds.clip(parameters.value_of(v)) for v in parameters.free]
        return cls(np.array(values), np.array([v.error for v in parameters.free]))


class Solving(Enum):
    """The milestones of SOLVE."""

    STARTED = auto()
    ENDED = auto()
