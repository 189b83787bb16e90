"""What MINOS, the contours and SCAN print, and at which level."""

from collections.abc import Iterator

from minuit_shell.engine.events import (
    ContourStarted,
    Milestone,
    MinosFirstTrial,
    MinosSideEnded,
    MinosSideStarted,
    MinosSkipped,
    ScanOutsideLimits,
)
from minuit_shell.engine.profile import Profile
from minuit_shell.engine.results import Contour, Crossing, Grid, Scan
from minuit_shell.language.fortran_fields import exponential, general
from minuit_shell.printout.matrices import matrix_block
from minuit_shell.printout.narrator import Narrator, say, tells
from minuit_shell.printout.pictures import contour_map, contour_plot, contour_points, scan_plot
from minuit_shell.printout.tables import Table, parameter_table, short_name

_SIDES = {+1: "POSITIVE", -1: "NEGATIVE"}
_ARROW = [" " * (60 - width // 2) + "V" * width for width in (1, 1, 1, 7, 5, 3, 1)]

say(Milestone.MINOS_NOTHING_TO_DO, None, " THERE ARE NO MINOS ERRORS TO CALCULATE.")
say(Milestone.MINOS_GAVE_UP, None, "", " TOO MANY FUNCTION CALLS. MINOS GIVES UP", "")
say(Milestone.CONTOUR_NO_START, None, " MNCONT UNABLE TO FIND FOUR POINTS.")


@tells(Milestone.MINIMUM_NEEDED)
def _minimum_needed(narrator: Narrator, _: object) -> Iterator[str]:
    yield ""
    yield f" FUNCTION MUST BE MINIMIZED BEFORE CALLING {narrator.session.readout.origin}"


@tells(MinosSkipped)
def _minos_skipped(_: Narrator, event: MinosSkipped) -> Iterator[str]:
    yield f" PARAMETER NUMBER{event.number:6d} NOT VARIABLE. IGNORED."


@tells(MinosSideStarted)
def _side_started(narrator: Narrator, event: MinosSideStarted) -> Iterator[str]:
    if narrator.level >= 2:
        parameter = f"{event.number:3d}  {short_name(narrator.session, event.number)}"
        yield ""
        yield f" DETERMINATION OF {_SIDES[event.sign]} MINOS ERROR FOR PARAMETER{parameter}"


@tells(MinosFirstTrial)
def _first_trial(narrator: Narrator, event: MinosFirstTrial) -> Iterator[str]:
    if narrator.level >= 2:
        best, offset = exponential(event.best, 11, 3), exponential(event.offset, 10, 3)
        trial = exponential(event.best + event.offset, 12, 3)
        yield ""
        yield f" PARAMETER{event.number:4d} SET TO{best} + {offset} = {trial}"


@tells(MinosSideEnded)
def _side_ended(narrator: Narrator, event: MinosSideEnded) -> Iterator[str]:
    number, sign, side = event
    name, subject = short_name(narrator.session, number), f"{_SIDES[sign]} MINOS ERROR"
    if side.offset is not None:
        if narrator.level >= 2:
            offset = exponential(side.offset, 12, 4)
            yield ""
            yield f"{'':9}THE {subject} OF PARAMETER{number:3d} ,{name}, IS{offset}"
    elif narrator.level >= 1:
        if side.outcome is Crossing.AT_LIMIT:
            yield f"     THE {subject} OF PARAMETER{number:3d}, {name}, EXCEEDS ITS LIMIT."
        else:
            yield f"{'':25}{subject} NOT CALCULATED FOR PARAMETER{number:4d}"
        yield ""
    if narrator.level >= 2:
        yield "     " + "*" * 74


@tells(Milestone.MINOS_ENDED)
def _minos_ended(narrator: Narrator, _: object) -> Iterator[str]:
    if narrator.level >= 0:
        yield from parameter_table(narrator.session, Table.MINOS)
    if narrator.level >= 2:
        yield from matrix_block(narrator.session, with_covariance=False)


@tells(Milestone.MINOS_NEW_MINIMUM)
def _new_minimum(narrator: Narrator, _: object) -> Iterator[str]:
    if narrator.level >= 0:
        yield from parameter_table(narrator.session, Table.MINOS)
    yield from ["", " NEW MINIMUM FOUND.  GO BACK TO MINIMIZATION STEP.", " " + "=" * 60]
    yield from [*_ARROW, "", ""]


@tells(ContourStarted)
def _contour_started(narrator: Narrator, event: ContourStarted) -> Iterator[str]:
    if narrator.level < 0:
        return
    yield f" START MNCONTOUR CALCULATION OF{event.points:4d} POINTS ON CONTOUR."
    minimised = " EACH POINT IS A MINIMUM WITH RESPECT TO"
    if len(event.profiled) == 1:
        number = event.profiled[0]
        yield f"{minimised} PARAMETER{number:4d}  {short_name(narrator.session, number)}"
    elif event.profiled:
        yield f"{minimised} THE OTHER{len(event.profiled):3d} VARIABLE PARAMETERS."


@tells(Contour)
def _contour(narrator: Narrator, contour: Contour) -> Iterator[str]:
    if narrator.level >= 0:
        if not contour.complete:
            found = len(contour.points)
            yield f" MNCONT CANNOT FIND NEXT POINT ON CONTOUR.  ONLY{found:4d} POINTS FOUND."
        yield from contour_plot(narrator.session, contour)
    if narrator.level >= 1:
        yield from contour_points(narrator.session, contour)


@tells(Grid)
def _grid(narrator: Narrator, grid: Grid) -> list[str]:
    return contour_map(narrator.session, grid)


@tells(ScanOutsideLimits)
def _scan_outside_limits(_: Narrator, event: ScanOutsideLimits) -> list[str]:
    return [f" REQUESTED RANGE OUTSIDE LIMITS FOR PARAMETER{event.number:4d}", ""]


@tells(Scan)
def _scan(narrator: Narrator, scan: Scan) -> list[str]:
    return scan_plot(narrator.session, scan) if narrator.level >= 1 else []


@tells(Profile)
def _profile(narrator: Narrator, profile: Profile) -> Iterator[str]:
    if narrator.level < 0:
        return
    name, (best, lowest) = short_name(narrator.session, profile.number), profile.minimum
    yield ""
    yield f" PROFILE OF PARAMETER NO.{profile.number:3d},  {name}"
    if narrator.level >= 1:
        yield f"{'VALUE':>12}{'FCN':>17}{'RISE':>17}"
        for value, fval, converged in zip(
            profile.values.tolist(), profile.fvals.tolist(), profile.converged, strict=True
        ):
            numbers = general(value, 17, 7) + general(fval, 19, 9) + general(fval - lowest, 14, 4)
            yield numbers + ("" if converged else "  NOT CONVERGED")
    yield f" LOWEST FCN={general(lowest, 15, 7)}  AT{general(best, 15, 7)}"
    low, high = (
        "  (OUT OF RANGE)" if end is None else general(end, 14, 6) for end in profile.interval
    )
    yield f" IT HAS RISEN BY{general(profile.errordef, 11, 4)} AT{low}  AND{high}"
