"""The facts that the engine reports as it works. Listeners choose the words."""

from collections.abc import Callable, Sequence
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from minuit_shell.engine.results import GradientComparison, MinosSide

# Events are the types below, and the results of scans and contours. A listener ignores the rest.
Listener = Callable[[object], None]


class Milestone(Enum):
    """A stage that needs no data beyond the state of the fit."""

    __hash__ = object.__hash__  # Enum's own is in Python, and every event is looked up

    FIRST_VALUE = auto()
    VALUE_REPLACED = auto()
    FINAL_CALL = auto()
    FREE_SET_CHANGED = auto()
    MIGRAD_PASS = auto()
    MIGRAD_STALLED = auto()
    MIGRAD_MACHINE_ACCURACY = auto()
    MIGRAD_STRATEGY_RAISED = auto()
    MIGRAD_AT_MINIMUM = auto()
    MIGRAD_VERIFYING = auto()
    MIGRAD_CALL_LIMIT = auto()
    MIGRAD_FAILED = auto()
    MIGRAD_UPDATED = auto()
    MIGRAD_ENDED = auto()
    DAVIDON_VERIFYING = auto()
    HESSE_STARTED = auto()
    HESSE_SUCCEEDED = auto()
    HESSE_FAILED = auto()
    HESSE_COMMAND_ENDED = auto()
    SIMPLEX_BUILT = auto()
    SIMPLEX_FLAT = auto()
    SIMPLEX_CONVERGED = auto()
    SIMPLEX_CALL_LIMIT = auto()
    SIMPLEX_ENDED = auto()
    SEEK_IMPROVED = auto()
    MINIMUM_NEEDED = auto()
    IMPROVE_STARTED = auto()
    IMPROVE_BAD_MATRIX = auto()
    IMPROVE_FOUND_LOWER = auto()
    IMPROVE_NEW_MINIMUM = auto()
    IMPROVE_RETURNED = auto()
    IMPROVE_ENDED = auto()
    SCAN_ENDED = auto()
    MINOS_NOTHING_TO_DO = auto()
    MINOS_ENDED = auto()
    MINOS_NEW_MINIMUM = auto()
    MINOS_GAVE_UP = auto()
    CONTOUR_NO_START = auto()


class Concern(Enum):
    """The classic warnings."""

    BROUGHT_INSIDE = auto()
    AT_LOWER_LIMIT = auto()
    AT_UPPER_LIMIT = auto()
    REDEFINING_FIXED = auto()
    LIMITS_REVERSED = auto()
    LIMITS_TOO_WIDE = auto()
    START_OUTSIDE_LIMITS = auto()
    START_AT_LIMIT = auto()
    NEGATIVE_DIAGONAL = auto()
    DIAGONAL_SHIFTED = auto()
    FORCED_POSITIVE = auto()
    CURVATURE_ENTERS_ZERO = auto()
    CURVATURE_ZERO = auto()
    INVERSION_FAILED = auto()
    INDEFINITE_START = auto()
    NO_SLOPE = auto()
    CONTOUR_SQUEEZED = auto()
    NO_MIDPOINT = auto()
    NOT_FINITE = auto()


class Remark(Enum):
    """The classic debug notes."""

    GRADIENT_UNSETTLED = auto()
    REFINEMENT_STEP_TOO_SMALL = auto()
    REFINEMENT_UNSETTLED = auto()
    BACKWARD_STEP = auto()
    NO_IMPROVEMENT = auto()
    VALUE_CHANGED = auto()
    CURVATURE_UNSETTLED = auto()
    NEGATIVE_CURVATURE = auto()
    ZERO_GRADIENT = auto()
    NOT_DESCENT = auto()
    NOT_POSITIVE = auto()
    GRADIENT_INCREASING = auto()
    LOOKING_FOR_SLOPE = auto()
    CONCAVE_PROFILE = auto()
    NO_ROOT = auto()
    NO_COVARIANCE = auto()


class Message(NamedTuple):
    """A warning or a debug note."""

    kind: Concern | Remark
    origin: str
    calls: int
    detail: float = 0


class Caveat(Enum):
    """A habit of MINUIT 96.03 that is kept, at a moment when it may mislead."""

    SHIFTED_MATRIX_CALLED_ACCURATE = auto()
    START_IS_NO_MINIMUM = auto()
    STALE_MINOS_ERRORS = auto()
    MINOS_CALL_LIMIT = auto()
    MINOS_WITHOUT_CROSSING = auto()
    IMPROVE_DEGRADED_MATRIX = auto()
    SCAN_CUT_SHORT = auto()
    STRATEGY_RAISED = auto()
    EIGENVALUES_CHANGED_MATRIX = auto()
    SIMPLEX_FAR_FROM_ORIGIN = auto()
    CONTOUR_LOST_POINTS = auto()
    CONTOUR_NEW_MINIMUM = auto()
    FIXED_BROUGHT_INSIDE = auto()


class Debug(IntEnum):
    """The options of SET DEBUG."""

    NOTES = 0
    LINE_SEARCH = 1
    GRADIENT = 2
    HESSE = 3
    MATRIX_UPDATE = 4
    REFINEMENT = 5
    CROSSING = 6


class DebugRows(NamedTuple):
    option: Debug
    slot: int
    rows: Sequence[Sequence[float]]


class DebugCurve(NamedTuple):
    option: Debug
    points: Sequence[tuple[float, float]]


class Released(NamedTuple):
    number: int
    temporary: bool  # fixed only for the sake of MINOS or a contour


class Eigenvalues(NamedTuple):
    values: Sequence[float]  # worked out when they are read
    requested: bool
    surely_positive: bool = False


class GradientChecked(NamedTuple):
    comparisons: Sequence[GradientComparison]


class MigradStarted(NamedTuple):
    edm_goal: float


class MigradIteration(NamedTuple):
    number: int


class DavidonStarted(NamedTuple):
    edm_goal: float
    rank_one: bool


class DavidonIteration(NamedTuple):
    number: int
    fval: float
    edm: float
    log_determinant: float


class SimplexStarted(NamedTuple):
    edm_goal: float


class SimplexCycle(NamedTuple):
    number: int


class SeekStarted(NamedTuple):
    patience: int
    width: float


class SeekEnded(NamedTuple):
    failures: int


class ScanOutsideLimits(NamedTuple):
    number: int


class MinosSkipped(NamedTuple):
    number: int


class MinosSideStarted(NamedTuple):
    number: int
    sign: int


class MinosFirstTrial(NamedTuple):
    number: int
    best: float
    offset: float


class MinosSideEnded(NamedTuple):
    number: int
    sign: int
    side: MinosSide


class ContourStarted(NamedTuple):
    points: int
    profiled: Sequence[int]  # the other free parameters


class Advance(NamedTuple):
    """Progress through a task of known length: MINOS parameters, contour points."""

    done: int
    total: int


class CallsAhead(NamedTuple):
    """A scan or a grid is about to evaluate this many points."""

    points: int
