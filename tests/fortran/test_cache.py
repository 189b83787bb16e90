"""Compiling once, whatever else is going on."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from minuit_shell.fortran.compiler import build
from minuit_shell.language.text import lines_of

LINES = list(lines_of("subroutine s(x)\nend\n", "s.f90"))


def compiled():
    return Path(build(LINES, ".f90", []).path)


@pytest.mark.usefixtures("gfortran")
def test_runs_that_race_leave_one_whole_entry_which_is_used_again(folder, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    with ThreadPoolExecutor(3) as pool:
        (path,) = set(pool.map(lambda _: compiled(), range(3)))
    assert list((folder / "minuit-shell" / "fortran").iterdir()) == [path.parent]
    made = path.stat().st_mtime_ns
    assert compiled().stat().st_mtime_ns == made


@pytest.mark.usefixtures("gfortran")
def test_a_damaged_entry_is_made_again():
    compiled().unlink()
    assert compiled().is_file()


@pytest.mark.usefixtures("gfortran")
def test_a_cache_that_cannot_be_written_is_done_without(folder, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", shutil.copy(__file__, folder))
    assert compiled().is_file()


def test_without_gfortran_the_message_says_how_to_get_it(cli, folder, monkeypatch):
    (folder / "old.f").write_text("      END\n")
    monkeypatch.setenv("PATH", str(folder))
    outcome = cli("--fcn", "old.f", "-c", "MIGRAD")
    assert outcome.status == 1
    assert "apt install gfortran" in outcome.stderr
