"""Text stays text in stored files, and a table's cells stay cells."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from minuit_shell import InputError, Session
from minuit_shell.language.tables import read_table
from minuit_shell.language.text import lines_of
from tests.support import rosenbrock


@given(title=st.text(), name=st.text().filter(str.isprintable).filter(str.strip))
@example(title="Run 7\nSAVE other.txt", name="it’s # internal 3")
@example(title=' ‘a’ # exactly "b" ', name=" a−b ")
def test_titles_and_names_survive_save_and_journal(folder, title, name):
    session = Session(rosenbrock)
    session.title = title
    session.define(name, 1.0, 0.1, 0, 5)
    session.define("other one", 1.0)
    session.constrain({1: 1, 2: 1}, 2)
    session.execute("SAVE fit.sav\nJOURNAL fit.mnc")
    for command in ("LOAD fit.sav", "RUN fit.sav", "RUN fit.mnc"):
        again = Session(rosenbrock)
        again.execute(command)
        assert (again.title, list(again.values)) == (title, [name, "other one"])
    assert sorted(path.name for path in folder.iterdir()) == ["fit.mnc", "fit.sav"]


def table(text):
    return read_table(lines_of(text, "t.txt"), "", 3, None, lambda *_: None).tolist()


@pytest.mark.parametrize("row", ["1\t1,200\t0.5", "1\t\t0.5\t9", "1\t2\t\t9", "1,5\t2\t3\t4"])
def test_a_cell_between_tabs_is_neither_split_nor_skipped(row):
    with pytest.raises(InputError, match=r"t\.txt:1"):
        table(f"{row}\n{row}\n")


@pytest.mark.parametrize("row", ["1\t\t2\t\t3", "\t1\t2\t3\t\t7", "1,\t2,\t3", "1 \t\t2 \t3"])
def test_tabs_may_align_the_columns(row):
    assert table(row) == [[1, 2, 3]]
