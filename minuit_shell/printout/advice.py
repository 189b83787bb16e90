"""The notes, for standard error, on habits of MINUIT 96.03 that can mislead."""

from minuit_shell.engine.events import Caveat

CAVEATS = {
    Caveat.SHIFTED_MATRIX_CALLED_ACCURATE: (
        "a second derivative is negative, so this is no minimum; "
        "the errors mean nothing, although the printout calls the matrix accurate"
    ),
    Caveat.START_IS_NO_MINIMUM: (
        "the parameters have changed since the last minimisation, "
        "so this may not start from a minimum; run MIGRAD first"
    ),
    Caveat.FIXED_BROUGHT_INSIDE: "a fixed parameter lay outside its limits, and is put on one",
    Caveat.STALE_MINOS_ERRORS: "the MINOS errors date from before this minimisation",
    Caveat.MINOS_CALL_LIMIT: "MINOS ran out of calls on one side; give it a larger maxcalls",
    Caveat.MINOS_WITHOUT_CROSSING: (
        "'at limit' for a parameter without limits means that the FCN "
        "does not rise by ERRORDEF within 100 errors"
    ),
    Caveat.IMPROVE_DEGRADED_MATRIX: (
        "IMPROVE makes one attempt only, and leaves the matrix approximate; HESSE restores it"
    ),
    Caveat.SCAN_CUT_SHORT: (
        "a scan stopped short of the end of its range, having taken its number of points "
        "from the parameter before; scan that parameter alone"
    ),
    Caveat.STRATEGY_RAISED: "MIGRAD raised the strategy to 1, and it stays so until SET STRATEGY",
    Caveat.EIGENVALUES_CHANGED_MATRIX: (
        "SHOW EIGENVALUES forced the matrix positive-definite, which changes the errors"
    ),
    Caveat.SIMPLEX_FAR_FROM_ORIGIN: (
        "SIMPLEX resolves only seven digits of a parameter, too few here; follow it with MIGRAD"
    ),
    Caveat.CONTOUR_LOST_POINTS: (
        "MNCONTOUR lost the line; it does better if the two parameters have errors of like size"
    ),
    Caveat.CONTOUR_NEW_MINIMUM: (
        "MNCONTOUR found a lower point, so the values and the FCN do not belong together; "
        "run MIGRAD"
    ),
}
