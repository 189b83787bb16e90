"""What the recorded fits do not show: notes, repairs, user functions and option M."""

import io

import numpy as np
import pytest

from minuit_shell.paw.fitting.samples import Sample
from minuit_shell.paw.fitting.shapes import read_formula
from minuit_shell.paw.fitting.statistics import ChiSquare, Likelihood
from minuit_shell.paw.routines import UserFunction
from tests.paw.cases import LINE, PEAK, needs_gfortran


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        ("v/inp c(1) -1; put/cont 1 c; h/fit 1 g q", "a bin is negative"),
        ("h/fit 1(-1:8) g q", "PAW reads -1 in a range as -1e-07"),
        ("h/fit 1(8:3) p0 q", "only bin 3 is used"),
        ("h/fit 1 g bq", "option B is ignored"),
        ("h/fit 1(4:5) g q", "2 point(s) cannot determine 3 parameters"),
        ("v/cre p(3) r 50 5 1; h/fit 1 g qb 3 p none", "there is no vector NONE, so option B"),
        ("h/fit 1 g q 0 nowhere", "there is no vector NOWHERE to take the results"),
        ("sigma c=c/3; put/cont 1 c; h/fit 1 g lq", "option L drops the fraction"),
    ],
)
def test_what_paw_did_silently_is_remarked_on(macro, lines, note):
    notes = macro(PEAK + lines).stderr.splitlines()
    assert any(line.startswith("m.kumac:4: note: ") and note in line for line in notes)


def test_errors_without_hesse_are_remarked_on_and_option_e_mends_them(macro):
    data = """sigma x=array(9,1#9); sigma ey=0*x+0.7
    v/cre y(9) r 3.1261 7.1058 9.5726 11.47 14.099 16.623 19.748 21.274 23.865
    v/fit x y ey p1 """
    rough, sound = macro(data + "q"), macro(data + "qe")
    assert "no HESSE stands behind these errors" in rough.stderr
    assert sound.stderr == ""
    assert sound.result["fits"][0]["errors"][1] == pytest.approx(0.7 / 60**0.5, rel=0.01)


def test_a_fit_that_runs_out_of_calls_makes_the_exit_status_3(macro):
    outcome = macro(PEAK + "hsetpr fnix 5; v/cre p(3) r 5 2 4; h/fit 1 g q 3 p")
    assert outcome.status == 3
    assert "m.kumac:4: note: " in outcome.stderr


@pytest.mark.parametrize("library", ["numpy", "math"])
def test_a_python_function_takes_arrays_or_single_points(macro, folder, library):
    (folder / "bell.py").write_text(
        f"from {library} import exp\n"
        "def bell(x, p):\n    return p[0] * exp(-0.5 * ((x - p[1]) / p[2]) ** 2)"
    )
    fits = "v/cre p(3) r 50 5 1; h/fit 1 bell.py q 3 p; h/fit 1 BELL q 3 p; h/fit 1 g q"
    first, again, built_in = (fit["values"] for fit in macro(PEAK + fits).result["fits"])
    assert first == pytest.approx(built_in, rel=1e-3)
    assert again == pytest.approx(built_in, rel=1e-3)


def test_a_failing_python_function_shows_its_own_traceback_and_the_macro_goes_on(macro, folder):
    (folder / "bad.py").write_text("def bad(x, p):\n    return p[7]\n")
    outcome = macro(PEAK + "v/cre p(1) r 1; h/fit 1 bad.py q 1 p\nh/fit 1 g q")
    assert (outcome.status, len(outcome.result["fits"])) == (1, 1)
    assert "m.kumac:4: " in outcome.stderr
    assert 'bad.py", line 2' in outcome.stderr
    assert "minuit_shell" not in outcome.stderr


def test_a_range_of_a_2d_histogram_takes_the_errors_of_its_own_cells(macro, folder):
    (folder / "flat.py").write_text("def flat(x, y, p):\n    return p[0]\n")
    outcome = macro(
        """2d 1 t 2 0 2 2 0 2; v/cre c(4) r 1 1 10 20; v/cre e(4) r 1 1 1 3
        put/cont 1 c; put/err 1 e; v/cre p(1) r 5; h/fit 1(1:2,2:2) flat.py q 1 p"""
    )
    assert outcome.result["fits"][0]["values"] == pytest.approx([11], abs=0.01)


def test_call_hands_numbers_texts_and_vectors_to_python(printed, folder):
    (folder / "put.py").write_text("def put(v, n, text):\n    v[n] = len(text)\n    return 2.5\n")
    text = "v/cre v(2); call put.py(v,1,'a, b'); mess $eval(v(2)) $call('put(v,0,''x'')')"
    assert printed(text) == ["4 2.5"]


@needs_gfortran
def test_option_d_does_not_spoil_the_next_fit(macro):
    block = """application comis quit
      function slope(x)
      common/pawpar/a,b
      real d(2)
      d(1)=1
      d(2)=x
      call hderiv(d)
      slope=a+b*x
      end
quit
"""
    fits = "h/fit 1 g q; v/cre p(2) r 3 3; v/fit x y ey slope qd 2 p; h/fit 1 g q"
    before, line, after = macro(PEAK + LINE + block + fits).result["fits"]
    assert line["values"] == pytest.approx([1, 2], abs=1e-3)
    assert after == before


@needs_gfortran
def test_fortran_writes_to_the_unit_that_the_macro_opened(printed, folder):
    (folder / "keep.f").write_text(
        "subroutine keep(n)\nvector v(2)\nv(2)=n\nwrite(31,'(f4.1)') v(1)\nend\n"
    )
    text = "v/cre v(2) r 1.5; fortran/file 31 'out file.txt'; call keep.f(7); close 31; v/pri v(2)"
    assert printed(text) == ["V(2) = 7"]
    assert (folder / "out file.txt").read_text() == " 1.5\n"


def test_option_k_keeps_the_stored_commands_for_the_next_fit(macro):
    block = "n = 3\nappl hminuit exit\nfix [n]\nmigrad\n+mess inside\nexit\n"
    outcome = macro(PEAK + block + "v/cre p(3) r 50 5 1.5; h/fit 1 g qmk 3 p; h/fit 1 g qm 3 p")
    widths = [(fit["values"][2], fit["errors"][2]) for fit in outcome.result["fits"]]
    assert widths == [(1.5, 0)] * 2
    assert outcome.stdout.count(" inside") == 2


def test_option_m_without_commands_says_that_nothing_was_minimised(macro, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(""))
    assert "m.kumac:4: note: nothing was minimised" in macro(PEAK + "h/fit 1 g qm").stderr


def test_minuit_commands_go_on_with_the_last_fit(cli, folder):
    (folder / "m.kumac").write_text(LINE + "v/fit x y ey p1 q")
    slope = cli("m.kumac", "-c", "MINOS").parameter("P2")
    assert slope["minos"] == pytest.approx([-(0.001**0.5), 0.001**0.5], rel=0.01)


@pytest.mark.parametrize("kind", [ChiSquare, Likelihood])
def test_a_batch_of_points_gives_the_digits_of_single_calls(kind):
    random = np.random.default_rng(1)
    x, y = np.linspace(0, 9, 1500, dtype=np.float32), random.poisson(9, 1500).astype(np.float32)
    function = UserFunction(read_formula("g*e+p2").values)
    statistic = kind(Sample(x, y, np.sqrt(y), False, 1), function)
    batch = random.uniform(0.1, 1, (50, 8))
    assert statistic.values(batch).tolist() == [statistic.value(point) for point in batch]


def test_a_fit_with_nothing_free_says_so(macro):
    outcome = macro(PEAK + "v/cre p(3) r 50 5 1; v/cre s(3); h/fit 1 g bq 3 p s")
    assert "every parameter is fixed" in outcome.stderr


def test_a_function_may_be_named_with_its_argument(printed, folder):
    (folder / "twice.py").write_text("def twice(x, p):\n    return 2 * x\n")
    assert printed("fun1 1 twice.py(x) 2 0 2; mess $hinfo(1,'sum')") == ["4"]


@needs_gfortran
def test_statements_outside_a_routine_run_at_once_and_can_integrate(printed):
    text = """application comis quit
      vector v(2)
      double precision dgauss, root
      external bell, root
      v(1) = gauss(bell, -30., 40., 1e-6)
      v(2) = dgauss(root, 0d0, 9d0, 1d-10)
      stop
      end
      function bell(x)
      bell = exp(-x**2/2)
      end
      double precision function root(x)
      double precision x
      root = sqrt(x)
      end
    quit
    v/print v"""
    assert printed(text) == ["V(1) = 2.50663", "V(2) = 18"]


@needs_gfortran
def test_a_fortran_function_that_stops_is_reported_with_its_parameters(macro, folder):
    (folder / "f.f").write_text("function f(x)\nstop\nend")
    said = macro(PEAK + "v/cre p r 7; h/fit 1 f.f q 1 p").stderr.splitlines()
    assert said[0].startswith("m.kumac:4: the Fortran of")
    assert said[1:] == ["The parameters were:", "  P1 = 7.0"]
