"""Completion, highlighting and the toolbar."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from minuit_shell import Session
from minuit_shell.interpreter.declaration import Group
from minuit_shell.interpreter.registry import COMMANDS
from minuit_shell.repl.completion import complete
from minuit_shell.repl.context import as_help
from minuit_shell.repl.highlighting import Role, highlight
from minuit_shell.repl.history import TolerantHistory
from minuit_shell.repl.toolbar import status_line, usage_line, verdict_line


def make_session():
    session = Session(lambda x: float(((x - 1) ** 2).sum()))
    for name in ("mean", "width", "peak height"):
        session.define(name, 0.0, 0.1)
    session.define("scale", 1.0, 0)
    session.fix("width")
    return session


def offers(text):
    return [offer.text for offer in complete(text, make_session())]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MIG", ["MIGRAD"]),
        ("  mino", ["minos"]),
        ("sh", ["show"]),
        ("SET STR", ["STRATEGY"]),
        ("sho cor", ["correlations"]),
        ("HELP MNC", ["MNCONTOUR"]),
        ("help set err", ["errordef"]),
        ("RELEASE ", ["width"]),
        ("FIX ", ["mean", "'peak height'"]),
        ("FIX mean,", ["'peak height'"]),
        ("FIX 'peak h", ["'peak height'"]),
        ("MINOS m", ["mean"]),
        ("MINOS 500 m", ["mean"]),
        ("SET PARAMETER s", ["scale"]),
        ("SET PARAMETER mean ", []),
        ("PLOT CORR", ["CORRELATIONS"]),
        ("MIGRAD ", []),
        ("NONSENSE ", []),
        ("PUN", []),
    ],
)
def test_completion_knows_the_context(text, expected, folder):
    assert offers(text) == expected


def test_every_declared_command_is_offered():
    for name, command in COMMANDS.items():
        if command.group is not Group.OBSOLETE and name.split()[1:] not in (["SET"], ["SHOW"]):
            assert name.split()[-1] in offers(name[:-1]), name


def test_file_names_are_completed_and_quoted_where_needed(folder):
    (folder / "my fits").mkdir()
    (folder / "my fits/one.sav").touch()
    (folder / "model.py").touch()
    assert offers("FCN m") == ["model.py", "'my fits/"]
    assert offers("SET INPUT 'my fits/") == ["'my fits/one.sav'"]
    assert offers("LOAD nowhere/") == []


@pytest.mark.parametrize(
    ("text", "mistakes"),
    [
        ("MIGRAD 500 # remark", []),
        ("mi", []),
        ("mi ", ["mi"]),
        ("MYGRAD", ["MYGRAD"]),
        ("SET ", []),
        ("SET ST", []),
        ("SET XYZ 1", ["XYZ"]),
        ("FIX meen ", ["meen"]),
        ("FIX mean 'peak height' ", []),
        ("1 'mean' 0 0.1", []),
        ("* a remark", []),
        ("MINOS?", []),
    ],
)
def test_mistakes_are_marked_before_enter(text, mistakes):
    pieces = highlight(text, make_session().table.names)
    assert [piece for role, piece in pieces if role is Role.UNKNOWN] == mistakes


@given(st.lists(st.sampled_from([*" ,'\"#!?*=/\t1é", "set ", "fix ", "help ", "fcn ", "mean"])))
def test_no_half_typed_line_upsets_the_editor(parts):
    text, session = "".join(parts), make_session()
    assert "".join(piece for _, piece in highlight(text, session.table.names)) == text
    assert all(offer.replaces <= len(text) for offer in complete(text, session))
    assert "\n" not in (usage_line(text) or "")


def test_a_question_mark_asks_for_help_only_after_a_bare_command():
    assert [as_help(t) for t in ("mig?", "?set err", "?")] == ["HELP mig", "HELP set err", "HELP"]
    assert as_help("SET TITLE why?") == "SET TITLE why?"


def test_a_history_that_cannot_be_kept_is_no_obstacle(folder):
    (folder / ".data").write_text("a file, where the folder should be")
    history = TolerantHistory()
    history.append_string("MIGRAD")
    assert history.get_strings() == ["MIGRAD"]
    assert list(history.load_history_strings()) == []


def test_the_toolbar_shows_the_default_of_the_argument_that_is_due():
    assert usage_line("mig ").endswith("default maxcalls: 200 + 100n + 5n^2")
    assert usage_line("mig 500 ").endswith("default tolerance: 0.1 * ERRORDEF")
    assert usage_line("nonsense") is None


def test_the_toolbar_follows_the_fit_and_never_calls_the_fcn():
    session = make_session()
    assert "not been minimised" in verdict_line(session)
    assert status_line(session) == "FCN -  EDM -  cov none  free 2  fixed 1  calls 0"
    session.migrad()
    calls = session.nfcn
    assert verdict_line(session).startswith("trusted")
    assert status_line(session).startswith("FCN 1  EDM ")
    assert status_line(session).endswith(f"cov accurate  free 2  fixed 1  calls {calls}")
    assert session.nfcn == calls
