"""What the recorded programs do not show of MINUIT's routines. tests/data/programs/calls.f has
the calls, on an FCN with its minimum at 1 ± 0.5, −2 ± 2 and 1 ± 1.118."""

import re

import pytest

CARDS = "1 'a' 0 .1\n2 'b' 0 .1\n3 'c' 0 .1\n\n"


@pytest.fixture
def calls(program):
    return lambda how, *files, **given: program("calls.f", *files, "--", how, **given)


def codes_in(outcome):
    return [int(code) for code in re.findall(r"^ CODE +(\d+)", outcome.stdout, re.M)]


def test_nothing_is_defined_before_mninit(calls):
    outcome = calls("early")
    assert " MNSTAT   0.000   0.000   0.000" in outcome.stdout
    assert (codes_in(outcome), outcome.status) == ([1], 1)
    assert "calls.f:14: note: MNPARM is refused, since MNINIT" in outcome.stderr


def test_mnexcm_takes_its_text_as_it_stands(calls):
    outcome = calls("texts")
    assert codes_in(outcome) == [3, 1, 3, 0, 0, 0, 1]
    assert "UNKNOWN COMMAND IGNORED: MIGRAD\n" in outcome.stdout
    assert (
        "\n **********  ERROR: ABOVE CALL TO MNEXCM TRIED TO PASS MORE THAN  30" in outcome.stdout
    )
    assert "calls.f:113: note: MNEXCM takes no blank before a command" in outcome.stderr
    assert outcome.status == 0  # the program has been told


def test_stop_on_error_ends_a_program_at_its_first_bad_command(program):
    outcome = program("--stop-on-error", "calls.f", "--", "texts")
    assert (codes_in(outcome), outcome.status) == ([], 1)
    assert outcome.stderr.startswith("calls.f:113: MNEXCM takes no blank")


def test_each_command_gives_its_code_and_the_new_ones_work_too(calls):
    outcome = calls("codes")
    assert codes_in(outcome) == [4, 0, 0, 3, 3, 0, 3, 3, 3, 0, 4, 0, 0, 0, 0, 10]
    assert "THE RESULT CAN BE QUOTED" in outcome.stdout
    assert " OWN STAND\n" in outcome.stdout
    assert outcome.parameter("B")["state"] == "fixed"


def test_results_fill_only_what_is_asked_for_and_a_new_fcn_resets_nothing(calls):
    lines = calls("results").stdout.splitlines()
    assert " EMAT   0.250   4.000   0.250  -9.000  -9.000" in lines
    assert " NAME [B             ]" in lines
    assert [line for line in lines if "FOUND" in line] == [" FOUND  -1", " FOUND 120"]
    assert " LEFT   0.500  -2.000   2.000  -2.000" in lines
    assert any(line.startswith(" FCN=   42.00000     FROM MNContou") for line in lines)
    assert " OTHER  -7.000   3.000" in lines  # X(100) is 0, FUTIL is 7, and the matrix stays


def test_an_fcn_may_define_the_parameters_assign_to_them_and_give_commands(calls):
    outcome = calls("in-fcn")
    assert outcome.stdout.splitlines()[1:] == [
        " FIRST  10.000   5.000",
        " FINAL 3   1.000   0.500  -0.500",
    ]
    assert outcome.result["fval"] == pytest.approx(5)


def test_mninit_restores_all_but_the_seed(calls):
    printed = calls("again").stdout
    assert " **    1 **SHOW RANDOM" in printed
    assert "CURRENTLY=        77" in printed
    assert "TASK IS:)UNDEFINED" in printed
    assert " MNSTAT   0.000   1.000   1.000   0.000" in printed


def test_output_and_save_go_to_the_programs_own_units(calls, folder):
    outcome = calls("units")
    assert (
        folder / "fort.12"
    ).read_text() == " BEFORE\n  MINUIT PRIMARY OUTPUT TO UNIT  12\n AFTER\n"
    records = (folder / "unit7.sav").read_text().splitlines()
    assert records[:10] == records[10:]
    assert records[5] == "     3'          '  0.10000E+01  0.00000E+00"
    assert "FIX 3" in (folder / "own.sav").read_text()
    assert " INPUT FILE STACK SIZE EXCEEDED.\n CODE   1" in outcome.stdout


def test_minuit_leaves_the_fcn_its_cards_and_counts_them_in_messages(calls, folder):
    (folder / "more.txt").write_text("SHOW INPUT\n")
    commands = "SET INPUT 12 more.txt\nWIG\nSET INPUTREWIND 12\nEND\nnext\n1 'a' 0 .1 1 1\n"
    (folder / "cards").write_text(f"\n{CARDS}4 2.5\n{commands}")
    with (folder / "cards").open() as cards:
        outcome = calls("cards", stdin=cards)
    assert " DATA  4  2.5\n" in outcome.stdout
    assert outcome.stdout.count("FROM UNIT NO. 12\n FILENAME: more.txt") == 2
    assert outcome.stdout.endswith("TERMINATED : FATAL ERROR IN PARAMETER DEFINITIONS.\n")
    assert re.findall(r"^stdin:(\d+)", outcome.stderr, re.M) == ["8", "12"]
    assert outcome.status == 1


def test_mnintr_returns_after_a_bad_card(calls):
    outcome = calls("reader", stdin="PARAMETERS\n5 'e' x1.0\n")
    assert outcome.stdout.endswith(
        " ERROR IN PARAMETER DEFINITION\n"
        " END OF MINUIT COMMAND INPUT.    RETURN TO USER PROGRAM.\n\n"
    )


def test_a_programs_own_intrac_makes_minuit_ask(calls, folder):
    (folder / "tty.f").write_text(
        "      LOGICAL FUNCTION INTRAC()\n      INTRAC=.TRUE.\n      END\n"
    )
    outcome = calls("cards", "tty.f", stdin=f"title\n{CARDS}4 2.5\nSAVE\nnew.sav\nY\nSTOP\n")
    assert outcome.stdout.count(" ENTER MINUIT COMMAND:") == 2
    assert "PARAMETER DEFINITIONS:" not in outcome.stdout
    assert (folder / "new.sav").read_text().startswith("SET TITLE \ntitle ")
