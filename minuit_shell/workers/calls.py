"""What passes between a session and its workers, whatever their kind."""

import contextlib
import math
from collections.abc import Callable, Generator
from typing import Any, NamedTuple, Protocol

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import FcnError, InputError
from minuit_shell.fcn.function import UserFunction

Printed = tuple[str, str]  # on standard output, and on standard error


class Share(NamedTuple):
    """Some points of a batch, and the column of each of the FCN's named arguments."""

    points: Array
    columns: list[int]
    wants_answers: bool = False  # whatever the FCN returns, such as a whole fit, and not a value


class Outcome(NamedTuple):
    """One call."""

    value: float = math.nan
    printed: Printed = ("", "")
    error: BaseException | None = None
    fatal: bool = False  # whether it took its worker down
    answer: Any = None


# The outcomes of consecutive points, each run with the row at which it starts, in any order.
Arrivals = Generator[tuple[int, list[Outcome]], None, None]


class Team(Protocol):
    """Workers of one kind."""

    def prepare(self, function: UserFunction) -> None:
        """Make this, as it now stands, the FCN to evaluate. It does not wait for the workers."""

    def evaluate(self, batch: Share) -> Arrivals:
        """Closing the generator abandons the points that are left."""


def in_order(arrivals: Arrivals) -> Generator[tuple[int, Outcome], None, None]:
    """Each row with its outcome, as soon as all before it have come. Closing it closes those."""
    early: dict[int, Outcome] = {}
    row = 0
    with contextlib.closing(arrivals):
        for start, outcomes in arrivals:
            early.update(enumerate(outcomes, start))
            while outcome := early.pop(row, None):
                yield row, outcome
                row += 1


def make_calls(
    function: UserFunction, share: Share, take_printed: Callable[[], Printed]
) -> list[Outcome]:
    """The worker's part: evaluate the points in turn, up to the first that fails."""
    _bind(function, share.columns)
    outcomes = []
    for point in share.points:
        try:
            if share.wants_answers and (task := function.definition.fcn):
                outcomes.append(Outcome(answer=task(point), printed=take_printed()))
            else:
                outcomes.append(Outcome(function.value(point, 0), take_printed()))
        except (FcnError, BrokenPipeError, KeyboardInterrupt) as error:
            return [*outcomes, Outcome(printed=take_printed(), error=error)]
    return outcomes


def _bind(function: UserFunction, columns: list[int]) -> None:
    """Give a worker's copy of the FCN the session's matching of arguments to parameters."""
    names = [argument.name for argument in function.signature.arguments]
    if function.signature.or_array and not columns:
        if not function.is_bound:
            function.bind(_no_column)
        return
    if len(names) != len(columns):
        raise InputError("the workers' FCN has other arguments than this one; reload it with FCN")
    if not function.is_bound or function.columns != columns:
        function.bind(dict(zip(names, columns, strict=True)).__getitem__)


def _no_column(name: str) -> int:
    raise InputError(f"no parameter is named {name}")


def lost_at(point: Array, cause: str, last_words: str = "") -> Outcome:
    return Outcome(error=FcnError(cause, point.tolist(), last_words), fatal=True)
