"""PAW commands that are typed, piped in, or mixed with MINUIT's."""

import io
import os
import signal

import pexpect
import pytest

from minuit_shell import Session
from minuit_shell.language.text import lines_of
from minuit_shell.paw.commands import start_paw
from minuit_shell.paw.completion import complete
from minuit_shell.paw.kuip.macros import read_macros
from tests.paw.cases import PEAK
from tests.support import COMMAND, ROOT


def test_piped_lines_keep_their_variables_and_may_form_blocks(cli, monkeypatch):
    lines = "n = 2\nelse\ndo i=1,[n]\nmess [i]\nenddo\nexit\nmess no\n"
    monkeypatch.setattr("sys.stdin", io.StringIO(lines))
    outcome = cli("--paw")
    assert (outcome.stdout, outcome.stderr) == (" 1\n 2\n", "stdin:2: this ELSE has no IF\n")


def test_a_macro_gets_arguments_from_the_command_line(cli, folder):
    (folder / "greet.kumac").write_text("mess hello [1]")
    assert cli("--paw", "-c", "exec greet you").stdout == " hello you\n"


def test_the_command_paw_switches_language_until_exit(cli):
    outcome = cli("-c", f"PAW\n{PEAK}exit\nPAW h/fit 1 g q\nFIX Sigma")
    assert outcome.status == 0
    assert outcome.parameter("Sigma")["state"] == "fixed"


def test_help_tells_what_runs_and_what_is_missing(printed):
    assert printed("help v/fit")[0].startswith("VECTOR/FIT X Y EY FUNC [CHOPT")
    assert printed("help spline")[1] == "minuit-shell does not have this command."


@pytest.mark.parametrize(
    ("typed", "offers"),
    [
        ("h/fi", ["histogram/file", "histogram/fit"]),
        ("mess a; h/fit ", ["1"]),
        ("v/write c,", ["c"]),
        ("exec pe", ["peak.kumac"]),
    ],
)
def test_tab_offers_what_suits_the_place(folder, typed, offers):
    (folder / "peak.kumac").touch()
    paw = start_paw(Session().shell)
    paw.run_typed(read_macros(lines_of(PEAK, "peak")))
    assert [offer.text for offer in complete(typed, paw)] == offers


def test_option_m_leads_from_the_paw_prompt_to_minuits_and_back(folder):
    (folder / "peak.kumac").write_text(PEAK)
    settings = {"PYTHONPATH": str(ROOT), "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    arguments = [*COMMAND[1:], "--paw", "-i", "peak.kumac"]
    child = pexpect.spawn(COMMAND[0], arguments, env=os.environ | settings, encoding="utf-8")
    for awaited, keys in [
        ("PAW >", "h/fit 1 g m\r"),
        ("MINUIT>", "name 2 Centre\rmigrad\rexit\r"),
        (r"2 +Centre +4\.9", ""),
        ("PAW >", "mess $eval(6*7)x\r"),
        ("42x", ""),
        ("PAW >", "exit\r"),
    ]:
        child.expect(awaited)
        child.send(keys)
    child.expect(pexpect.EOF)
    assert child.wait() == 0


def test_ctrl_c_stops_an_endless_loop_and_sigterm_ends_the_prompt(folder):
    settings = {"PYTHONPATH": str(ROOT), "TERM": "dumb"}
    child = pexpect.spawn(COMMAND[0], [*COMMAND[1:], "--paw"], env=os.environ | settings)
    child.expect("PAW >")
    child.sendline("mess $eval(6*7); while 1=1 do; endwhile")
    child.expect("42")
    child.sendintr()
    child.expect("interrupted\r\nPAW >")
    child.kill(signal.SIGTERM)
    child.expect(pexpect.EOF)
    assert child.wait() == 130
