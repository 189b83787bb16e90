import pytest


@pytest.fixture
def macro(cli, folder):
    """Run a macro, given as text or bytes."""

    def run_macro(text, *options):
        (folder / "m.kumac").write_bytes(text if isinstance(text, bytes) else text.encode())
        return cli(*options, "m.kumac")

    return run_macro


@pytest.fixture
def printed(macro):
    """The lines that a faultless macro prints, without PAW's starred remarks."""

    def lines_of(text, *options):
        outcome = macro(text, *options)
        assert outcome.status == 0, outcome.stderr
        lines = [line.strip() for line in outcome.stdout.splitlines()]
        return [line for line in lines if not line.startswith("***")]

    return lines_of
