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
