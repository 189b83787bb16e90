import pytest

from minuit_shell.hbook import HbookFile
from tests.paw.cases import HBOOK

ROWS = """\
1.5 -2 1 0
2.5  0 2 1
3.5  2 3 2
4.5  4 4 7
"""


@pytest.fixture
def table(folder):
    """The start of a macro with ntuple 10, of four rows of x, y, w and k."""
    (folder / "rows.dat").write_text(ROWS)
    return "nt/create 10 'rows' 4 ' ' 1000 x y w k; nt/read 10 rows.dat\n"


@pytest.fixture
def tracks():
    """The start of a macro with the column-wise ntuple 50."""
    return f"h/file 1 '{HBOOK}/columnwise.hbook'\n"


@pytest.fixture(scope="session")
def columns():
    with HbookFile(HBOOK / "columnwise.hbook") as file:
        ntuple = file.read(50)
        return {name.lower(): ntuple[name] for name in ntuple}


@pytest.fixture
def dumped(printed, folder):
    """All the numbers that NTUPLE/DUMP gives, after the start of a macro."""

    def numbers(start, source, selection="!"):
        printed(f"{start}\nnt/dump {source} {selection} ! ! dump.txt ' ' ' '")
        return [float(word) for word in (folder / "dump.txt").read_text().split()]

    return numbers
