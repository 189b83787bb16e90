import json
import re
import shlex
import signal
import sys

import pytest

from tests.support import BOWL, COMMAND

TAB, UP, RIGHT, CTRL_C, CTRL_R = "\t", "\x1b[A", "\x1b[C", "\x03", "\x12"
COLOUR = re.compile(r"\x1b\[(?:\d+;)*(?:3[0-8]|4[0-8]|9[0-7])(?:;\d+)*m")


def result(folder):
    return json.loads((folder / "out.json").read_text())


def interrupt(screen, folder, command, call):
    (folder / "stall").write_text(str(call))
    screen.press(command + "\r")
    screen.wait_for("stalled")
    screen.press(CTRL_C)
    return screen.ready()


def test_a_newcomer_gets_a_hint_completion_help_and_undo(terminal, folder):
    screen = terminal()
    greeting = screen.ready()
    assert all(word in greeting for word in ("FCN", "PARAMETERS", "HELP", "MINUIT>"))

    assert "free 3  fixed 0" in screen.enter("fcn mod" + TAB)
    screen.press("mi" + TAB)
    screen.wait_for("Find asymmetric errors")  # in the menu, beside MINOS
    fitted = screen.enter("g" + TAB)
    assert "**MIGRAD" in fitted
    assert "STATUS=CONVERGED" in fitted
    assert "cov accurate" in fitted

    assert "free 2  fixed 1" in screen.enter("fix y")
    assert "y          RESTORED TO VARIABLE" in screen.enter("rel" + TAB + TAB)
    assert "free 2  fixed 1" in screen.enter("undo")
    assert "cov accurate  free 3  fixed 0" in screen.enter("undo")
    assert "Example: MIGRAD" in screen.enter("migrad?")

    assert COLOUR.search(screen.raw)
    assert screen.leave() == 0
    assert result(folder)["trusted"]


def test_history_lasts_is_searchable_and_suggests(terminal, folder):
    first = terminal()
    first.ready()
    first.enter("set strategy 2")
    first.enter("show version")
    assert first.leave() == 0
    assert "set strategy 2" in (folder / ".data/minuit-shell/history").read_text()

    screen = terminal(NO_COLOR="1")
    screen.ready()
    screen.press("set s")
    screen.wait_for("trategy 2")
    assert "NOW USING STRATEGY  2" in screen.enter(RIGHT)
    screen.press(CTRL_R + "vers")
    screen.wait_for("show")
    assert "THIS IS MINUIT VERSION" in screen.enter("\r")  # the first Enter ends the search
    assert "THIS IS MINUIT VERSION" in screen.enter(UP)
    assert screen.leave() == 0
    assert not COLOUR.search(screen.raw)


def test_ctrl_c_keeps_the_best_point_and_the_journal_replays_it(terminal, folder, cli):
    screen = terminal("--fcn", "model.py")
    screen.ready()
    stopped = interrupt(screen, folder, "migrad", 40)
    assert "the best point so far is kept" in stopped
    assert float(re.search(r"FCN (\S+)  EDM", stopped)[1]) < 5  # it began at 9.7
    best = re.search(r"FCN \S+ ", screen.enter("migrad").rpartition("MINUIT>")[2])[0]

    for command in ("minos", "mncontour x y", "profile x"):
        stopped = interrupt(screen, folder, command, 30)
        assert best in stopped
        assert "cov accurate  free 3  fixed 0" in stopped

    screen.press("half a line" + CTRL_C)
    screen.ready()
    screen.enter("hesse")
    screen.enter("journal today.mnc")
    assert screen.leave() == 0
    typed, replayed = result(folder), cli("today.mnc")
    assert replayed.status == 0
    assert replayed.result == typed


def test_a_failing_fcn_returns_to_the_prompt_and_can_be_reloaded(terminal, folder):
    (folder / "bowl.py").write_text(BOWL.replace("+ 3", "+ oops"))
    screen = terminal("--fcn", "bowl.py")
    screen.ready()
    assert "card>" in screen.enter("parameters")
    screen.enter("1 'a' 0 0.1")
    assert "is no number" in screen.enter("2 'b' 0 small")
    screen.enter("")
    screen.enter("parameters 2 'b' 0 0.1")

    failure = screen.enter("migrad")
    assert "NameError" in failure
    assert 'bowl.py", line 2' in failure
    assert "minuit_shell" not in failure

    (folder / "bowl.py").write_text(BOWL)
    assert "free 2" in screen.enter("fcn")
    assert "STATUS=CONVERGED" in screen.enter("migrad")
    screen.press("quit\r")
    screen.finish()
    assert [p["value"] for p in result(folder)["parameters"]] == pytest.approx([1, -2], abs=1e-3)


def test_a_pasted_block_runs_whole_and_names_stay_plain_text(terminal, folder):
    (folder / "bowl.py").write_text(BOWL)
    screen = terminal("--fcn", "bowl.py")
    screen.ready()
    block = "PARAMETERS\r1 '<b>a&' 3 0.1 2 5\r2 'b' 0 0.1\r\r# a remark\rMIGRAD\r"
    assert "STATUS=CONVERGED" in screen.enter(f"\x1b[200~{block}\x1b[201~")
    screen.wait_for("doubtful: .*<b>a&")

    screen.enter("profile b")
    drawn = screen.enter("plot").partition("Profile of b")[2].partition("MINUIT>")[0]
    assert re.search("[\u2801-\u28ff]", drawn)
    assert max(map(len, drawn.splitlines())) < 80
    assert screen.leave() == 0


def test_progress_shows_in_a_batch_run_and_sigterm_writes_the_json(terminal, folder):
    (folder / "stall").write_text("11")
    screen = terminal("--fcn", "model.py", "-c", "SCAN x 21 -2 2")
    screen.wait_for(r"SCAN  \[####\.{6}\] 10/21  \d+ s  calls 11  best [\d.]+")
    screen.child.kill(signal.SIGTERM)
    rest, status = screen.finish()
    assert re.search(r"\r +\rminuit-shell: interrupted", rest)
    assert status == 130
    assert result(folder)["status"] == "INTERRUPT"


def test_sigint_in_a_batch_run_keeps_the_best_point_and_a_pipe_gets_no_progress(terminal, folder):
    (folder / "stall").write_text("40")
    line = shlex.join([*COMMAND, "--json", "out.json", "--fcn", "model.py", "-c", "MIGRAD"])
    screen = terminal(command=["sh", "-c", f"exec {line} 2>notes"])
    screen.wait_for("stalled")
    screen.press(CTRL_C)
    assert screen.finish()[1] == 130
    assert result(folder)["fval"] < 5
    assert (folder / "notes").read_text() == "minuit-shell: interrupted\n"


def test_sigterm_ends_the_prompt(terminal, folder):
    screen = terminal("--fcn", "model.py")
    screen.ready()
    screen.child.kill(signal.SIGTERM)
    assert screen.finish()[1] == 130
    assert len(result(folder)["parameters"]) == 3


def test_a_dumb_terminal_gets_no_escape_sequence_and_only_ascii(terminal):
    screen = terminal("--fcn", "model.py", TERM="dumb")
    for keys in ("migrad\r", CTRL_C, "profile z\r", "plot\r"):
        screen.wait_for("MINUIT> ")
        screen.press(keys)
    assert "68.3% confidence" in screen.wait_for("MINUIT> ")
    assert screen.leave() == 0
    assert "\x1b" not in screen.raw
    assert screen.raw.isascii()


def test_a_closed_pipe_ends_the_prompt_quietly(terminal):
    pipeline = f"{shlex.join(COMMAND)} | (head -1; exec <&-; touch closed)"
    wait = "until [ -e closed ]; do sleep 0.01; done; echo pipe is closed"
    screen = terminal(command=["bash", "-o", "pipefail", "-c", f"({wait}) & {pipeline}"])
    screen.wait_for("(?s)(pipe is closed.*MINUIT>|MINUIT>.*pipe is closed)")
    screen.press("help\r")
    assert screen.finish()[1] == 141


def test_a_script_can_open_the_prompt_and_go_on(terminal):
    script = (
        "from minuit_shell import Session\n"
        "session = Session(lambda a=1.0, b=2.0: (a - 3) ** 2 + b**2)\n"
        "session.interact()\n"
        "session.hesse()\n"
        "print('a is', round(session.values['a'], 3))\n"
    )
    screen = terminal(command=[sys.executable, "-c", script])
    screen.ready()
    assert "STATUS=CONVERGED" in screen.enter("migrad")
    screen.press("exit\r")
    rest, status = screen.finish()
    assert "a is 3.0" in rest
    assert "HESSE" not in rest
    assert status == 0
