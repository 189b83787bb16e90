"""Histogram arithmetic, projections and ntuples."""

import json

import numpy as np
import pytest

from minuit_shell.hbook import HbookFile
from tests.paw.cases import HBOOK, PEAK

PAIR = """1d 1 a 2 0 2; v/cre v(2) r 4 9; put/cont 1 v
1d 2 b 2 0 2; v/inp v 16 0; put/cont 2 v
"""


@pytest.fixture
def bins(printed):
    """The contents and the errors of a histogram, once a macro has run."""

    def contents_and_errors(text, identifier, size):
        lines = printed(
            f"{text}\nv/cre c({size}); v/cre e({size}); get/cont {identifier} c\n"
            f"get/err {identifier} e; v/write c,e ! '2E16.7'"
        )
        return np.array([line.split() for line in lines[-size:]], dtype=float).T

    return contents_and_errors


@pytest.mark.parametrize(
    ("command", "contents", "errors"),
    [
        ("add 1 2 3", [20, 9], [20**0.5, 3]),
        ("subtract 1 2 3 2 0.5 e", [0, 18], [20**0.5, 6]),
        ("multiply 1 2 3 ! ! e", [64, 0], [1280**0.5, 0]),
        ("divide 1 2 3 ! ! e", [0.25, 0], [0.25 * (1 / 4 + 1 / 16) ** 0.5, 0]),
        ("divide 1 2 3 ! ! b", [0.25, 0], [0.5, 0]),
        ("divide 1 2 3 ! ! e; divide 1 2 3 ! ! b", [0.25, 0], [(0.25 * 0.75 / 16) ** 0.5, 0]),
    ],
)
def test_histograms_are_combined_with_their_errors(bins, command, contents, errors):
    assert bins(PAIR + command, 3, 2) == pytest.approx(np.array([contents, errors]), rel=1e-6)


def test_errors_that_are_not_propagated_are_remarked_on(macro):
    assert (
        "m.kumac:3: note: as in PAW, the result's errors" in macro(PAIR + "subtract 1 2 3").stderr
    )


@pytest.mark.parametrize(
    ("booking", "part", "contents"),
    [
        ("prox 1", "1.prox", [16, 20]),
        ("proy 1", "1.proy", [3, 7, 11, 15]),
        ("slix 1 2", "1.slix.2", [12, 14]),
        ("banx 1 1 3", "1.banx.1", [8, 10]),
        ("proy 1; h/project 1; h/copy 1.proy(2:3) 2", "2", [7, 11]),
    ],
)
def test_projections_sum_the_bins(bins, booking, part, contents):
    text = f"2d 1 t 2 0 2 4 0 4; sigma v=array(8,1#8); put/cont 1 v; {booking}; h/project 1"
    assert bins(text, part, len(contents))[0].tolist() == contents


PLANE = "2d 1 t 2 0 2 2 0 2; v/cre x(3) r 0.5 1.5 1.5; v/cre y(3) r 0.5 1.5 7\n"


@pytest.mark.parametrize(
    ("text", "contents"),
    [
        ("prox 1; v/hfill y%x 1", [1, 2]),  # with the entry whose y is off the axis
        ("v/hfill y%x 1; prox 1", [0, 0]),
        ("v/hfill y%x 1; prox 0; h/project 0", [1, 1]),
        ("prox 1; v/hfill y%x 1; prox 1; h/project 1", [2, 3]),
        ("prox 1; v/hfill y%x 1; h/op/reset 1", [0, 0]),
    ],
)
def test_a_projection_gets_what_comes_after_its_booking(bins, text, contents):
    assert bins(PLANE + text, "1.prox", 2)[0].tolist() == contents


@pytest.mark.parametrize(
    ("calls", "error"),
    [
        ("call hbary(1)", 5**0.5),
        ("call hbar2(1)", 5**0.5),
        ("call hbary(1); call hbarx(1)", 13**0.5),
    ],
)
def test_the_errors_of_hbary_show_only_with_hbarx(bins, calls, error):
    text = f"{PLANE}v/cre w(4) r 2 3 0 0; put/cont 1 w; proy 1; {calls}; h/project 1"
    assert bins(text, "1.proy", 2)[1][0] == pytest.approx(error)


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("divide 1 2 3 1 1 be", "only the first letter"),
        ("divide 1 2 3 1 1 b", "CALL HBARX for the first input"),
        ("call hbarx(1); divide 1 2 3 100 1 b", "binomial errors are those of the scaled"),
        ("add 1 1 3 1 1 e", "two independent histograms"),
        ("idopt 1 stat", "leave out the entries made before"),
        ("idopt 1 stat; subtract 1 2 3 ! ! e", "those of the sum"),
        ("prof 4 t 2 0 2 0 9; add 4 4 5 2 0", "errors have no meaning"),
        ("call hbarx(1); h/copy 1(1:1) 3", "loses the stored errors"),
        (PLANE + "v/hfill y%x 1; prox 1; h/copy 1.prox 3", "empty until HISTO/PROJECT"),
        (PLANE + "prox 1; h/project 1; h/project 1", "PROJECT adds"),
        (PLANE + "call hbar2(1); prox 1; h/project 1", "do not reach the projections"),
        ("h/copy 1(0.5.:) 3", "takes the end of the axis"),
        ("h/copy 1(0.+1:) 3", "takes no arithmetic"),
    ],
)
def test_a_habit_that_misleads_is_kept_with_a_note(macro, line, note):
    outcome = macro(PAIR + line)
    assert outcome.status == 0
    assert note in outcome.stderr


def test_plain_sums_and_scaling_with_errors_get_no_note(macro):
    assert macro(PAIR + "add 1 2 3; add 1 1 1 0.5 0 e; subtract 1 2 4 ! ! e").stderr == ""


def test_unequal_bins_are_grouped_and_the_remainder_is_dropped(printed):
    text = """v/cre e(6) r 0 1 3 6 10 20; bins 1 t 5 e; v/cre c(5) r 1 3 4 12 99; put/cont 1 c
    v/cre x(2); v/cre y(2); v/cre ex(2); v/cre ey(2); rebin 1 x y ex ey 2
    v/write x,y,ex,ey ! 4f6.2"""
    assert printed(text) == ["1.25  2.00  1.50  1.00", "6.25  8.00  3.50  2.00"]


def test_smoothing_leaves_a_straight_line_and_removes_a_spike(bins):
    text = "1d 1 t 9 0 9; v/cre v(9) r 4*3 50 4*3; put/cont 1 v; smooth 1 1qn"
    assert bins(text, 1, 9)[0].tolist() == [3] * 9
    assert bins("fun1 1 2*x 9 0 9 ' '; smooth 1 1qn", 1, 9)[0].tolist() == list(range(1, 18, 2))


def test_diff_counts_the_overflow_only_when_asked(printed):
    text = "1d 1 t 1 0 1; h/copy 1 2; v/cre v(100) r 50*0.5 50*7; v/hfill v 1; v/hfill v(1:50) 2\n"
    lines = printed(text + "diff 1 2; diff 1 2 do")
    assert lines[2] == "D        1.00000   ID2=         2  SUM2= 0.5000000E+02   0.00000"
    assert lines[5] == "DO       0.00000   ID2=         2  SUM2= 0.5000000E+02   0.50000"


def test_hinfo_answers_every_key_for_every_kind(printed):
    text = f"{PLANE}idopt 1 logy; v/hfill y%x 1; fun/plot x 0 1\n"
    text += "mess $hinfo(1,'log') $hinfo(1,'table') $hinfo(1,'mean') $hinfo(1,'profile')\n"
    text += "mess $hinfo(12345,'entries') $hinfo(12345,'nslix') $htitle(12345)"
    assert printed(text) == ["1 0 0 0", "100 0 x"]


def test_a_formula_is_tabulated_at_the_centres(bins):
    assert bins("v/cre p(1) r 2; fun1 1 p(1)*x**2 2 0 2", 1, 2)[0].tolist() == [0.5, 4.5]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("v/hfill c%c 1", "filled with one variable"),
        ("prox 1", "only a 2-D histogram"),
        ("2d 2 t 40 0 1 40 0 1; add 1 2 3", "equally many bins, not 10, 40 x 40, 10"),
        ("prof 2 t 10 0 10 0 1; add 1 2 3", "only with a profile"),
        ("add 1(2:3) 1 3", "takes whole histograms"),
        ("smooth 1", "give option Q"),
        ("put/err 1 c; diff 1 1", "only unweighted"),
        ("mess $hinfo(1,'maen')", "there is no key maen"),
        ("1d 0 t 1 0 1", "0 cannot be an identifier"),
        ("nt/proj 1 1.x", "is a histogram, not an ntuple"),
    ],
)
def test_a_mistake_with_histograms_is_named(macro, line, cause):
    outcome = macro(PEAK + line)
    assert outcome.status == 1
    assert outcome.stderr.startswith("m.kumac:4: ")
    assert cause in outcome.stderr


def columns_of(name, identifier):
    with HbookFile(HBOOK / name) as file:
        ntuple = file.read(identifier)
        return {column.lower(): ntuple[column] for column in ntuple}


@pytest.mark.parametrize(
    ("arguments", "weights"),
    [
        ("", lambda n: np.ones(730)),
        ("$1.and..not.$2", lambda n: (n["pt"] > 1) & ~(abs(n["eta"]) < 1)),
        ("1.and.2", lambda n: (n["pt"] > 1) & (abs(n["eta"]) < 1)),
        ("pt*(charge_1=1)", lambda n: n["pt"] * (n["charge_1"] == 1)),
        ("! 100 11", lambda n: (np.arange(730) >= 10) & (np.arange(730) < 110)),
    ],
)
def test_an_ntuple_is_projected_through_cuts_and_weights(bins, arguments, weights):
    text = f"h/file 1 '{HBOOK}/rowwise.hbook'; cuts $1 pt>1; cuts 2 -1 < eta < 1\n"
    text += f"1d 1 t 4 2 4; nt/proj 1 40.mass {arguments}"
    rows = columns_of("rowwise.hbook", 40)
    wanted = np.histogram(rows["mass"], 4, (2, 4), weights=weights(rows).astype(float))[0]
    assert bins(text, 1, 4)[0] == pytest.approx(wanted, rel=1e-5)


def test_array_columns_give_an_entry_for_each_item_or_for_the_one_named(printed):
    text = f"""h/file 1 '{HBOOK}/columnwise.hbook'; 1d 1 t 1 0 99; h/copy 1 2
    nt/proj 1 50.pt good.and.pt>1; nt/proj 2 50.pt(3); nt/plot 50.energy%vertex(1)
    mess $hinfo(1,'entries') $hinfo(2,'entries') $hinfo(1000000,'sum')"""
    rows = columns_of("columnwise.hbook", 50)
    fast = sum((pt > 1).sum() for pt in rows["pt"][rows["good"].astype(bool)])
    assert printed(text) == [f"{fast} {(rows['ntrack'] >= 3).sum()} 700"]


def test_an_ntuple_is_read_from_text_and_profiled(bins, folder):
    (folder / "d.dat").write_text("0.5 1\n0.5 3\n1.5 8\n")
    text = "nt/cre 5 t 2 ! ! a b; nt/read 5 d.dat; prof 1 t 2 0 2 0 99; nt/proj 1 5.b%a"
    assert bins(text, 1, 2)[0].tolist() == [2, 8]


def test_dump_prints_nothing_but_the_file_as_json(cli):
    outcome = cli("--dump", HBOOK / "analysis.hbook")
    assert outcome.status == 0
    assert json.loads(outcome.stdout)["directories"] == ["/", "/CALIB"]


def test_hbarx_gives_a_weighted_projection_its_errors(bins):
    text = f"""h/file 1 '{HBOOK}/rowwise.hbook'; 1d 1 t 1 -99 99
    call hbarx(1); nt/proj 1 40.mass pt"""
    weights = columns_of("rowwise.hbook", 40)["pt"].astype(float)
    assert bins(text, 1, 1)[1] == pytest.approx(np.linalg.norm(weights), rel=1e-5)
