"""What definitions, limits, calls to the FCN and messages print, and at which level."""

from collections.abc import Iterator

from minuit_shell.engine.events import (
    Concern,
    DebugCurve,
    DebugRows,
    GradientChecked,
    Message,
    Milestone,
    Released,
)
from minuit_shell.language.fortran_fields import exponential, general, integer, text
from minuit_shell.printout.matrices import matrix_block
from minuit_shell.printout.messages import debug_curve, debug_rows, message_lines
from minuit_shell.printout.narrator import Narrator, say, tells
from minuit_shell.printout.tables import NAME_WIDTH, Table, parameter_table, short_name
from minuit_shell.session.messages import (
    Defined,
    ErrorsRescaled,
    FirstCalls,
    LimitsChanged,
    LimitsKept,
    UnrepeatableValue,
)

say(Milestone.FIRST_VALUE, 1, "", " FIRST CALL TO USER FUNCTION AT NEW START POINT, WITH IFLAG=4.")
say(Milestone.FINAL_CALL, 0, "", " CALL TO USER FUNCTION WITH IFLAG = 3", "")


EQUAL_LIMITS = (
    "",
    " USER ERROR IN MINUIT PARAMETER DEFINITION",
    " UPPER AND LOWER LIMITS EQUAL.",
    "",
)


def number_rejected(number: int) -> list[str]:
    refusal = f" MINUIT USER ERROR.  PARAMETER NUMBER IS{integer(number, 11)}"
    return ["", refusal, ",  ALLOWED RANGE IS ONE TO 100", ""]


@tells(Message)
def _message(narrator: Narrator, message: Message) -> list[str]:
    narrator.heading_due |= message.kind in (Concern.LIMITS_REVERSED, Concern.LIMITS_TOO_WIDE)
    return message_lines(message)


@tells(DebugRows)
def _debug_rows(_: Narrator, trace: DebugRows) -> list[str]:
    return debug_rows(trace)


@tells(DebugCurve)
def _debug_curve(narrator: Narrator, trace: DebugCurve) -> list[str]:
    return debug_curve(trace, narrator.session.messages.printing)


@tells(Defined)
def _defined(narrator: Narrator, event: Defined) -> Iterator[str]:
    if narrator.level < 0:
        return
    if narrator.heading_due:
        narrator.heading_due = False
        yield ""
        yield " PARAMETER DEFINITIONS:"
        yield "    NO.   NAME         VALUE      STEP SIZE      LIMITS"
    start = f"{event.number:6d} '{text(event.name, NAME_WIDTH)}' {general(event.value, 13, 5)}"
    if event.step <= 0:
        yield f"{start}  constant"
    else:
        limits = "".join(general(limit, 13, 5) for limit in event.limits or ())
        yield f"{start}{general(event.step, 13, 5)}  {limits or '   no limits'}"


@tells(Released)
def _released(narrator: Narrator, event: Released) -> Iterator[str]:
    if narrator.level >= 1 + event.temporary:
        name = short_name(narrator.session, event.number)
        yield f"{'':20}PARAMETER{event.number:4d}, {name} RESTORED TO VARIABLE."


@tells(LimitsChanged)
def _limits_changed(narrator: Narrator, event: LimitsChanged) -> Iterator[str]:
    if narrator.level < 1:
        return
    if event.limits:
        limits = "".join(general(limit, 15, 5) for limit in event.limits)
        yield f" PARAMETER{event.number:3d} LIMITS SET TO{limits}"
    else:
        yield f" LIMITS REMOVED FROM PARAMETER{event.number:4d}"


@tells(LimitsKept)
def _limits_kept(narrator: Narrator, event: LimitsKept) -> Iterator[str]:
    if narrator.level >= 0:
        yield f"{'':12}LIMITS NOT CHANGED FOR FIXED PARAMETER:{event.number:3d}"


@tells(FirstCalls)
def _first_calls(narrator: Narrator, event: FirstCalls) -> list[str]:
    if event.done:
        return parameter_table(narrator.session, Table.LIMITS)
    return ["", " MINUIT: FIRST CALL TO USER FUNCTION, WITH IFLAG=1"]


@tells(UnrepeatableValue)
def _unrepeatable(_: Narrator, event: UnrepeatableValue) -> Iterator[str]:
    yield ""
    yield " MINUIT WARNING: THE FCN IS TIME-DEPENDENT. AT ONE AND THE SAME POINT IT GAVE"
    yield f" {exponential(event.first, 22, 14)} AND THEN{exponential(event.second, 22, 14)}"


@tells(ErrorsRescaled)
def _errors_rescaled(narrator: Narrator, _: ErrorsRescaled) -> Iterator[str]:
    if narrator.level >= 0:
        yield from (
            "",
            f" REVISED ERRORS, WITH ERRORDEF ={general(narrator.session.errordef, 14, 6)}",
        )
        yield from parameter_table(narrator.session)
    if narrator.level >= 1:
        yield from matrix_block(narrator.session)


@tells(GradientChecked)
def _gradient_checked(narrator: Narrator, event: GradientChecked) -> Iterator[str]:
    yield ""
    yield " CHECK OF GRADIENT CALCULATION IN FCN"
    yield f"{'':12}PARAMETER      G(IN FCN)   G(MINUIT)  DG(MINUIT)   AGREEMENT"
    for row in event.comparisons:
        numbers = (row.supplied or 0.0, row.estimated, row.uncertainty)
        verdict = "NONE" if row.supplied is None else "GOOD" if row.agrees else "BAD"
        yield (
            f"{row.number:12d}  {short_name(narrator.session, row.number)}"
            f"{''.join(exponential(number, 12, 4) for number in numbers)}    {verdict:>4}"
        )
    if any(row.supplied is None for row in event.comparisons):
        yield "  AGREEMENT=NONE  MEANS FCN DID NOT CALCULATE THE DERIVATIVE"
    if not all(row.agrees for row in event.comparisons):
        yield ""
        yield " MINUIT DOES NOT ACCEPT DERIVATIVE CALCULATIONS BY FCN"
        yield ' TO FORCE ACCEPTANCE, ENTER "SET GRAD    1"'
        yield ""
