"""Fits whose FCN is compiled: Fortran, a shared library, a numba cfunc, and PAW's own shapes."""

from __future__ import annotations

import compileall
import functools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import problems
from contestants import our_fit, their_fit
from timing import Race, Row, duration, race, summary
from whole_process import COMMAND, HERE, compile_package, run

from minuit_shell import Session

_FITS = 2000
_START = (9.0, 0.1, 1.1, 2.2, 0.1)
_FIRST_RELEASE = "1391205"

_FCN = """\
      SUBROUTINE FCN(NPAR,G,F,P,IFLAG,FUTIL)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DIMENSION P(*)
      COMMON /D/ X(800), Y(800), NCALL
      IF (IFLAG .EQ. 1) CALL MAKE
      NCALL = NCALL + 1
      F = 0
!GCC$ NOVECTOR
      DO I = 1, 800
         F = F + (Y(I) - P(1)*EXP(-((X(I)-P(2))/P(3))**2/2)
     +            - P(4) - P(5)*X(I))**2
      END DO
      END
      SUBROUTINE MAKE
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      COMMON /D/ X(800), Y(800), NCALL
      DO I = 1, 800
         X(I) = (I-400)/80.D0
         Y(I) = 10*EXP(-X(I)**2/2) + 2 + 3.46*(RAND()-0.5)
      END DO
      END
"""
_DECLARATIONS = f"""\
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      EXTERNAL FCN
      CHARACTER NAME*10
      DIMENSION P(5), G(5), START(5)
      COMMON /D/ X(800), Y(800), NCALL
      DATA START /{", ".join(f"{value}D0" for value in _START)}/
"""
_TOYS = f"""{_DECLARATIONS}\
      CALL MNINIT(5,6,7)
      CALL MNCOMD(FCN,'SET PRINT -1',IERR,0)
      CALL MNCOMD(FCN,'SET NOWARNINGS',IERR,0)
      DO K = 1, {_FITS}
         CALL MAKE
         CALL MNCOMD(FCN,'CLEAR',IERR,0)
         DO I = 1, 5
            CALL MNPARM(I,'P',START(I),0.1D0,0.D0,0.D0,IERR)
         END DO
         CALL MNCOMD(FCN,'MIGRAD',IERR,0)
         CALL MNCOMD(FCN,'HESSE',IERR,0)
         DO I = 1, 5
            CALL MNPOUT(I,NAME,P(I),ERROR,B,B,IERR)
         END DO
      END DO
      WRITE (6,*) NCALL
      END
"""
_BARE_LOOP = f"""{_DECLARATIONS}\
      READ (5,*) N
      CALL MAKE
      DO I = 1, N
         CALL FCN(5,G,F,START,4,0)
      END DO
      END
"""
_MACRO = f"""\
vector/create c(10) r 1 3 12 40 70 68 41 13 4 1
1d 1 'peak' 10 0. 10.
put/contents 1 c
do i = 1, {_FITS}
  histogram/fit 1 g q
enddo
"""


def fortran() -> Iterator[Row]:
    compile_package()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in {"fcn.f": _FCN, "toys.f": _TOYS + _FCN, "bare.f": _BARE_LOOP}.items():
            (folder / file).write_text(text)
        run("gfortran", "-O2", "bare.f", "fcn.f", "-o", "bare", folder=folder)
        run("gfortran", "-O2", "-shared", "-fPIC", "fcn.f", "-o", "fcn.so", folder=folder)

        def bare(calls: int) -> None:
            subprocess.run(folder / "bare", input=str(calls), text=True, check=True)

        program = functools.partial(run, COMMAND, "toys.f", folder=folder)
        calls = int(program().split()[-1])  # which also leaves it compiled
        whole = {f"{calls} calls": race(program, lambda: bare(calls), 0)}
        work = f"A Fortran program: {_FITS:,} fits of 5 parameters by MNCOMD"
        yield summary(work, "its calls in a bare loop", whole)
        fits = {file: _race_apart(folder / file, bare) for file in ("fcn.f", "fcn.so")}
        work = "100 such fits from Python, the FCN in a `.f` or `.so` file"
        yield summary(work, "its calls in a bare loop", fits)


def _race_apart(path: Path, bare: problems.Function) -> Race:
    """The FCN has a process of its own."""
    session = Session(path)

    def fits() -> int:
        calls = 0
        for _ in range(100):
            session.clear()
            for number, value in enumerate(_START):
                session.define(f"p{number}", value, 0.1)
            session.migrad()
            session.hesse()
            calls += session.nfcn
        return calls

    calls = fits()
    launch = min(duration(lambda: bare(0)) for _ in range(5))
    ours, theirs, _ = race(fits, lambda: bare(calls), 2)
    return Race(ours, theirs - launch, ours / (theirs - launch))


def cfunc() -> Iterator[Row]:
    from numba import cfunc, types

    @cfunc(types.double(types.uintc, types.CPointer(types.double)))
    def rosenbrock(count, x):
        total = 0.0
        for i in range(count - 1):
            total += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2
        return total

    races = {}
    for size in (2, 10):
        problem = problems.Problem("Rosenbrock", rosenbrock, [-1.2, 1.0] * (size // 2))
        rivals = [functools.partial(fit, problem) for fit in (our_fit, their_fit)]
        races[f"{size} parameters"] = race(*rivals, 1, time.thread_time)
    yield summary("A numba `cfunc`, 2 and 10 parameters", "iminuit", races)


def macro() -> Iterator[Row]:
    compile_package()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "fits.kumac").write_text(_MACRO)
        old = folder / "old"
        old.mkdir()
        run("git", "archive", "-o", folder / "old.tar", _FIRST_RELEASE, folder=HERE.parents[1])
        run("tar", "-xf", folder / "old.tar", "minuit_shell", folder=old)
        compileall.compile_dir(old, quiet=1)
        job = functools.partial(
            run, sys.executable, "-m", "minuit_shell", "fits.kumac", folder=folder
        )
        earlier = functools.partial(job, environment=os.environ | {"PYTHONPATH": str(old)})
        work = f"A macro: {_FITS:,} quiet Gaussian fits of 10 bins"
        yield summary(work, f"commit {_FIRST_RELEASE}", {"HISTOGRAM/FIT": race(job, earlier, 0)})
