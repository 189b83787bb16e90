"""The command language, beyond what the recorded runs show."""

import pytest

from minuit_shell import InputError, Session
from minuit_shell.interpreter.help import reference_page
from minuit_shell.interpreter.registry import COMMANDS, find_command
from tests.support import BOWL_HEADING, ROOT


def states(outcome):
    return [parameter["state"] for parameter in outcome.result["parameters"]]


def test_each_command_is_found_by_its_name_and_by_its_shortest_spelling():
    for name, command in COMMANDS.items():
        shortest = "".join(c for c in command.spelling if not c.islower())
        assert find_command(name) is find_command(shortest) is command


def test_the_reference_page_is_up_to_date():
    assert (ROOT / "docs/commands.md").read_text() == reference_page(), "run scripts/reference"


def test_every_command_has_help_with_an_example(run):
    outcome = run(
        BOWL_HEADING + "HELP\nHELP SET\n" + "".join(f"HELP {name}\n" for name in COMMANDS)
    )
    assert outcome.status == 0
    assert outcome.stdout.count("Example:") == len(COMMANDS)


@pytest.mark.parametrize(
    "line",
    ["fixed 2", "FIX b", "FIX 'B'", "FIX PARAMETER 2", "fix,2.7", "\tFIX\tb # why", "FIX 2!x"],
)
def test_ways_to_name_a_parameter(run, line):
    outcome = run(BOWL_HEADING + line)
    assert (outcome.status, states(outcome)) == (0, ["variable", "fixed"])


def test_a_name_may_stand_where_maxcalls_is_left_out(run):
    outcome = run(BOWL_HEADING + "MINOS b")
    assert outcome.parameter("a")["minos"] == [None, None]
    assert outcome.parameter("b")["minos"] == pytest.approx([-2, 2], rel=1e-3)


def test_a_mistyped_name_is_not_skipped_as_padding(run):
    outcome = run(BOWL_HEADING + "SET LIMITS aa 0 1")
    assert "did you mean a?" in outcome.stderr
    assert (outcome.status, outcome.parameter("b")["upper"]) == (1, None)


def test_an_error_shows_file_line_and_a_caret(run):
    outcome = run(BOWL_HEADING + "FIX 2 7")
    assert outcome.stderr == (
        "fit.mnc:5: FIX 2 7\n"
        "                 ^ parameter 7 is not defined; SHOW PARAMETERS lists those that are\n"
    )
    assert states(outcome) == ["variable", "fixed"]


@pytest.mark.parametrize("line", ["*hesse", "C MINOS", "c", "* run 3 of 4", "", "# FIX 1", "! x"])
def test_a_comment_is_no_error(run, line):
    outcome = run(f"{BOWL_HEADING}{line}\nSTOP 1\n")
    assert (outcome.status, outcome.stderr, outcome.result["nfcn"]) == (0, "", 2)
    is_echoed = "**    2 **STOP" in outcome.stdout
    assert is_echoed == (not line.startswith(("#", "!")))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("migrat", "MIGRAD"),
        ("cali 3", "CALL FCN 3"),
        ("set errdef 4", "SET ERRORDEF 4"),
        ("ERROR DEF 4", "SET ERRORDEF 4"),
        ("LIMITS 1 -3 3", "SET LIMITS 1 -3 3"),
        ("SETSTRATEGY 2\nMIGRAD 1D3 1-2", "SET STRATEGY 2\nMIGRAD 1000 0.01"),
    ],
)
def test_old_habits_mean_what_they_meant(run, old, new):
    assert run(BOWL_HEADING + old).result == run(BOWL_HEADING + new).result


def test_inf_makes_a_one_sided_limit(run):
    outcome = run("One side\n1 'a' 3 0.1 2 inf\n2 'b' 0 0.1\n\nSET LIMITS b -inf 5\nMIGRAD")
    a, b = outcome.result["parameters"]
    assert (a["lower"], a["upper"], b["lower"], b["upper"]) == (2, None, None, 5)
    assert (a["value"], b["value"]) == pytest.approx((2, -2), abs=1e-2)
    assert not outcome.result["trusted"]


def test_long_names_are_cut_only_in_the_tables(run):
    outcome = run(
        "Long\n1 'a name of some length' 0 0.1\n250 'b' 0 0.1\n\nFIX 'a name of some length'"
    )
    assert outcome.parameter("a name of some length")["state"] == "fixed"
    assert "   1  a name of " in outcome.stdout
    assert outcome.parameter("b")["number"] == 250


@pytest.mark.parametrize(
    "heading",
    [
        "Bowl\n1 'a' 0 0.1\n2 'b' 0 0.1\n",
        "\n1 'a' 0 0.1\n2 'b' 0 0.1\n\n",
        "# no title\n1 'a' 0 0.1\n2 'b' 0 0.1\n\n",
        "\n\nBowl\n\n1 'a' 0 0.1\n\n\n* the other\n2 'b' 0 0.1\n\n",
        "SET TITLE Bowl\nPARAMETERS\n1 'a' 0 0.1\n2 'b' 0 0.1\n\n",
        "Simple fit\n1 'a' 0 0.1\nSET TITLE\nBetter\n2 'b' 0 0.1\n0\n",
        "Bowl\nPARAMETERS 1 'a' 0 0.1\nPARAMETERS 2 'b' 0 0.1\n\n",
        "FCN of a bowl\n1 'a' 0 0.1\n2 'b' 0 0.1\n\n",
        "1987 data, run 5\n1 'a' 0 0.1\n2 'b' 0 0.1\n\n",
        "1995 runs 2 3\n1 'a' 0 0.1\n2 'b' 0 0.1\n\n",
        "1 a 0 0.1\n2 b 0 0.1\n\n",
        "SET TITLE\n\nBowl\n\nPARAMETERS\n\n1 'a' 0 0.1\n\n2 'b' 0 0.1\n\n",
        "* Old file\nC from tape\nBowl\n1 'a' 0 0.1\n2 'b' 0 0.1\n\n",
        "* Old file\nFCN model.py\nBowl\n1 'a' 0 0.1\n2 'b' 0 0.1\n\n",
        "*** Bowl ***\n1         a         0.        0.1       0.        0.        m\n2 'b' 0 .1\n",
        "FCN model.py\nBowl\n1 'a' 0 0.1\n2 'b' 0 0.1\n\n",
    ],
)
def test_headings_as_people_write_them(run, heading):
    outcome = run(heading + "MIGRAD")
    assert (outcome.status, outcome.result) == (0, run(BOWL_HEADING + "MIGRAD").result)


@pytest.mark.parametrize("tail", ["END\n", "END\n\n\n", "END\nSTOP\n", "END\nThe end\n"])
def test_a_block_that_defines_nothing_does_not_wipe_the_result(run, tail):
    outcome = run(BOWL_HEADING + "MIGRAD\n" + tail)
    assert (outcome.status, outcome.result["status"]) == (0, "CONVERGED")


def test_a_bad_card_ends_a_batch_run(run):
    outcome = run("Bowl\n1 'a' 0 O.1\n2 'b' 0 0.1\n\nMIGRAD")
    assert outcome.status == 1
    assert "fit.mnc:2:" in outcome.stderr
    assert "FATAL ERROR IN PARAMETER DEFINITIONS" in outcome.stdout


def test_in_interactive_mode_a_bad_card_is_forgiven(run):
    outcome = run(BOWL_HEADING + "SET INTERACTIVE\nPARAMETERS\n1 'a' 0 1 2 2\n1 'a' 5 1\n\nSTOP")
    assert outcome.parameter("a")["value"] == 5
    assert "ENTER MINUIT PARAMETER DEFINITION" in outcome.stdout


def test_set_input_takes_a_name_alone_and_looks_beside_the_file(run, folder):
    (folder / "sub dir").mkdir()
    (folder / "sub dir/first.mnc").write_text("SET INPUT second.mnc\nSET INPUT\nFIX 2\n")
    (folder / "sub dir/second.mnc").write_text("FIX 1\n*EOF\nFIX 2\n")
    outcome = run(BOWL_HEADING + "SET INPUT sub dir/first.mnc\n")
    assert (outcome.status, states(outcome)) == (0, ["fixed", "variable"])


def test_a_unit_is_read_on_from_where_it_stands_unless_rewound(run, folder):
    (folder / "steps").write_text("SET ERR 2\nSET INPUT\nSET ERR 3\nSET INPUT\n")
    assert run(BOWL_HEADING + "SET INPUT 8 steps\nSET INPUT 8").result["errordef"] == 3
    assert run(BOWL_HEADING + "SET INPUT 8 steps\nSET INPUTREWIND 8").result["errordef"] == 2


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "cannot read"), ("fit.mnc", "include itself")]
)
def test_an_input_that_cannot_be_read_ends_a_batch_run(run, name, cause):
    outcome = run(f"{BOWL_HEADING}SET INPUT {name}\nMIGRAD")
    assert (outcome.status, outcome.result["nfcn"]) == (1, 2)
    assert cause in outcome.stderr


def test_set_output_moves_the_printout_and_unit_6_brings_it_back(run, folder):
    outcome = run(BOWL_HEADING + "SET OUTPUT fit.log\nMIGRAD\nSET OUTPUT 9\nHESSE\nSET OUT 6\nSTOP")
    assert "MIGRAD MINIMIZATION" in (folder / "fit.log").read_text()
    assert "FROM HESSE" in (folder / "fort.9").read_text()
    assert "MIGRAD" not in outcome.stdout
    assert "TERMINATED" in outcome.stdout


@pytest.mark.parametrize(
    "rows",
    [
        " 0.2500E+00-0.1000E+00 0.4000E+01",
        "0.2500E+00-0.1000E+000.4000E+01",
        "       2500      -1000      40000",
        "0.25\n-0.1, 4.",
        "0.25 -.1 4",
        " " * 11 + " 0.2500E+00-0.1000E+00 0.4000E+01",
        "0.25\n-0.1\n4",
        "0.250000000-.1000000004.000000000",
    ],
)
def test_covariance_rows_in_every_layout(run, rows):
    outcome = run(f"{BOWL_HEADING}SET COVARIANCE 2\n{rows}\nSTOP")
    assert outcome.result["covariance"] == [[0.25, -0.1], [-0.1, 4]]


@pytest.mark.parametrize("option", range(7))
def test_a_debug_option_adds_to_the_printout_and_keeps_the_result(run, option):
    commands = "SET PRINT -1\nMIGRAD\nMIGRAD\nHESSE\nMINOS\nMNCONTOUR 1 2 5\nSHOW DEBUG"
    plain, traced = (
        run(BOWL_HEADING + commands),
        run(f"{BOWL_HEADING}SET DEBUG {option}\n{commands}"),
    )
    assert f"DEBUG OPTION  {option} IS ON" in traced.stdout
    assert traced.result["fval"] == pytest.approx(plain.result["fval"])
    assert (traced.result["nfcn"] > plain.result["nfcn"]) == (option in (1, 2))


def test_from_python_a_bad_command_raises_and_a_session_is_silent(capsys):
    session = Session(lambda a=0.0: (a - 1) ** 2)
    session.execute("MIGRAD\nSHOW PARAMETERS")
    with pytest.raises(InputError, match="did you mean MIGRAD"):
        session.execute("MGRAD")
    assert capsys.readouterr() == ("", "")
