import shutil

import pytest


@pytest.fixture(scope="session")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture
def gfortran(folder, cache, monkeypatch):
    """The compiler, with one cache for all the tests, so that each text is compiled once."""
    if shutil.which("gfortran") is None:
        pytest.skip("gfortran is not installed")
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache))


@pytest.fixture
def paw(cli, folder):
    """Run a macro. Any Fortran is loaded before it, as the file lib.f."""

    def run(macro, fortran="", *options):
        (folder / "lib.f").write_text(f"subroutine lib\nend\n{fortran}")
        (folder / "m.kumac").write_text(("call lib.f" if fortran else "") + "\n" + macro)
        return cli(*options, "m.kumac")

    return run


@pytest.fixture
def words(paw):
    """What a faultless macro prints, a list of words for each line."""

    def run(*arguments):
        outcome = paw(*arguments)
        assert outcome.status == 0, outcome.stderr
        return [line.split() for line in outcome.stdout.splitlines() if line.strip()]

    return run
