"""What $GRAFINFO, $OPTION and $RGBINFO tell, for which no matplotlib is needed."""

import sys

import pytest

FOUR = "1d 1 counts 4 0 8; v/cr c(4) r 9 36 18 4; put/cont 1 c\n"


@pytest.fixture
def info(printed, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)

    def ask(commands, names):
        calls = " ".join(f"$grafinfo('{name}')" for name in names.split())
        return [float(word) for word in printed(f"{commands}\nmessage {calls}")[-1].split()]

    return ask


@pytest.mark.parametrize(
    ("commands", "limits"),
    [
        ("h/plot 1 e", (0, 8, 0, 40)),
        ("h/zoom 1 ! 3 4", (4, 8, 0, 20)),
        ("put/err 1 c; h/plot 1", (0, 8, 0, 80)),
        ("sigma c=-c; put/cont 1 c; h/plot 1", (0, 8, -40, -3.6)),
        ("max 1 50; min 1 2; h/plot 1", (0, 8, 2, 50)),
        ("max 1 50; idopt 1 auto; norm 1 6.7; h/plot 1", (0, 8, 0, 4)),
        ("opt logy; h/plot 1", (0, 8, 0.30103, 1.85733)),
        ("null 0 3 1 2; h/plot 1 s", (0, 3, 1, 2)),
        ("opt logx; null 1 1000 1 2", (0, 3, 1, 2)),
        ("graph 2 c c(3:4) awl", (7.65, 37.35, 3.3, 18.7)),
        ("many_plots 1(3:4) 1(1:2)", (0, 8, 0, 40)),
        ("size 30 10; h/plot 1; selnt 1", (0, 30, 0, 10)),
    ],
)
def test_the_limits_of_the_latest_frame(info, commands, limits):
    assert info(FOUR + commands, "WNXMIN WNXMAX WNYMIN WNYMAX") == pytest.approx(limits)


def test_zones_share_what_the_margins_leave(info):
    names = "XZONES NT VPXMIN VPXMAX VPYMIN VPYMAX"
    assert info("size 20 16; zone 2 2; null; null; null", names) == [2, 30, 0.1, 0.45, 0.2, 0.45]


def test_a_setting_returns_to_its_default(info):
    commands = "set xmgl 3; set xmgl; igset mtyp 20; set hcol 4; set hcol 0; set *siz 0.5"
    assert info(commands, "XMGL ?MTYP HCOL VSIZ XSIZ") == [2, 20, 1, 0.5, 20]
    assert info(commands + "; set *", "MTYP VSIZ") == [1, 0.28]


def test_options_and_colours(printed):
    ask = "message $option('logy') $option('LINY') $option('NBOX') $rgbinfo(9,'G') $rgbinfo(5,'B')"
    lines = printed(f"opt logy; opt nbox; color 9 1 0.5 0; {ask}; opt *; {ask}")
    assert lines == ["1 0 1 0.5 0", "0 1 0 0.5 0"]


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("set nonsense 1", 0, "note: there is no setting NONSENSE"),
        ("picture/merge p", 0, "note: minuit-shell does not have this command"),
        ("2d 2 t 2 0 1 2 0 1; h/plot 2 legopol", 0, "note: option POL is not drawn"),
        ("v/cr x(2); pline 3 x x", 0, "only 2 to draw"),
        ("message $grafinfo('nonsense')", 1, "NONSENSE is neither a name of SET"),
        ("vlocate x y", 1, "write the coordinates into the macro"),
    ],
)
def test_what_cannot_be_done_is_said(macro, command, status, words):
    outcome = macro(command)
    assert outcome.status == status
    assert words in outcome.stderr
