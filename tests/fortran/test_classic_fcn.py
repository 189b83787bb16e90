"""A Fortran FCN(NPAR,GIN,F,X,IFLAG,FUTIL), from source or from a shared library."""

import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from minuit_shell.fcn.function import make_function
from minuit_shell.fcn.loading import load_definition
from tests.support import BOWL_HEADING, COMMAND, ROOT

pytestmark = pytest.mark.usefixtures("gfortran")

# The bowl of tests.support, with its floor on a data card. Higher flags misbehave.
OLD = f"""\
      PROGRAM FIT
      EXTERNAL BOWL,SQUARE
      CALL MINUIT(BOWL,SQUARE)
      END
      SUBROUTINE BOWL(NPAR,GIN,F,X,IFLAG,FUTIL)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DIMENSION GIN(100),X(100)
      EXTERNAL FUTIL
      IF (IFLAG.EQ.1) THEN
         READ (5,*) FLOOR
         WRITE (6,'(A,F4.1)') ' FLOOR',FLOOR
      END IF
      IF (IFLAG.EQ.6) STOP 'ENOUGH'
      IF (IFLAG.EQ.7) CALL MNSTAT(A,B,C,I,J,K)
      IF (IFLAG.EQ.8) READ (5,*) I
      IF (IFLAG.EQ.9) PRINT *,'HANGING'
      IF (IFLAG.EQ.9) CALL SLEEP(1000)
      GIN(1)=8*(X(1)-1)
      GIN(2)=(X(2)+2)/2
      GIN(100)=1
{"      F=FUTIL((X(1)-1)/0.5D0)+FUTIL((X(2)+2)/2)+FLOOR+X(100)":72}BOWL0210
      IF (IFLAG.NE.3) RETURN
      WRITE (11,*) 'RESULT'
      PRINT *,'FINISHED'
      STOP
      END
      DOUBLE PRECISION FUNCTION SQUARE(A)
      DOUBLE PRECISION A
      SQUARE=A*A
      END
"""
MODERN = """\
module model
contains
  subroutine fcn(npar, gin, f, x, iflag, futil)
    real(8) :: gin(*), f, x(*)
    external futil
    include 'centre.inc'
    if (iflag == 6) call futil
    if (iflag /= 1) f = (x(1) - centre)**2 + x(2)**2
  end subroutine
end module
subroutine coarse(npar, gin, f, x, iflag)
  real x(*)
  f = (x(1) - 2)**2 + x(2)**2
end
"""
HEADING = BOWL_HEADING + "3.0\n"


@pytest.fixture
def fit(cli, folder):
    """Run a command file on one of the sources above."""
    (folder / "old.f").write_text(OLD)
    (folder / "new.f90").write_text(MODERN)
    (folder / "centre.inc").write_text("centre = 1\n")

    def run(commands, source="old.f"):
        (folder / "fit.mnc").write_text(commands)
        return cli(f"--fcn={source}", "fit.mnc")

    return run


def test_an_old_program_fits_with_its_data_cards_and_its_gradient(fit):
    outcome = fit(HEADING + "SET GRADIENT\nMIGRAD\nHESSE\nSTOP\n")
    assert outcome.status == 0
    assert outcome.result["fval"] == pytest.approx(3)
    assert outcome.parameter("b")["error"] == pytest.approx(2, rel=1e-3)
    assert "the main program in" in outcome.stderr
    assert Path("fort.11").read_text().strip() == "RESULT"


def test_output_keeps_its_order_in_a_pipe_and_cards_may_come_from_one(fit):
    done = subprocess.run(
        [*COMMAND, "--fcn", "old.f"],
        input=HEADING + "MIGRAD\nSTOP\n",
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    marks = ["IFLAG=1", "FLOOR 3.0", "**MIGRAD", "IFLAG = 3", "FINISHED", "MINUIT TERMINATED"]
    positions = [done.stdout.index(mark) for mark in marks]
    assert positions == sorted(positions)


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        (6, "executed STOP\nSTOP ENOUGH\nThe parameters were:"),
        (7, "old.f:14: MNSTAT is a routine of MINUIT itself"),
        (8, "old.f:15: Fortran run-time error: Bad integer"),
    ],
)
def test_the_run_goes_on_with_its_data_after_the_routine_has_ended(fit, flag, message):
    outcome = fit(HEADING + f"CALL {flag}\nSHOW TITLE\nMIGRAD\n")
    assert outcome.status == 1
    assert message in outcome.stderr
    assert outcome.result["fval"] == pytest.approx(3)
    assert outcome.stdout.count("FLOOR") == 1


def test_lines_after_the_cards_keep_their_numbers(fit):
    assert "fit.mnc:6: NONSENSE" in fit(HEADING + "NONSENSE\n").stderr


def test_ctrl_c_ends_a_routine_that_hangs(fit):
    Path("hang.mnc").write_text(HEADING + "CALL 9\n")
    with subprocess.Popen(
        [*COMMAND, "--fcn", "old.f", "hang.mnc"],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as job:
        assert any(b"HANGING" in line for line in job.stdout)
        job.send_signal(signal.SIGINT)
        assert job.wait() == 130


def test_an_f_that_is_not_set_stays_unset(fit):
    function = make_function(load_definition("new.f90"))
    assert function.keeps_state
    assert [function.signal(np.zeros(2), flag, 2) for flag in (1, 4)] == [None, 1]


def test_the_source_of_a_definition_loads_an_edited_file_again(fit):
    source = load_definition("new.f90").source
    Path("centre.inc").write_text("centre = 5\n")
    assert make_function(load_definition(source)).value(np.zeros(2), 2) == 25


def test_single_precision_is_served_with_a_note(fit):
    outcome = fit(BOWL_HEADING + "MIGRAD\n", "new.f90:COARSE")
    assert outcome.parameter("a")["value"] == pytest.approx(2, abs=0.01)
    assert "single precision" in outcome.stderr


def test_a_futil_that_does_not_exist_is_named(fit):
    assert "the routine FUTIL is missing" in fit(BOWL_HEADING + "CALL 6\n", "new.f90").stderr


def test_a_shared_library_needs_no_compiler(fit, monkeypatch):
    command = [
        "gfortran",
        "-shared",
        "-fPIC",
        "-fno-automatic",
        "-Wl,-z,lazy",
        "old.f",
        "-o",
        "libfit.so",
    ]
    Path("old.f").write_text(OLD.replace("FUTIL((", "SQUARE(("))
    subprocess.run(command, check=True, capture_output=True)
    monkeypatch.setenv("PATH", "")
    assert fit(HEADING + "MIGRAD\n", "libfit.so:BOWL").result["fval"] == pytest.approx(3)
    assert "has no routine named fcn" in fit(HEADING, "libfit.so").stderr


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("old.f:bowel", "no subroutine named BOWEL; did you mean BOWL?"),
        ("old.f:square", "must be a SUBROUTINE (NPAR,GIN,F,X,IFLAG,FUTIL)"),
        ("absent.f", "cannot find the FCN file absent.f"),
        ("text.so", "cannot load"),
        ('-it\'s "odd" $(x).F', '-it\'s "odd" $(x).F:3: '),
    ],
)
def test_a_source_that_cannot_serve_is_refused(fit, source, message):
    Path("text.so").write_text("no library")
    Path('-it\'s "odd" $(x).F').write_text(
        "#define N 2\n      SUBROUTINE FCN\n      A=(N\n      END\n"
    )
    outcome = fit(HEADING, source)
    assert outcome.status == 1
    assert message in outcome.stderr


def test_the_example_runs(cli):
    outcome = cli(ROOT / "commands" / "decay.mnc")
    assert outcome.status == 0
    assert outcome.parameter("lifetime")["value"] == pytest.approx(2.2, abs=0.1)


# Its noise, and the sum of its points, depend on the order of the calls.
MINDFUL = """\
      SUBROUTINE FCN(NPAR,GIN,F,X,IFLAG,FUTIL)
      IMPLICIT REAL*8 (A-H,O-Z)
      DIMENSION X(3)
      COMMON /MN7EXT/ U(100)
      IF (IFLAG.EQ.1) OPEN (20,FILE='data.txt')
      TRAIL = 0.99D0*TRAIL + X(1) - 2*X(2) + 3*X(3)
      F = GAMMA(X(2)-X(1)**2) + (1-X(1))**2 + (X(3)-X(1))**2
      F = F + 1D-9*TRAIL
      END
      REAL*8 FUNCTION GAMMA(D)
      REAL*8 D
      GAMMA = 100*D**2
      END
"""


def test_calls_that_travel_together_keep_the_classic_order(cli, folder, monkeypatch):
    (folder / "mindful.f").write_text(MINDFUL)
    cards = "Valley\n1 'a' -1.2 0.1\n2 'b' 1 0.1\n3 'c' 0 1\n\nMIGRAD\nHESSE\nSCAN 1\n"
    (folder / "fit.mnc").write_text(cards + "SAVE data.txt\n")
    (folder / "data.txt").write_text("precious")
    together = cli("--fcn", "mindful.f", "fit.mnc")
    monkeypatch.setattr("minuit_shell.fortran.classic.relay_library", lambda: None)
    assert together.result == cli("--fcn", "mindful.f", "fit.mnc").result
    assert together.parameter("a")["value"] == pytest.approx(1, abs=0.01)
    assert "mindful.f:4: note: MINUIT's own COMMON block /MN7EXT/ stays empty" in together.stderr
    assert (folder / "data.txt").read_text() == "precious"


# Misbehaves once, at the call that the environment names, in the middle of a minimisation.
MOODY = """\
      SUBROUTINE FCN(NPAR,GIN,F,X,IFLAG,FUTIL)
      DOUBLE PRECISION F,X(2),GIN(2)
      CHARACTER*8 MOOD
      N=N+1
      IF (N.EQ.100) THEN
         CALL GETENV('MOOD',MOOD)
         IF (MOOD.EQ.'crashes') CALL ABORT
         IF (MOOD.EQ.'prints') PRINT *,'HALFWAY'
         IF (MOOD.EQ.'idles') CALL SYSTEM('sleep 0.05')
         IF (MOOD.EQ.'asks') CALL HLIMIT(1)
         IF (MOOD.EQ.'shirks') RETURN
      END IF
      F=100*(X(2)-X(1)**2)**2+(1-X(1))**2
      IF (IFLAG.EQ.3) PRINT *,'CALLS',N
      END
"""


@pytest.mark.parametrize("mood", ["prints", "idles", "asks", "crashes", "shirks"])
def test_whatever_happens_among_many_quick_calls_each_is_made_once(cli, folder, monkeypatch, mood):
    monkeypatch.setenv("MOOD", mood)
    (folder / "moody.f").write_text(MOODY)
    (folder / "fit.mnc").write_text("Valley\n1 'a' -1.2 0.1\n2 'b' 1 0.1\n\nMIGRAD\nHESSE\nEND\n")
    outcome = cli("--fcn", "moody.f", "fit.mnc")
    if message := {"crashes": "crashed", "shirks": "set no value"}.get(mood):
        assert outcome.status == 1
        assert message in outcome.stderr
        assert "FROM HESSE" in outcome.stdout
        return
    assert outcome.parameter("a")["value"] == pytest.approx(1, abs=0.01)
    assert ["CALLS", str(outcome.result["nfcn"])] in map(str.split, outcome.stdout.splitlines())
    if mood == "prints":
        assert outcome.stdout.index("HALFWAY") < outcome.stdout.index("HAS CONVERGED")
