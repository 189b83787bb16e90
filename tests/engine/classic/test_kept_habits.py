"""Habits of MINUIT 96.03 on which old results depend. They stay, with a note."""

import pytest

from tests.support import BOWL, BOWL_HEADING

SADDLE = "def fcn(x):\n    return x[0] ** 2 - x[1] ** 2\n"
CURVED = "def fcn(x):\n    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2\n"


@pytest.mark.parametrize(
    ("fcn", "commands", "note"),
    [
        (SADDLE, "HESSE", "second derivative is negative"),
        (BOWL, "MIGRAD\nJUMP\nMINOS", "may not start from a minimum"),
        (BOWL, "MINOS\nMIGRAD", "date from before"),
        (CURVED, "MIGRAD\nMINOS 1", "ran out of calls"),
        (BOWL, "MIGRAD\nIMPROVE", "one attempt only"),
        (BOWL, "SET LIMITS 2 -9 9\nSET PARAMETER 1 1\n1 'a' 0 0.13\nSCAN", "stopped short"),
        (BOWL, "FIX 1\nSET LIMITS 1 2 3", "is put on one"),
        (BOWL, "HESSE 3", "ignores its call limit"),
        (BOWL, "SET COVARIANCE\n1. 2. 1.\nSHOW EIGENVALUES", "changes the errors"),
        (BOWL, "SET EPS 7", "the steps change all the same"),
    ],
)
def test_a_misleading_habit_gets_a_note_beside_the_printout(run, fcn, commands, note):
    outcome = run(BOWL_HEADING + commands, fcn)
    assert note in outcome.stderr
    assert note not in outcome.stdout


def test_a_saddle_is_printed_as_accurate_but_not_trusted(run):
    outcome = run(BOWL_HEADING + "MIGRAD\nHESSE", SADDLE)
    assert not outcome.result["trusted"]


def test_a_sound_fit_needs_no_note(run):
    outcome = run(BOWL_HEADING + "MIGRAD\nHESSE\nMINOS\nMNCONTOUR 1 2\nSCAN\nSTOP")
    assert (outcome.status, outcome.stderr, outcome.result["trusted"]) == (0, "", True)


def test_a_scan_that_ends_a_rounding_beyond_a_limit_warns_as_of_old(run):
    outcome = run("Scan\n1 'a' 0.5 0.1 0 1\n2 'b' 0 0.1\n\nSCAN 1")
    assert "VARIABLE   1 BROUGHT BACK INSIDE LIMITS" in outcome.stdout


def test_the_final_call_is_repeated_once_the_function_has_changed(run):
    outcome = run(BOWL_HEADING + "CALL FCN 3\nCALL FCN 6\nSHOW FCN\nSTOP")
    assert "CALL TO USER FUNCTION WITH IFLAG = 3" in outcome.stdout
