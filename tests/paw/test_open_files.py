"""HBOOK files while a macro has them open: what can be asked of them, and what keeps them whole."""

import pytest

from minuit_shell.hbook import HbookFile
from tests.paw.cases import HBOOK

ROW_WISE = f"h/file 1 '{HBOOK}/rowwise.hbook'\n"
WRITTEN = "h/file 1 out.hbook ! n; 1d 1 kept 3 0 3; hrout 1; v/create v(2)\n"
# So large that the file is no longer saved at every change.
LARGE = "h/file 1 out.hbook ! n; 1d 1 wide 300000 0 1; hrout 1\n"


def test_an_ntuple_that_was_used_can_be_asked_about_but_is_not_written_out(printed, folder):
    text = f"{ROW_WISE}nt/loop 41 1.; mess $hexist(41) $hinfo(41,'entries')\n"
    assert printed(text + "1d 1 t 1 0 1; h/file 2 out.hbook ! n; hrout 0") == ["1 170"]
    with HbookFile(folder / "out.hbook") as file:
        assert file.identifiers() == [1]


def test_hbarx_takes_a_histogram_from_the_current_file(printed):
    text = f"h/file 1 '{HBOOK}/analysis.hbook'; call hbarx(10); mess $htitle(10)"
    assert printed(text) == ["Dimuon mass"]


@pytest.mark.parametrize("line", ["v/write v out.hbook", "close 1; output_lp 9 out.hbook"])
def test_no_other_output_replaces_a_file_that_the_macro_writes(macro, folder, line):
    outcome = macro(WRITTEN + line, "--json", "out.hbook")
    assert outcome.status == 1
    assert "m.kumac:2: out.hbook is an input of this run" in outcome.stderr
    with HbookFile(folder / "out.hbook") as file:
        assert file.read(1).title == "kept"


def test_a_chain_sees_the_latest_state_of_a_large_file(printed, folder):
    (folder / "rows.dat").write_text("1\n2\n3\n")
    text = f"{LARGE}nt/create 10 t 1 //lun1 100 x; nt/read 10 rows.dat; chain c out.hbook\n"
    assert printed(text + "nt/plot //c/10.x; mess $hinfo(1000000,'entries')")[-1] == "3"


def test_the_ends_of_a_histograms_picture_are_kept_in_its_file(printed, folder):
    printed(WRITTEN + "minimum 1 -2; maximum 1 7; normalize 1 5; hrout 1")
    with HbookFile(folder / "out.hbook") as file:
        plain, scaled = (file.read(1, cycle=cycle) for cycle in (1, 2))
    assert (plain.minimum, plain.maximum, plain.normalisation) == (None, None, None)
    assert (scaled.minimum, scaled.maximum, scaled.normalisation) == (-2, 7, 5)


def test_an_ntuple_is_read_anew_from_the_next_file_on_its_unit(printed, folder):
    text = ""
    for name, rows in (("a", "1\n"), ("b", "2\n3\n")):
        (folder / f"{name}.dat").write_text(rows)
        text += f"h/file 1 {name}.hbook ! n; nt/cre 1 t 1 //lun1 9 x; nt/read 1 {name}.dat\n"
    text += "h/del 0\n" + "".join(f"h/file 1 {name}.hbook; nt/dump 1.int(x)\n" for name in "ab")
    assert printed(text)[-3:] == ["1", "2", "3"]


def test_a_shell_command_sees_the_latest_state_of_a_large_file(printed, folder):
    printed(f"{LARGE}1d 2 late 1 0 1; hrout 2; shell cp out.hbook copy.hbook", "--allow-shell")
    with HbookFile(folder / "copy.hbook") as file:
        assert file.identifiers() == [1, 2]


def test_what_has_just_been_written_is_not_said_to_hide_the_files(macro):
    assert macro(WRITTEN + "h/copy 1 2").stderr == ""
