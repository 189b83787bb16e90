"""What --plots and PICTURE/PRINT write."""

import re
import sys

import pytest

from tests.paw.cases import LINE, PEAK
from tests.support import ROOT

matplotlib = pytest.importorskip("matplotlib")


def pages_in(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


@pytest.fixture
def texts_of(folder):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        yield lambda name: re.findall(r">([^<>]+)</text>", (folder / name).read_text())


def test_the_example_draws_its_peak_with_the_parameters(cli, texts_of):
    outcome = cli("--plots", "peak.svg", ROOT / "commands" / "dimuon.kumac")
    assert (outcome.status, outcome.stderr) == (0, "")
    shown = [" ".join(text.split()) for text in texts_of("peak.svg")]
    assert {"Dimuon mass", "mass (GeV)", "P2 3.0963 ± 0.0011", "Decay time"} <= set(shown)


def test_zones_fill_a_page_before_the_next_begins(printed, folder):
    plots = """zone 2 1
    h/plot 1; h/fit 1 g qs; h/fit 1 g q0; v/fit x y ey p1 q; hplot/aerr x y ? ? ey ey 5
    2d 2 t 5 0 6 5 0 12; v/hfill y%x 2; lego 2; graph 5 x y alp"""
    printed(PEAK + LINE + plots, "--plots", "all.pdf")
    assert pages_in(folder / "all.pdf") == 2


def test_further_pages_of_a_png_get_numbers(printed, folder):
    printed(PEAK + "v/draw c; fun/plot sin(x)/x 0 9", "--plots", "p.png")
    assert sorted(path.name for path in folder.glob("*.png")) == ["p-2.png", "p.png"]


def test_titles_are_plain_text(printed, texts_of):
    title = r"cost $\nonsense{$ or $2"
    printed(f"1d 1 '{title}' 2 0 1; h/plot 1; atitle '{title}'; itx 0 0 '{title}'; pic/print t.svg")
    assert texts_of("t.svg").count(title) == 3


@pytest.mark.parametrize("destination", ["absent/p.pdf", "p.gif"])
def test_a_bad_destination_is_refused_before_any_fit(macro, destination):
    outcome = macro(PEAK + "h/fit 1 g", "--plots", destination)
    assert (outcome.status, outcome.stdout) == (1, "")
    assert f"cannot write {destination}" in outcome.stderr


def test_a_print_that_is_bound_to_fail_is_foreseen(macro):
    outcome = macro(PEAK + "h/fit 1(-1:9) g q\npicture/print absent/p.pdf")
    assert outcome.status == 1
    assert outcome.stderr.startswith("m.kumac:5: note: as things stand, this will fail")


def test_without_matplotlib_only_writing_a_picture_fails(macro, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert macro(PEAK + "h/plot 1; h/fit 1 g").status == 0
    assert "pictures need matplotlib" in macro(PEAK, "--plots", "p.pdf").stderr


def test_zones_of_different_sizes_on_one_page_keep_their_labels_apart(macro, monkeypatch):
    figures = []
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda f, *_, **__: figures.append(f))
    macro(PEAK + "zone 1 2; h/plot 1; zone 2 2 3 s; h/plot 1; h/plot 1", "--plots", "p.png")
    figures[0].draw_without_rendering()
    wide, left, right = (axes.get_tightbbox() for axes in figures[0].axes)
    assert wide.y0 > left.y1
    assert wide.x1 > right.x0 > left.x1
