"""What a session keeps for MODEL, beside the FCN itself."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # a batch job without DATA never loads these
    from minuit_shell.models.selection import Selection


class Dataset(NamedTuple):
    selection: Selection
    created: frozenset[str] = frozenset()  # the parameters that MODEL has defined


class ToyParameter(NamedTuple):
    """What the toys say of one parameter. A pull is (fitted − true)/error."""

    name: str
    bias: float
    pull_mean: float
    pull_width: float
    coverage: float  # the share of toys within one error of the true value


class Toys(NamedTuple):
    """The figures are those of the toys that did not fail, and NaN if there are none."""

    count: int  # type: ignore[assignment]
    failed: int
    p_value: float | None  # the share that fit worse than the data
    parameters: tuple[ToyParameter, ...]
    seed: int
