"""Directories in memory, and files that macros read, write and merge."""

import shutil

import pytest

from minuit_shell.hbook import HbookFile
from tests.paw.cases import HBOOK, PEAK

OPEN = f"h/file 1 '{HBOOK}/analysis.hbook'\n"


def tree_of(path):
    with HbookFile(path) as file:
        return {d: {n: file.cycles(n, d) for n in file.identifiers(d)} for d in file.directories}


def test_a_histogram_in_memory_hides_the_files_and_a_note_says_so(macro):
    outcome = macro(
        f"1d 10 mine 5 0 1; {OPEN}hrin 10\n"
        "h/copy 10 1; h/copy //lun1/10 2; mess $htitle(1), $htitle(2), $htitle(10)"
    )
    assert outcome.stdout == " mine, Dimuon mass, mine\n"
    assert "m.kumac:2: note: as in PAW, HRIN leaves 10 as it is" in outcome.stderr
    assert "m.kumac:3: note: as in PAW, the 10 in memory is used" in outcome.stderr


def test_directories_are_entered_and_left(printed):
    text = f"h/file 0 '{HBOOK}/analysis.hbook'; cd calib; hrin 0 ! 1000; mess $hcdir()\n"
    text += "cd \\; mess $hcdir(); close 1; mess $hcdir() $hexist(1103)"
    assert printed(text) == ["//LUN1/CALIB", "//LUN1", "//PAWC 1"]


def test_what_is_read_goes_to_the_memory_directory_that_was_current_last(printed):
    text = f"mdir a; cd a; {OPEN}hrin 10; add 20 20 5 1 0; close 1; mess $hexist(10)\n"
    assert printed(text + "cd a; mess $hexist(10) $hexist(5) $hexist(20)") == ["0", "1 1 0"]


def test_a_setting_for_pictures_lasts_but_does_not_hide_the_next_files_histogram(printed):
    text = f"{OPEN}idopt 10 logy; h/plot 10; mess $hinfo(10,'log')\n"
    text += f"h/file 2 '{HBOOK}/hist1d.hbook'; h/plot 10; mess $htitle(10)"
    assert printed(text) == ["1", "running statistics"]


def test_a_small_ntuple_outlives_its_file(printed):
    text = f"h/file 1 '{HBOOK}/rowwise.hbook'; hrin 41; close 1; 1d 1 t 1 0 9; nt/proj 1 41.mass\n"
    assert printed(text + "mess $hinfo(1,'sum')") == ["170"]


def test_the_open_files_are_listed(printed):
    assert printed("h/file 2 out.hbook ! n; ldir //") == [
        "//PAWC            COMMON /PAWC/ in memory",
        "//LUN2            out.hbook",
    ]


def test_a_tree_of_memory_is_written_with_its_fit_though_the_file_is_never_closed(macro, folder):
    text = "h/fit 1 g q; mdir a; mdir a/b; cd a/b; 1d 2 t 1 0 1; cd //pawc\n"
    outcome = macro(PEAK + text + "h/file 1 out.hbook 4096 n; hrout 0 tn; hrout 1")
    assert tree_of(folder / "out.hbook") == {"/": {1: [2, 1]}, "/A": {}, "/A/B": {2: [1]}}
    with HbookFile(folder / "out.hbook") as file:
        assert file.record_words == 4096
        assert list(file.read(1).fit.values) == pytest.approx(outcome.result["fits"][0]["values"])


@pytest.mark.parametrize(
    ("line", "top", "has_calib"),
    [
        ("hscratch 20", {10: [2, 1], 30: [1]}, True),
        ("hscratch 10;2; hscratch 77", {10: [1], 20: [1], 30: [1]}, True),
        ("hscratch 0", {}, True),
        ("purge; ddir calib", {10: [2], 20: [1], 30: [1]}, False),
    ],
)
def test_option_u_allows_deleting(macro, folder, line, top, has_calib):
    shutil.copyfile(HBOOK / "analysis.hbook", folder / "a.hbook")
    assert macro(f"h/file 1 a.hbook ! u; {line}").status == 0
    tree = tree_of(folder / "a.hbook")
    assert (tree["/"], "/CALIB" in tree) == (top, has_calib)


def test_a_large_file_is_complete_for_whoever_opens_it_next(printed):
    text = "1d 1 big 300000 0 1; 1d 2 small 1 0 1; h/file 1 a.hbook ! n; hrout 1; hrout 2\n"
    text += "hmerge b.hbook a.hbook a.hbook; h/del 0; h/file 2 b.hbook; hrin 2; mess $htitle(2)"
    assert printed(text) == ["small"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("h/file 1 absent.hbook", "absent.hbook"),
        ("cd //lun3", "there is no directory //LUN3"),
        ("hrin 5", "HRIN reads from a file"),
        ("hrout 1", "HROUT writes into a file"),
        ("h/file 1 a.hbook; hrout 1", "a.hbook is open for reading only"),
        ("h/file 1 a.hbook ! u; hrout 2", "there is no histogram or ntuple 2 in memory"),
        ("h/file 1 a.hbook; h/file 2 a.hbook ! n", "a.hbook is open as //LUN1"),
        ("h/file 1 m.kumac ! n", "m.kumac is an input of this run"),
        ("h/file 1 a.hbook 7 n", "a record has 128 to"),
        ("hmerge a.hbook a.hbook", "another one to write"),
        ("hmerge a.hbook absent.hbook", "absent.hbook"),
        ("mdir a; cd a; ddir //pawc/a", "cannot be deleted from within"),
        ("h/file 1 a.hbook ! u; mdir 50%", "cannot be the name"),
    ],
)
def test_a_mistake_with_files_is_named_and_harms_none(macro, folder, line, cause):
    shutil.copyfile(HBOOK / "analysis.hbook", folder / "a.hbook")
    outcome = macro(PEAK + line)
    assert outcome.status == 1
    assert outcome.stderr.startswith("m.kumac:4: ")
    assert cause in outcome.stderr
    assert (folder / "a.hbook").read_bytes() == (HBOOK / "analysis.hbook").read_bytes()
