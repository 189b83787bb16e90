import pytest
from hypothesis import HealthCheck, settings

from tests.support import BOWL, run_main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder, with the user's own folders out of reach."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / ".data"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ".cache"))
    return tmp_path


@pytest.fixture
def cli(folder):
    """Run minuit-shell with these arguments, and --json."""
    return lambda *arguments: run_main(arguments, folder / "result.json")


@pytest.fixture
def run(cli, folder):
    """Run a command file, given as text or bytes, on an FCN module given as text."""

    def run_file(commands, fcn=BOWL, *options):
        (folder / "model.py").write_text(fcn)
        (folder / "fit.mnc").write_bytes(
            commands if isinstance(commands, bytes) else commands.encode()
        )
        return cli("--fcn", "model.py", *options, "fit.mnc")

    return run_file
