"""What the methods return."""

from enum import Enum, IntEnum, StrEnum, auto
from typing import NamedTuple

from minuit_shell.engine.arithmetic import Array

LEAST_CONTOUR_POINTS = 4


class Quality(IntEnum):
    """How far the covariance matrix can be believed."""

    NONE = 0
    APPROXIMATE = 1
    FORCED = 2
    ACCURATE = 3


class Status(StrEnum):
    """The STATUS words of the printout."""

    UNDEFINED = "UNDEFINED"
    RESET = "RESET"
    NEW_VALUES = "NEW VALUES"
    NO_CHANGE = "NO CHANGE"
    UNCHANGED = "UNCHANGED"
    INITIAL = "INITIAL"
    INITIATE = "INITIATE"
    PROGRESS = "PROGRESS"
    IMPROVEMENT = "IMPROVEMNT"
    IMPROVED = "IMPROVED"
    NOT_POSITIVE = "NOT POSDEF"
    CONVERGED = "CONVERGED"
    CALL_LIMIT = "CALL LIMIT"
    FAILED = "FAILED"
    OK = "OK"
    SUCCESSFUL = "SUCCESSFUL"
    PROBLEMS = "PROBLEMS"
    FAILURE = "FAILURE"
    INCOMPLETE = "INCOMPLETE"
    NEW_MINIMUM = "NEW MINIMU"
    USER_ERROR = "USER ERROR"
    INTERRUPTED = "INTERRUPT"


class Stop(Enum):
    """Why a minimisation ended."""

    CONVERGED = auto()
    CALL_LIMIT = auto()
    FAILED = auto()
    NOT_FINITE = auto()  # the FCN is NaN or infinite at the point, or all round it
    NOTHING_FREE = auto()
    INTERRUPTED = auto()


class Descent(NamedTuple):
    """The outcome of a minimisation."""

    method: str
    stop: Stop
    fval: float
    edm: float
    edm_goal: float
    calls: int

    @property
    def converged(self) -> bool:
        return self.stop is Stop.CONVERGED


class DavidonResult(NamedTuple):
    """The outcome of DAVIDON."""

    descent: Descent
    iterations: int  # up to the minimum; the way back from a random step is not counted
    random_steps: int
    log_determinant: float  # of the final metric: the natural logarithm

    @property
    def converged(self) -> bool:
        return self.descent.converged


class Crossing(Enum):
    """How the search for the point where the profile rises by ERRORDEF ended."""

    FOUND = auto()
    AT_LIMIT = auto()
    CALL_LIMIT = auto()
    NEW_MINIMUM = auto()
    FAILED = auto()
    NOT_TRIED = auto()


class MinosSide(NamedTuple):
    offset: float | None = None  # from the best value to the crossing; None if there was none
    outcome: Crossing = Crossing.NOT_TRIED


class MinosError(NamedTuple):
    negative: MinosSide = MinosSide()
    positive: MinosSide = MinosSide()


class Scan(NamedTuple):
    """The FCN along one parameter, the others staying where they are."""

    number: int
    start: tuple[float, float]  # the parameter's value and the FCN's before the scan
    values: Array
    fvals: Array


class Contour(NamedTuple):
    """Counter-clockwise points at which the profile is `errordef` above the minimum."""

    numbers: tuple[int, int]
    centre: tuple[float, float]
    points: list[tuple[float, float]]
    fval: float
    errordef: float
    complete: bool
    minos_errors: tuple[MinosError, MinosError]


class Grid(NamedTuple):
    """The FCN over two parameters, the others staying where they are."""

    numbers: tuple[int, int]
    centre: tuple[float, float]
    x_edges: Array
    y_edges: Array  # from the top down
    fvals: Array  # a row for each y edge
    fval: float
    errordef: float


class GradientComparison(NamedTuple):
    """One derivative from the FCN beside its numerical estimate."""

    number: int
    supplied: float | None
    estimated: float
    uncertainty: float

    @property
    def agrees(self) -> bool:
        return self.supplied is not None and abs(self.supplied - self.estimated) <= self.uncertainty
