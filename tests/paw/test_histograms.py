"""Histogram arithmetic, projections, files and ntuples."""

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


def test_a_formula_is_tabulated_at_the_centres(bins):
    assert bins("v/cre p(1) r 2; fun1 1 p(1)*x**2 2 0 2", 1, 2)[0].tolist() == [0.5, 4.5]


def test_a_histogram_in_memory_hides_the_files_and_a_note_says_so(macro):
    outcome = macro(
        f"1d 10 mine 5 0 1; h/file 1 '{HBOOK}/analysis.hbook'\n"
        "h/copy 10 1; h/copy //lun1/10 2; mess $htitle(1), $htitle(2)"
    )
    assert outcome.stdout == " mine, Dimuon mass\n"
    assert "m.kumac:2: note: as in PAW, the 10 in memory is used" in outcome.stderr


def test_directories_are_entered_and_left(printed):
    text = f"h/file 0 '{HBOOK}/analysis.hbook'; cd calib; hrin 0 ! 1000; mess $hcdir()\n"
    text += "cd \\; mess $hcdir(); close 1; mess $hcdir() $hexist(1103)"
    assert printed(text) == ["//LUN1/CALIB", "//LUN1", "//PAWC 1"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("h/file 1 absent.hbook", "absent.hbook"),
        ("cd //lun3", "there is no directory //LUN3"),
        ("hrin 5", "HRIN reads from a file"),
        ("v/hfill c%c 1", "filled with one variable"),
        ("prox 1", "only a 2-D histogram"),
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


def test_a_cut_that_refers_to_itself_is_refused(macro):
    outcome = macro(f"h/file 1 '{HBOOK}/rowwise.hbook'; cuts $1 $1\nnt/plot 40.pt $1")
    assert "m.kumac:2: an expression may be nested at most" in outcome.stderr


def test_dump_prints_nothing_but_the_file_as_json(cli):
    outcome = cli("--dump", HBOOK / "analysis.hbook")
    assert outcome.status == 0
    assert json.loads(outcome.stdout)["directories"] == ["/", "/CALIB"]


@pytest.mark.parametrize(
    "cut", ["tag='{}'", "'tag.eq.''{}'''", "$1", ".not.tag<>'{}'//'.and.run>-1'", "'{}'=tag"]
)
def test_a_text_column_is_compared_with_a_text_in_quotes(printed, cut):
    tags = columns_of("columnwise.hbook", 50)["tag"]
    text = f"""h/file 1 '{HBOOK}/columnwise.hbook'; 1d 1 t 1 0 99; cuts $1 tag = '{tags[0]}'
    nt/proj 1 50.energy {cut.format(tags[0])}; mess $hinfo(1,'entries')"""
    assert printed(text) == [str((tags == tags[0]).sum())]


@pytest.mark.parametrize("arguments", ["50.tag", "50.run tag>'a'", "50.run tag=1", "50.pt(tag)"])
def test_text_is_refused_where_a_number_is_needed(macro, arguments):
    outcome = macro(f"h/file 1 '{HBOOK}/columnwise.hbook'\nnt/plot {arguments}")
    assert (outcome.status, outcome.stderr[:11]) == (1, "m.kumac:2: ")
    assert "text" in outcome.stderr


@pytest.mark.parametrize("cut", ["btest(bits,2)", "jbit(bits,3)=1", "iand(ior(bits,1),5)=5"])
def test_cuts_can_test_bits(printed, cut):
    text = f"""h/file 1 '{HBOOK}/columnwise.hbook'; 1d 1 t 1 0 99
    nt/proj 1 50.energy {cut}; mess $hinfo(1,'entries')"""
    assert printed(text) == [str(np.count_nonzero(columns_of("columnwise.hbook", 50)["bits"] & 4))]


def test_hbarx_gives_a_weighted_projection_its_errors(bins):
    text = f"""h/file 1 '{HBOOK}/rowwise.hbook'; 1d 1 t 1 -99 99
    call hbarx(1); nt/proj 1 40.mass pt"""
    weights = columns_of("rowwise.hbook", 40)["pt"].astype(float)
    assert bins(text, 1, 1)[1] == pytest.approx(np.linalg.norm(weights), rel=1e-5)
