import io
import math
import re
import sys

import numpy as np
import pytest

from minuit_shell import InputError, Session

DRAWINGS = {
    "SCAN a": ["Scan of a, other parameters held still", "lowest + 1"],
    "PROFILE a": ["Profile of a", "68.3% confidence (FCN + 1): ", "minimum: FCN = 3 at 1"],
    "SET CONF 0.95 2\nMNCONTOUR a b\nSET ERR 1\nMNCONTOUR a b": ["39.3% conf", "95% confidence"],
    "CONTOUR a b": ["Contours of the FCN", "FCN + 4"],
    "HESSE": ["Correlations", "0.71"],
}


def fitted(fcn=lambda a=0.0, b=0.0: (a - 1) ** 2 + (b - a) ** 2 + 3):
    session = Session(fcn, stream=io.StringIO(), notes=io.StringIO())
    session.execute("SET PRINT -1\nMIGRAD")
    return session


def drawn(session, command="PLOT"):
    stream = session.shell.paper.stream
    start = stream.tell()
    session.execute(command)
    text = stream.getvalue()[start:]
    assert text.isascii()
    assert max(map(len, text.splitlines())) < 80
    return text


@pytest.mark.parametrize("commands", DRAWINGS)
def test_the_latest_result_is_drawn_with_its_labels_and_no_call(commands, folder):
    session = fitted()
    session.execute(commands)
    calls, text = session.nfcn, drawn(session)
    session.execute("PLOT picture.svg")
    picture = (folder / "picture.svg").read_text()
    for label in DRAWINGS[commands]:
        assert label in text
        assert label in picture
    assert session.nfcn == calls


def test_the_minimum_is_marked_above_its_value_on_the_axis():
    session = fitted()
    session.profile("a", 13, (0, 6))
    lines = drawn(session).splitlines()
    bottom = next(line for line in lines if line.lstrip().startswith("0 +"))
    scale = next(line for line in lines if re.match(r" +0 +1 +2 ", line))
    assert bottom.rindex("+") == pytest.approx(scale.index("1"), abs=1)


def test_an_earlier_picture_can_be_named_and_is_known_to_be_out_of_date():
    session = fitted()
    session.execute("PROFILE a\nSCAN")
    assert re.findall("Scan of (.)", drawn(session)) == ["a", "b"]
    assert session.shell.notes.getvalue() == ""
    session.fix("b")
    assert "Profile of a" in drawn(session, "plot prof")
    assert "the fit has changed" in session.shell.notes.getvalue()


def test_contours_round_another_minimum_are_not_mixed_in():
    session = fitted(lambda a=0.0, b=0.0, c=0.0: (a - c) ** 2 + b * b + c * c)
    session.execute("MNCONTOUR a b\nFIX c\nSET ERRORDEF 4\nMNCONTOUR a b")
    assert drawn(session).count("confidence (") == 1


@pytest.mark.parametrize("size", [1, 8, 9, 45])
def test_a_matrix_of_any_size_suits_80_columns(size):
    session = Session(lambda x: float(x @ x + (x[-1] + x[0]) ** 2), stream=io.StringIO())
    for number in range(size):
        session.define(f"parameter {number}"[::-1], 0.0, 1.0)
    session.hesse()
    text = drawn(session, "PLOT CORRELATIONS")
    assert f"parameter {size - 1}"[::-1][:10] in text
    assert ("most correlated" in text) == (size == 45)


@pytest.mark.parametrize(
    "fcn",
    [
        lambda a=0.0: 5.0,
        lambda a=0.0: 1e15 + a * a,
        lambda a=0.0: 1e-200 * a * a,
        lambda a=0.0: 1e299 * a * a,
        lambda a=0.0: math.nan if abs(a - 1) < 0.3 else a * a,
    ],
)
def test_flat_huge_tiny_and_broken_curves_are_drawn(fcn):
    session = Session(fcn, stream=io.StringIO())
    session.execute("SCAN a 21 -2 2\nPROFILE a 21 -2 2")
    assert "*" in drawn(session, "PLOT SCAN").partition("Scan of")[2]
    assert "*" in drawn(session, "PLOT PROFILE").partition("Profile of")[2]


def test_files_come_in_three_formats_and_names_stay_text(folder):
    session = Session(lambda x: float(np.sum(x**2)))
    session.define(r"$\bad{$", 1.0, 0.1)
    session.execute(
        "SET TITLE '$5 <&> $6'\nPROFILE 1\nPLOT a.png\nPLOT PROFILE 'b c.PDF'\nPLOT d.svg"
    )
    assert (folder / "a.png").read_bytes().startswith(b"\x89PNG")
    assert (folder / "b c.PDF").read_bytes().startswith(b"%PDF")
    picture = (folder / "d.svg").read_text()
    assert r">$\bad{$<" in picture
    assert ">$5 &lt;&amp;&gt; $6<" in picture


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("PLOT SCAN", "run SCAN first"),
        ("PLOT PORFILE", "did you mean PROFILE"),
        ("PLOT fit.mnc", "must end in .png, .pdf or .svg"),
        ("PLOT nowhere/fit.png", "cannot write nowhere/fit.png"),
        ("CLEAR\nPLOT", "nothing to plot yet"),
    ],
)
def test_what_cannot_be_drawn_is_refused(command, cause, folder):
    with pytest.raises(InputError, match=cause):
        fitted().execute(command)
    assert list(folder.iterdir()) == []


def test_without_matplotlib_it_says_how_to_get_it(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    session = fitted()
    with pytest.raises(InputError, match=r"pip install 'minuit-shell\[plot\]'"):
        session.execute("PLOT fit.png")
    assert "Correlations" in drawn(session)
