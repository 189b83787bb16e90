"""Cuts, masks, chains, plots and tables."""

import shutil

import numpy as np
import pytest

from minuit_shell.hbook import HbookFile
from minuit_shell.hbook.booked_ntuples import joined_ntuples
from minuit_shell.hbook.writing.output import OutputFile
from tests.paw.cases import HBOOK
from tests.support import ROOT

AXIS = "mess $hinfo({0},'xbins') $hinfo({0},'xmin') $hinfo({0},'xmax') $hinfo({0},'entries')"


@pytest.mark.parametrize("arguments", ["! -20", "! ! -20", "! ! ! -20", "idh=20", "1. ! ! ! n 20"])
def test_plot_is_told_its_histogram_in_several_ways(printed, table, arguments):
    text = table + f"1d 20 t 2 0 9; nt/proj 20 10.y\nnt/plot 10.x {arguments}\n" + AXIS.format(20)
    assert printed(text)[-1] == "2 0 9 4"


def test_option_s_takes_bins_only_from_the_plot_beneath(printed, table):
    again = "nt/plot 10.w -s\n" + AXIS.format(1000000) + "\n"
    lines = printed(table + "nt/plot 10.y\n" + again + "1d 1 t 1 0 1; h/plot 1\n" + again)
    assert lines[-2:] == ["80 -3 5 4", "80 0.5 4.5 4"]


def test_columns_go_by_their_numbers_and_by_their_long_names(printed, folder):
    (folder / "d.dat").write_text("1 2\n3 4\n")
    text = """nt/cre 5 t 2 ! ! momentum_x momentum_y; nt/read 5 d.dat; 1d 1 t 4 0.5 4.5
    nt/proj 1 5.momentum_y; mess $hinfo(1,'mean'); nt/plot 5.1 idh=1; mess $hinfo(1,'mean')"""
    assert printed(text)[-2:] == ["3", "2"]


def test_an_ntuple_of_the_current_file_comes_before_what_memory_has(printed, tracks):
    text = tracks + "1d 50 t 9 0 99; nt/proj 50 50.energy; mess $hinfo(50,'entries')"
    assert printed(text) == ["700"]


def test_cuts_survive_their_file(printed, dumped, table, folder):
    drawn = (
        "# Paw Cut File V1.0\nCUT   7 GRAF\n2\ny\nx\n3\n2 -1\n9 -1\n2 5\nCUT   8 GRAF\n1\nw\n2 4\n"
    )
    (folder / "c.cut").write_text(drawn)
    printed("cuts $0 r c.cut; cut 1 w > 2; cuts $2 $1.and.$7; cuts $0 w 'a b'")
    assert dumped(table + "cuts $0 r 'a b'", "10.$2%$8") == [0, 0, 0, 1, 1, 1, 0, 0]


def test_the_text_of_cuts_is_at_hand(printed):
    text = "cuts 1 x>1; cuts 2 $1.or.y<0; mess $cut(2) $cutexpand('$2.and.$1')"
    assert printed(text) == ["$1.or.y<0 $1.or.y<0.and.x>1"]


def test_bare_numbers_are_cuts_only_where_they_are_joined(macro, dumped, table):
    start = table + "cuts 1 w>1; cuts 2 w>3\n"
    assert dumped(start, "10.w", "1.and..not.2") == [2, 3]
    assert "note: as in PAW, 2 is a weight; the cut is $2" in macro(start + "nt/loop 10 2").stderr


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("CUT 1 EXPR\nCUT 2 EXPR\nx>1", "c.cut:2: this cut is incomplete"),
        ("CUT 1 GRAF\n3", "c.cut:3: a graphical cut has 1 or 2 expressions, not 3"),
        ("CUT 1 GRAF\n1\nx\n1 two", "c.cut:5: expected two numbers"),
        ("x>1", "c.cut:2: expected a line such as CUT 1 EXPR"),
    ],
)
def test_a_damaged_cut_file_is_refused_at_its_line(macro, folder, body, complaint):
    (folder / "c.cut").write_text(f"# Paw Cut File V1.0\n{body}\n")
    assert complaint in macro("cuts $0 r c.cut").stderr


def test_a_mask_outlasts_the_run(printed, dumped, table):
    printed(table + "mask/file m.mask n; nt/loop 10 k>0>>m(32); nt/plot 10.x .not.m(32)>>m(32) 2")
    assert dumped(table + "mask/file m.mask", "10.m(32)") == [1, 0, 1, 1]
    assert dumped(table + "mask/file m.mask u; mask/reset m 32", "10.m(32)") == [0] * 4


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("nt/read 10 rows.dat", "has rows already"),
        ("mask/file m.mask n; mask/file m.mask; nt/loop 10 x>1>>m(1)", "the mask M is read-only"),
        ("mask/file m.mask n; nt/loop 10 x>1>>m(33)", "the bits 1 to 32, not 33"),
        ("nt/loop 10 x>1>>m(1)", "no mask M is open"),
        ("mask/file rows.dat", "rows.dat is no mask file"),
        ("mask/file rows.dat n", "rows.dat"),
        ("cuts $1 x>1; cuts $1 w rows.dat", "rows.dat"),
        ("cuts $1 g", "cannot be drawn with the mouse"),
        ("chain a b; chain b a; nt/plot //a/10.x", "is a member of itself"),
        ("chain a absent.hbook; nt/plot //a/10.x", "absent.hbook"),
        ("chain pawc a.hbook", "cannot be the name of a chain"),
        ("nt/plot 10.x idh=10", "10 is an ntuple"),
        ("1d 1 t 1 0 1; nt/proj 1 10.y%x 0", "this histogram is filled with one variable"),
    ],
)
def test_what_cannot_be_done_is_an_error(macro, table, line, cause):
    outcome = macro(table + line)
    assert outcome.status == 1
    assert cause in outcome.stderr


def test_a_chain_counts_rows_across_its_members(dumped, printed, folder, columns):
    (folder / "data").mkdir()
    shutil.copy(HBOOK / "columnwise.hbook", folder / "data/a.hbook")
    start = """h/file 7 data/a.hbook; chain inner a.hbook; chain inner -P data
    chain all inner //lun7 data/a.hbook; cd //all; mask/file m.mask n
    nt/loop 50 good>>m(1) 20 1391"""
    wanted = np.concatenate([columns["energy"]] * 3)[1390:1410]
    wanted = wanted[np.concatenate([columns["good"]] * 3)[1390:1410]]
    assert dumped(start, "50.energy", "m(1)") == pytest.approx(wanted, rel=1e-6)


def test_a_removed_member_stays_in_what_was_read_until_the_chain_is_made_anew(
    macro, folder, columns
):
    shutil.copy(HBOOK / "columnwise.hbook", folder / "a.hbook")
    with HbookFile("a.hbook") as file, OutputFile.create("b.hbook") as output:
        other = joined_ntuples([file.read(50)])
        other.column("pt").flat()[:] = -1
        output.write(50, other)
    dump = "nt/dump //c/50.pt ! 1 2\n"
    start = f"chain c a.hbook b.hbook\n{dump}chain c -a.hbook\n"
    outcome = macro(f"{start}{dump}chain -c; chain c b.hbook\n{dump}")
    old = columns["pt"][1][0]
    assert list(map(float, outcome.stdout.split())) == pytest.approx([old, old, -1], rel=1e-6)
    assert outcome.stderr.startswith("m.kumac:4: note: as in PAW, Pt still has the rows of a.hbook")
    assert "m.kumac:6" not in outcome.stderr


def test_arrays_of_different_lengths_are_not_paired(macro, tracks):
    assert "differ in length" in macro(tracks + "nt/plot 50.pt vertex>0").stderr


def test_scan_shows_the_selected_items_of_an_array(printed, tracks):
    lines = printed(tracks + "nt/scan 50 pt>0.9 2 ! ! run pt")
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[3:-3]]
    assert cells == [["1", "1000", ""], ["*   4", "", "0.940045"], ["*   5", "", "2.67121"]]


def test_print_lists_the_declarations_of_a_column_wise_ntuple(printed, tracks):
    lines = ["".join(line.split()) for line in printed(tracks + "nt/print 50")]
    assert "*12*U*4*7*[0,100]*TRACKS*Flag(Ntrack)" in lines


def test_superimposed_texts_keep_the_bins_of_the_plot_beneath(printed, tracks, columns):
    names = sorted(set(columns["tag"]))
    text = f"{tracks}nt/plot 50.tag; nt/plot 50.tag tag='{names[-1]}' ! ! ! s\n"
    assert printed(text + "mess $hinfo(1000000,'mean')") == [f"{len(names) + 0.5}"]


def test_scan_takes_a_comparison_with_a_text_as_an_item(printed, tracks, columns):
    lines = printed(f"{tracks}nt/scan 50 ! 1 ! ! tag='{columns['tag'][0]}'")
    assert lines[3].replace(" ", "") == "|1|true|"


def test_a_mask_file_of_the_first_format_opens(dumped, table, folder):
    (folder / "keep.mask").write_bytes((ROOT / "tests/data/masks/format-1.mask").read_bytes())
    assert dumped(f"{table}mask/file keep.mask", "10.x", "keep(2)") == [3.5, 4.5]
