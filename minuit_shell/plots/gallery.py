"""The results that PLOT can draw, collected as the session reports them."""

from enum import Enum, auto
from typing import NamedTuple

from minuit_shell.engine.arithmetic import HUNDREDTH
from minuit_shell.engine.events import Milestone
from minuit_shell.engine.profile import Profile
from minuit_shell.engine.results import Contour, Grid, Scan
from minuit_shell.session.messages import Handlers, Subscriber
from minuit_shell.session.session import FitSession

Result = Scan | Profile | Contour | Grid


class Subject(Enum):
    SCAN = auto()
    PROFILE = auto()
    CONTOURS = auto()
    CORRELATIONS = auto()
    FIT = auto()


class Exhibit(NamedTuple):
    """Results that are drawn together, and how things stood when the last one was found."""

    results: list[Result]
    names: dict[int, str]
    free: frozenset[int]
    fval: float
    errordef: float
    sigma_errordef: float


class Gallery:
    """A session's listener that keeps the latest results of each kind."""

    def __init__(self, session: FitSession) -> None:
        self.session = session
        self.exhibits: dict[Subject, Exhibit] = {}
        self.latest = Subject.CORRELATIONS
        self._scans: list[Result] = []  # of the SCAN command that is running
        session.messages.listeners.append(Subscriber(self, _HANDLERS).hear)

    def collect(self, event: object) -> None:
        if event is Milestone.SCAN_ENDED:
            self._scans = []
        elif isinstance(event, Scan):
            self._scans.append(event)
            self._keep(Subject.SCAN, self._scans, self.session.readout.raw_fval_and_edm[0])
        elif isinstance(event, Profile):
            self._keep(Subject.PROFILE, [event], event.start[1])
        elif isinstance(event, Grid):
            self._keep(Subject.CONTOURS, [event], event.fval)
        elif isinstance(event, Contour):
            self._keep(Subject.CONTOURS, [*self._companions(event), event], event.fval)

    def is_stale(self, subject: Subject | None) -> bool:
        """Whether the fit has moved on since the results were found."""
        exhibit, session = self.exhibits[subject or self.latest], self.session
        change = abs(exhibit.fval - session.readout.raw_fval_and_edm[0])
        return exhibit.free != self._free() or change > _slack(session.errordef)

    def _keep(self, subject: Subject, results: list[Result], fval: float) -> None:
        session, last = self.session, results[-1]
        free = self._free(*last.numbers) if isinstance(last, Contour) else self._free()
        names, errordef, sigma = dict(session.table.names), session.errordef, session.sigma_errordef
        self.exhibits[subject] = Exhibit(results, names, free, fval, errordef, sigma)
        self.latest = subject

    def _companions(self, contour: Contour) -> list[Result]:
        """The earlier contours at other levels round the same minimum."""
        earlier = self.exhibits.get(Subject.CONTOURS)
        if earlier is None or earlier.free != self._free(*contour.numbers):
            return []
        return [
            other
            for other in earlier.results
            if isinstance(other, Contour)
            and other.numbers == contour.numbers
            and other.errordef != contour.errordef
            and abs(other.fval - contour.fval) <= _slack(min(other.errordef, contour.errordef))
            and _is_centred_on(other, contour.centre)
        ]

    def _free(self, *held: int) -> frozenset[int]:
        """The variable parameters. MNCONTOUR reports while it still holds its own two."""
        return frozenset((*held, *self.session.readout.variable))


_HANDLERS: Handlers = dict.fromkeys(
    [Milestone.SCAN_ENDED, Scan, Profile, Grid, Contour], Gallery.collect
)


def _slack(errordef: float) -> float:
    return HUNDREDTH * errordef


def _is_centred_on(contour: Contour, point: tuple[float, float]) -> bool:
    """Whether a point is, on the scale of the contour, its centre."""
    spans = (max(axis) - min(axis) for axis in zip(*contour.points, strict=True))
    return all(
        abs(a - b) <= 0.05 * span for a, b, span in zip(contour.centre, point, spans, strict=True)
    )
