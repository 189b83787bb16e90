"""Fortran functions in formulas."""

import numpy as np
import pytest

from tests.paw.cases import needs_gfortran

pytestmark = needs_gfortran


def test_a_function_sees_every_kind_of_column_and_argument(dumped, tracks, columns, folder):
    (folder / "code").mkdir()
    (folder / "code/mix.f").write_text("""
      double precision function mix(items, label, flip)
      include ?
      real items(*)
      character*(*) label
      logical flip
      mix = time - 1d9 + items(ntrack) + hit(2,ntrack) + flag(1) + idnevt
      if (tag.eq.label .or. flip) mix = -mix
      end
    """)
    got = dumped(tracks, "50.code/mix.f(2*pt,'evt-0003',.not.good)", "ntrack>0")
    wanted = [
        (time - 1e9 + 2 * pt[-1] + hit[1, -1] + flag[0] + row) * (1 if good and row != 3 else -1)
        for row, time, pt, hit, flag, good in zip(
            range(1, 701), *map(columns.get, ["time", "pt", "hit", "flag", "good"]), strict=True
        )
        if len(pt)
    ]
    assert got == pytest.approx(wanted, rel=1e-6)


def test_a_selection_can_hand_its_results_to_the_expressions(dumped, table, folder):
    (folder / "pick.f").write_text("""
      logical function pick()
      include ?
      vector v(1)
      common /kept/ square
      v(1) = x + y
      square = w*w
      w = -w
      pick = k.gt.0.
      end
      function later()
      common /kept/ square
      later = square
      end
    """)
    got = dumped(table + "v/cre v(1); nt/loop 10 pick.f", "10.v%later%w", "pick")
    assert got == [2.5, 4, -2, 5.5, 9, -3, 8.5, 16, -4]


def test_hfnt_copies_the_present_row_into_a_duplicate(dumped, tracks, columns, folder):
    (folder / "skim.f").write_text("""
      function skim(xdummy)
      include ?
      if (good) call hfnt(51)
      skim = 1.
      end
    """)
    start = tracks + "cd //pawc; nt/dupl //lun1/50 51; nt/loop //lun1/50 skim.f; close 1"
    wanted = np.concatenate(columns["pt"][columns["good"]])
    assert dumped(start, "51.pt", "tag<>' '") == pytest.approx(wanted, rel=1e-6)


def test_arguments_must_match_in_number_and_type(macro, table, folder):
    (folder / "f.f").write_text("      function f(a)\n      f = a\n      end\n")
    complaints = macro(table + "nt/plot 10.f.f(1)\nnt/plot 10.f").stderr
    assert "m.kumac:2: argument 1 of F is INTEGER, not REAL" in complaints
    assert "m.kumac:3: F takes 1 arguments, not 0" in complaints
