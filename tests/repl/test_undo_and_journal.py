import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from minuit_shell import InputError, Session
from tests.support import BOWL, BOWL_HEADING, DATA

MODEL = (
    "def fcn(a=0.5, b=1.0, c=2.0):\n    return 5 * (b - a**2) ** 2 + (1 - a) ** 2 + (c - b) ** 2\n"
)
CHANGES = [
    *("MIGRAD", "SIMPLEX 40", "HESSE", "MINOS a", "SEEK 5", "JUMP", "SCAN b 5 -1 3", "FIX a"),
    *("RESTORE", "SET PARAMETER b 0.25", "SET LIMITS c -5 5", "SET ERRORDEF 0.5", "CLEAR"),
    *("SET STRATEGY 2", "SET CONFIDENCE 0.9", "SET TITLE 'Run 7'", "1 'a' 3 0.5", "FCN"),
    *("SOLVE 400", "DAVIDON 60"),
    *("CONSTRAIN a + b = 2.5", "PARAMETERS\n2 'b' 2 0.2\n", "PARAMETERS\n3 'c' 1 0.2"),
]
OTHERS = [
    "DIAGNOSE 200",
    "UNDO",
    "UNDO",
    "SHOW FCN",
    "HELP",
    "MYGRAD",
    "FIX 1 9",
    "PROFILE b 3",
    "END",
    "# remark",
]


@pytest.fixture
def session(folder):
    (folder / "model.py").write_text(MODEL)
    return Session("model.py")


def state(session):
    return session.as_dict(), session.strategy, session.seed, session.title, session.constraints


@pytest.mark.parametrize("change", [c for c in CHANGES if c != "RESTORE"])
def test_undo_takes_back_any_change(session, change):
    session.execute("MIGRAD 30")
    before = state(session)
    session.execute(f"{change}\nSHOW FCN\nHELP\nUNDO")
    assert state(session) == before


def test_undo_repeats_back_to_the_start_and_no_further(session):
    start = state(session)
    session.execute("SET PRINT 0\nFIX a\nMIGRAD\nPROFILE b\nRELEASE a\nUNDO\nUNDO 3")
    assert state(session) == start
    assert session.messages.printing.level == 1
    with pytest.raises(InputError, match="nothing to undo"):
        session.execute("UNDO")


def test_undo_takes_back_the_workers_and_not_the_command_before(session):
    with session:
        session.execute("FIX a\nSET WORKERS 2\nUNDO")
        assert session.workers == 1
        assert session.errors["a"] == 0


def test_beyond_a_hundred_parameters_cards_in_a_row_are_one_step():
    session = Session(lambda x: float(x @ x))
    session.execute("".join(f"{n} 'p{n}' 1 0.1\n" for n in range(1, 151)) + "UNDO")
    assert len(session.parameters) == 100
    session.execute("UNDO")
    assert len(session.parameters) == 99


def test_undo_brings_back_the_fcn_from_before_a_reload(session, folder):
    (folder / "model.py").write_text(MODEL.replace("return", "return 7 +"))
    session.execute("FCN\nUNDO\nMIGRAD")
    assert session.fval == pytest.approx(0, abs=1e-3)


def test_undo_does_not_reach_behind_what_python_did(session):
    session.execute("FIX a")
    session.migrad()
    with pytest.raises(InputError, match="nothing to undo"):
        session.execute("UNDO")


def assert_replays(cli, original, journal="journal.mnc"):
    replayed = cli(journal)
    # A refused command leaves its word in the status, and is a comment in the journal.
    assert replayed.result | {"status": ""} == original.result | {"status": ""}
    return replayed


@settings(max_examples=40)
@given(st.lists(st.sampled_from(CHANGES + OTHERS), min_size=3, max_size=12))
def test_any_conversation_replays_to_the_same_digits(cli, folder, typing, lines):
    (folder / "model.py").write_text(MODEL)
    typing("\n".join([*lines, "JOURNAL journal.mnc\n"]))
    assert_replays(cli, cli("--fcn", "model.py", "-i"))


def test_a_journal_covers_the_files_and_commands_before_the_prompt(cli, folder, typing):
    (folder / "work").mkdir()
    (folder / "work/bowl.py").write_text(BOWL)
    (folder / "work/fit.mnc").write_text(f"FCN bowl.py\n{BOWL_HEADING}FIX 1\nSIMPLEX\nSTOP\n")
    typing("undo\nrelease a\nmygrad\nmigrad\nminos\njournal work/journal.mnc\n")
    original = cli("work/fit.mnc", "-c", "SET ERRORDEF 4", "-c", "SEEK 3", "-c", "EXIT", "-i")
    (folder / "work").rename(folder / "moved here")
    assert assert_replays(cli, original, "moved here/journal.mnc").status == 0


def test_a_journal_written_by_a_command_file_holds_its_lines_and_data_cards(run, cli):
    reader = (
        "def fcn(npar, gin, f, par, iflag):\n"
        "    global centre\n"
        "    if iflag == 1:\n"
        "        centre = float(input())\n"
        "    f[0] = (par[0] - centre) ** 2\n"
    )
    original = run("Title\n1 'a' 0 0.1\n\n4.5\nMIGRAD\nJOURNAL journal.mnc\n", reader)
    assert assert_replays(cli, original).parameter("a")["value"] == pytest.approx(4.5)


def test_a_journal_can_be_continued_under_its_own_name(cli, folder, typing):
    (folder / "model.py").write_text(MODEL)
    cli("--fcn", "model.py", "-c", "FIX a", "-c", "MIGRAD", "-c", "JOURNAL journal.mnc")
    typing("release a\nmigrad\njournal journal.mnc\n")
    assert_replays(cli, cli("journal.mnc", "-i"))


def test_a_failure_of_the_fcn_replays_with_the_mended_module(session, cli, folder):
    (folder / "model.py").write_text(MODEL.replace("return", "assert a < 0.9\n    return"))
    session.shell.strict = False
    session.execute("FCN\nMIGRAD")
    assert session.status == "FAILED"
    (folder / "model.py").write_text(MODEL)
    session.execute("FCN\nMIGRAD\nJOURNAL journal.mnc")
    assert cli("journal.mnc").result == session.as_dict()


def test_a_journal_begins_with_what_python_had_set_up(session, cli):
    session.define("a", 0.7, 0.1, 0, 0.8)
    session.fix("c")
    session.errordef = 4
    session.execute("MIGRAD\nJOURNAL journal.mnc")
    replayed = cli("journal.mnc")
    assert replayed.status == 0
    assert replayed.result["errordef"] == 4
    assert replayed.parameter("c")["state"] == "fixed"
    assert replayed.result["fval"] == pytest.approx(session.fval, abs=1e-3)


def test_a_journal_spares_the_files_that_it_needs_and_warns_if_they_changed(cli, folder):
    (folder / "model.py").write_text(MODEL)
    cli("--fcn", "model.py", "-c", "SAVE fit.sav")
    commands = ["LOAD fit.sav", "MIGRAD", "SAVE fit.sav", "JOURNAL fit.sav", "JOURNAL journal.mnc"]
    outcome = cli("--fcn", "model.py", "-c", "\n".join(commands))
    assert "fit.sav is an input of this run" in outcome.stderr
    assert "fit.sav has changed" in outcome.stderr
    assert (folder / "model.py").read_text() == MODEL


def test_run_ends_at_its_files_stop_and_refuses_to_run_itself(run, folder):
    (folder / "inner.mnc").write_text(f"{BOWL_HEADING}MIGRAD\nRUN fit.mnc\nSTOP\nCLEAR\n")
    outcome = run("RUN inner.mnc\nFIX b\n")
    assert "inner.mnc:6: fit.mnc is being read already" in outcome.stderr
    assert outcome.parameter("b")["state"] == "fixed"
    assert outcome.result["fval"] == pytest.approx(3)


def test_a_journal_of_format_1_still_replays(cli, folder):
    shutil.copytree(DATA / "journals", folder, dirs_exist_ok=True)
    outcome = cli("format-1.mnc")
    assert outcome.status == 0
    assert "interrupted at call 40" in outcome.stderr
    assert outcome.parameter("x")["value"] == pytest.approx(1, abs=0.01)
    assert outcome.parameter("y")["state"] == "variable"
    assert outcome.parameter("x")["minos"] == pytest.approx([-1, 1], abs=0.02)


def test_a_journal_of_a_later_format_is_refused(run):
    outcome = run("# minuit-shell journal, format 2\nSHOW VERSION\n")
    assert outcome.status == 1
    assert "fit.mnc:1: journal format 2 needs a later release" in outcome.stderr
    assert "THIS IS MINUIT" not in outcome.stdout
