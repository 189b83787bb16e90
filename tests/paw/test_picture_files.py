"""The files of --plots, METAFILE and PICTURE/PRINT."""

import re
import shutil
import subprocess
import sys

import pytest

from tests.paw.cases import PEAK

pytest.importorskip("matplotlib")

from PIL import Image

BARE = "null 0 1 0 1 a"


def test_a_pdf_holds_all_pages_and_images_are_numbered(printed, folder):
    printed(f"{BARE}; {BARE}", "--plots", "all.pdf")
    assert len(re.findall(rb"/Type /Page\b", (folder / "all.pdf").read_bytes())) == 2
    printed(f"{BARE}; {BARE}", "--plots", "p.png")
    assert sorted(path.name for path in folder.glob("*.png")) == ["p-2.png", "p.png"]


def test_a_metafile_holds_the_pages_drawn_while_it_was_active(printed, folder):
    printed(
        f"""{BARE}; fortran/file 66 out.ps; meta 66 -111; {BARE}; meta 0; {BARE}
        meta 66; size 10 5; null 0 1 0 1; close 66; {BARE}"""
    )
    content = (folder / "out.ps").read_text(errors="replace")
    assert content.startswith("%!PS-Adobe-3.0\n")
    assert re.findall(r"PageSize \[(\d+ \d+)\]", content) == ["567 567", "284 142"]
    if shutil.which("gs"):
        run = ["gs", "-q", "-dBATCH", "-dNOPAUSE", "-sDEVICE=bbox", "-r72", "out.ps"]
        seen = subprocess.run(run, cwd=folder, check=True, capture_output=True, text=True)
        assert seen.stderr.count("%%BoundingBox") == 2


def test_an_eps_metafile_that_is_left_open_is_written_at_the_end(printed, folder):
    printed(f"{BARE}; fortran/file 3 figure; meta -3 -113; picture/plot")
    assert (folder / "figure").read_bytes().startswith(b"%!PS-Adobe-3.0 EPSF")


def test_print_writes_a_gif_of_the_width_asked_for(printed, folder):
    printed(f"size 20 10; set bcol 1002; {BARE}; picture/print p.gif 300")
    with Image.open(folder / "p.gif") as image:
        assert (image.format, image.size) == ("GIF", (300, 150))
        assert image.convert("RGB").getpixel((150, 75)) == (255, 0, 0)


def test_the_users_own_settings_do_not_change_a_picture(printed, folder):
    import matplotlib

    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "savefig.dpi": 9}):
        printed("size 10 5; null 0 1 0 1; picture/print p.png 200")
    with Image.open(folder / "p.png") as image:
        assert image.size == (200, 100)


@pytest.mark.parametrize("destination", ["absent/p.pdf", "p.tex"])
def test_a_bad_destination_is_refused_before_any_fit(macro, destination):
    outcome = macro(PEAK + "h/fit 1 g", "--plots", destination)
    assert (outcome.status, outcome.stdout) == (1, "")
    assert f"cannot write {destination}" in outcome.stderr


def test_a_print_that_is_bound_to_fail_is_foreseen(macro):
    outcome = macro(PEAK + "h/fit 1(-1:9) g q\npicture/print absent/p.pdf")
    assert outcome.status == 1
    assert outcome.stderr.startswith("m.kumac:5: note: as things stand, this will fail")


def test_a_metafile_does_not_replace_the_macro(macro, folder):
    outcome = macro(f"fortran/file 1 m.kumac; meta 1 -111; {BARE}; close 1")
    assert outcome.status == 1
    assert (folder / "m.kumac").read_text().startswith("fortran/file")


def test_without_matplotlib_a_note_says_so_and_the_fits_go_on(macro, folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    outcome = macro(PEAK + "for/file 1 a.ps; meta 1 -111; h/plot 1; pic/print b.eps; h/fit 1 g")
    assert outcome.status == 0
    assert "CHISQUARE" in outcome.stdout
    for name in ("a.ps", "b.eps"):
        assert f"note: {name} is not written, since pictures need matplotlib" in outcome.stderr
        assert not (folder / name).exists()
    assert "pictures need matplotlib" in macro(PEAK, "--plots", "p.pdf").stderr
