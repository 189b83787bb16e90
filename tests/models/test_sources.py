"""DATA reads tables, histograms and ntuples, and `fit` what Python holds."""

import numpy as np
import pandas as pd
import pytest
import uproot

from minuit_shell import InputError, fit, hbook
from minuit_shell.hbook.booked_ntuples import RowWiseNtuple

pytestmark = pytest.mark.filterwarnings("ignore:run.csv:UserWarning")  # of skipped lines

X, Y = np.array([1.5, 2.5, 3.5, 4.5]), np.array([1200.0, 1500.0, 2100.0, 2300.0])
LINE = pytest.approx(np.polyfit(X, Y, 1), rel=1e-4)
CLEAN = "t,v\n1.5,1200\n2.5,1500\n3.5,2100\n4.5,2300\n"


def line_through(data, x="x", y="y"):
    return np.asarray(fit(f"{y} +- 100 = a*{x} + b", data, method="migrad").values)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace(".", ",").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").replace(";2300", ";2.300,0"),
        CLEAN.replace(",2300", ',"2,300.0"'),
        CLEAN.replace("\n", ",,\n") + ",,,\n",
        "Run 7,\n\n" + CLEAN.replace("v\n", "v\ns,mV\n") + "Source: the logbook,\n",
        "# " + CLEAN.replace(",", "   "),
        "Run 7 data\n" + CLEAN.replace(",", "\t\t").replace("1200", "1.2D3 ! first"),
        ',t,v,"a\nremark"\n0,1.5,1200,"a, b"\n1,2.5,1500,\n2,3.5,2100,"c\nd"\n3,4.5,2300,e\n',
        "element t v\nB 1.5 1200\nC 2.5 1500\nN 3.5 2100\nO 4.5 2300\n",
    ],
)
def test_a_table_as_it_may_be_saved_gives_the_clean_result(folder, saved):
    (folder / "run.csv").write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    assert line_through("run.csv", "t", "v") == LINE


@pytest.mark.parametrize("heading", ["", "# a line\n"])
def test_columns_without_a_header_are_x_and_y_or_go_by_number(folder, heading):
    (folder / "run.dat").write_text(heading + CLEAN[4:].replace(",", " "))
    assert line_through("run.dat") == LINE
    assert heading or line_through("run.dat", "col1", "col2") == LINE


def test_a_name_with_blanks_goes_in_quotes(folder):
    (folder / "run.csv").write_text(CLEAN.replace("t,", "time = t (s),"))
    assert line_through("run.csv", "'time = t (s)'", "v") == LINE


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2100", "21OO", r"run.csv:4: the number for v is missing.*SELECT finite\(v\)"),
        ("1200", "#N/A", "run.csv:2: the number for v is missing"),
        ("1200", "oops", "run.csv:2: the number for v is missing"),
        ("2100", "2,100", "run.csv:4: this row has 3 cells"),
        ("3.5,", "", "run.csv:4: this row has 1 cells"),
        (CLEAN, 't,v\n1,"1,200"\n2,"1,500"\n', "may mark decimals or thousands"),
        (CLEAN, "t,v\n", "holds no row of numbers"),
    ],
)
def test_a_faulty_table_is_refused_at_its_line(folder, old, new, message):
    (folder / "run.csv").write_text(CLEAN.replace(old, new))
    with pytest.raises(InputError, match=message):
        line_through("run.csv", "t", "v")


def histogram():
    made = hbook.Histogram1D("line", hbook.Axis(4, 1, 5))
    made.put_contents(Y)
    return made


@pytest.mark.parametrize(
    "data",
    [
        (X, list(Y)),
        np.column_stack([X, Y]),
        np.rec.fromarrays([X, Y], names="x,y"),
        pd.DataFrame({"name": list("abcd"), "x": X, "y": Y}),
        histogram(),
    ],
    ids=lambda data: type(data).__name__,
)
def test_python_may_hold_the_data_in_many_ways(data):
    assert line_through(data) == LINE


def test_histograms_and_ntuples_of_an_hbook_file(folder):
    ntuple = RowWiseNtuple("points", ["TIME", "V"])
    ntuple.append(np.column_stack([X, Y]))
    with hbook.OutputFile.create("run.hbook") as file:
        file.write(10, histogram())
        file.write(20, ntuple)
    assert line_through("run.hbook:10", "x*dx", "dy^2") == LINE
    assert line_through("run.hbook:20", "time", "v") == LINE
    with pytest.raises(InputError, match=r"name an object, as in run\.hbook:10; there are 10, 20"):
        line_through("run.hbook")
    with pytest.raises(InputError, match=r"run\.hbook:10, bin 1: the count y - 1300 is negative"):
        fit("POISSON y - 1300 = a", "run.hbook:10")


def test_histograms_and_trees_of_a_root_file(folder):
    with uproot.recreate("run.root") as file:
        file["dir/line"] = Y, np.arange(1.0, 6)
        file["plane"] = np.histogram2d(X, Y)
        file.mktree("tree", {"t": "f4", "v": "i4", "hits": ("f8", (3,))})
        file["tree"].extend({"t": X, "v": Y, "hits": np.ones((4, 3))})
        file["events"] = {"t": X, "v": Y}
    assert line_through("run.root:dir/line", "x*dx", "dy^2") == LINE
    assert line_through("run.root:tree", "t", "v") == LINE
    assert line_through("run.root:events", "t", "v") == LINE
    (folder / "cut.root").write_bytes((folder / "run.root").read_bytes()[:300])
    for source, x, message in [
        ("run.root:dir/lime", "x", "did you mean dir/line"),
        ("run.root:plane", "x", "2 dimensions"),
        ("run.root:tree", "hits", "hits does not hold one number"),
        ("cut.root:tree", "t", "cannot read cut.root as a ROOT file"),
    ]:
        with pytest.raises(InputError, match=message):
            line_through(source, x, "v")


def test_from_python_a_skipped_line_of_a_file_is_a_warning(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text(CLEAN.replace("3.5", "second run\n3.5"))
    with pytest.warns(UserWarning, match=r"table.csv:4: this line holds no number"):
        assert line_through(path, "t", "v") == LINE
