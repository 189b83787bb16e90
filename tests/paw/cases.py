"""What the tests of macros share."""

import shutil

import pytest

from tests.support import DATA

RECORDED = DATA / "paw"
HBOOK = DATA / "hbook"
needs_gfortran = pytest.mark.skipif(not shutil.which("gfortran"), reason="gfortran is missing")

# A peak in histogram 1, and the points of y = 2x + 1 in three vectors.
PEAK = """v/cre c(10) r 1 4 12 30 52 48 28 11 3 1
1d 1 'Peak' 10 0 10
put/cont 1 c
"""
LINE = """v/cre x(5) r 1 2 3 4 5
v/cre y(5) r 3 5 7 9 11
v/cre ey(5) r 5*0.1
"""
