"""The words of warnings, debug notes and debug traces."""

import string

from minuit_shell.engine.events import Concern, Debug, DebugCurve, DebugRows, Message, Remark
from minuit_shell.language.fortran_fields import exponential, general, integer, text
from minuit_shell.printout.point_plot import Mark, point_plot
from minuit_shell.session.messages import HeldMessages, PrintSettings

# {n} is the detail as a parameter or slot number; {e} and {g} are its E12.2 and G12.5 forms.
_WORDING: dict[Concern | Remark, str] = {
    Concern.BROUGHT_INSIDE: "VARIABLE{n:4d} BROUGHT BACK INSIDE LIMITS.",
    Concern.AT_LOWER_LIMIT: "VARIABLE{n:4d} IS AT ITS LOWER ALLOWED LIMIT",
    Concern.AT_UPPER_LIMIT: "VARIABLE{n:4d} IS AT ITS UPPER ALLOWED LIMIT",
    Concern.REDEFINING_FIXED: "REDEFINING A FIXED PARAMETER.",
    Concern.LIMITS_REVERSED: "PARAMETER LIMITS WERE REVERSED.",
    Concern.LIMITS_TOO_WIDE: "LIMITS ON PARAM{n:4d} TOO FAR APART.",
    Concern.START_OUTSIDE_LIMITS: "STARTING VALUE OUTSIDE LIMITS.",
    Concern.START_AT_LIMIT: "STARTING VALUE IS AT LIMIT.",
    Concern.NEGATIVE_DIAGONAL: "Negative diagonal element{n:3d} in Error Matrix",
    Concern.DIAGONAL_SHIFTED: "{e} added to diagonal of error matrix",
    Concern.FORCED_POSITIVE: "MATRIX FORCED POS-DEF BY ADDING {g} TO DIAGONAL.",
    Concern.CURVATURE_ENTERS_ZERO: "Second derivative enters zero, param {n:4d}",
    Concern.CURVATURE_ZERO: "Second derivative zero for parameter{n:4d}",
    Concern.INVERSION_FAILED: "Matrix inversion fails.",
    Concern.INDEFINITE_START: "STARTING MATRIX NOT POS-DEFINITE.",
    Concern.NO_SLOPE: "Cannot find slope of the right sign",
    Concern.CONTOUR_SQUEEZED: "Contour squeezed by parameter limits.",
    Concern.NO_MIDPOINT: "Cannot find midpoint, try closer.",
    Concern.NOT_FINITE: "FCN IS NOT FINITE AT OR NEAR THIS POINT.",
    Remark.GRADIENT_UNSETTLED: "First derivative not converged, parameter{n:4d}",
    Remark.REFINEMENT_STEP_TOO_SMALL: "Step size too small to refine parameter{n:4d}",
    Remark.REFINEMENT_UNSETTLED: "Too many iterations refining parameter{n:4d}",
    Remark.BACKWARD_STEP: "THE BEST POINT LIES IN THE BACKWARDS DIRECTION",
    Remark.NO_IMPROVEMENT: "NO IMPROVEMENT ALONG THE LINE",
    Remark.VALUE_CHANGED: "The value differs from the stored one by{g}",
    Remark.CURVATURE_UNSETTLED: "SAG,AIM still apart for parameter{n:4d}",
    Remark.NEGATIVE_CURVATURE: "Negative G2: searched along parameter{n:4d}",
    Remark.ZERO_GRADIENT: "FIRST DERIVATIVES ALL ZERO",
    Remark.NOT_DESCENT: "THE STEP IS NOT DESCENT",
    Remark.NOT_POSITIVE: "MATRIX NOT POS-DEF",
    Remark.GRADIENT_INCREASING: "FIRST DERIVATIVES INCREASING ALONG SEARCH LINE",
    Remark.LOOKING_FOR_SLOPE: "Looking for slope",
    Remark.CONCAVE_PROFILE: "Curvature is negative",
    Remark.NO_ROOT: "No crossing: impossible determinant",
    Remark.NO_COVARIANCE: "NO COVARIANCE MATRIX",
}

DEBUG_OPTIONS = {
    Debug.NOTES: "REPORT DEBUG NOTES",
    Debug.LINE_SEARCH: "LINE SEARCH",
    Debug.GRADIENT: "FIRST DERIVATIVES",
    Debug.HESSE: "SECOND DERIVATIVES",
    Debug.MATRIX_UPDATE: "MATRIX UPDATES IN MIGRAD",
    Debug.REFINEMENT: "REFINEMENT OF FIRST DERIVATIVES",
    Debug.CROSSING: "CROSSING SEARCH IN MINOS AND MNCONTOUR",
}


def wording(message: Message) -> str:
    detail = message.detail
    number = detail if isinstance(detail, int) else 0
    return _WORDING[message.kind].format(
        n=number, e=exponential(detail, 12, 2), g=general(detail, 12, 5)
    )


def message_lines(message: Message) -> list[str]:
    heading = "WARNING IN" if isinstance(message.kind, Concern) else "DEBUG FOR"
    return [f" MINUIT {heading} {message.origin}", f" {'=' * 14} {wording(message)}"]


def held_lines(held: HeldMessages) -> list[str]:
    if not held.total:
        return []
    kind = "WARNING" if isinstance(held.latest[0].kind, Concern) else " DEBUG "
    verb = "MESSAGE WAS" if held.total == 1 else "MESSAGES WERE"
    lines = ["", f" {integer(held.total, 5)} MINUIT {kind} {verb} SUPPRESSED.", ""]
    if held.total > len(held.latest):
        lines.append(f" ONLY THE MOST RECENT {len(held.latest)} WILL BE LISTED BELOW.")
    lines.append("  CALLS  ORIGIN         MESSAGE")
    lines += [
        f" {integer(message.calls, 6)} {text(message.origin, 10)} {wording(message)[:60]}"
        for message in held.latest
    ]
    return [*lines, ""]


def debug_rows(trace: DebugRows) -> list[str]:
    if trace.option is Debug.MATRIX_UPDATE:
        return [" MATRIX" + "".join(general(v, 12, 4) for v in row) for row in trace.rows]
    if trace.option is Debug.GRADIENT:
        formats, label = [(11, 3)] * 2 + [(10, 2)] * 4, ""
    else:
        formats, label = [(12, 5)] * 5, " 2" if trace.option is Debug.HESSE else " 1"
    return [
        f"{trace.slot:4d}{label}"
        + "".join(general(v, *f) for v, f in zip(row, formats, strict=True))
        for row in trace.rows
    ]


def debug_curve(trace: DebugCurve, page: PrintSettings) -> list[str]:
    marks = [
        Mark(*point, letter)
        for point, letter in zip(trace.points, string.ascii_uppercase, strict=False)
    ]
    return [
        f" {DEBUG_OPTIONS[trace.option]}: {len(trace.points)} POINTS",
        *(f"   {mark.symbol}{general(mark.x, 16, 7)}{general(mark.y, 20, 11)}" for mark in marks),
        *point_plot(marks, page),
    ]
