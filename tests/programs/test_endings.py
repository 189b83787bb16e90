"""However a program ends, there is a report, a status and the fit so far."""

import pytest

START = 10 * (1 - 1.44) ** 2 + 2.2**2  # the FCN at the start values of endings.f


@pytest.fixture
def ending(program):
    return lambda how, *options, **given: program(*options, "endings.f", "--", how, **given)


def test_a_stop_at_the_final_call_is_an_ordinary_end(ending):
    outcome = ending("final")
    assert (outcome.status, outcome.result["status"]) == (0, "CONVERGED")
    assert outcome.result["trusted"]
    first, second = outcome.stderr.splitlines()
    assert first.startswith("endings.f:18: note: the routine NOSUCH is missing")
    assert second.startswith("endings.f:7: note: MINUIT's own COMMON block /MN7EXT/ stays empty")


def test_a_last_fit_that_fell_short_shows_in_the_status(ending):
    outcome = ending("short")
    assert outcome.status == 3
    assert "endings.f: note: on the last fit: MIGRAD" in outcome.stderr


@pytest.mark.parametrize(
    ("how", "status", "report"),
    [
        ("stop", 7, "endings.f:33: the program stopped inside its FCN, with status 7"),
        ("crash", 139, "  in FCN, at endings.f:34\n  in the main program, at endings.f:15"),
        ("interrupt", 130, "interrupted"),
    ],
)
def test_an_end_in_mid_fit_keeps_the_best_point(ending, cli, folder, how, status, report):
    outcome = ending(how, "--checkpoint", "best.sav")
    assert outcome.status == status
    assert report in outcome.stderr
    assert "FITTED" not in outcome.stdout
    assert outcome.result["fval"] < START
    assert not outcome.result["trusted"]
    loaded = cli("-c", "LOAD best.sav")
    assert loaded.parameter("X")["value"] == outcome.parameter("X")["value"]


@pytest.mark.parametrize(
    ("how", "status", "report"),
    [
        ("missing", 1, "endings.f:18: the routine NOSUCH is missing"),
        ("no-fcn", 1, "endings.f:19: this command calls the FCN, but was given none"),
        ("single", 1, "endings.f:20: the FCN takes F for a REAL"),
        ("meddle", 1, "endings.f:35: note: FIX is ignored"),
        ("loop", 130, "interrupted"),
    ],
)
def test_a_fault_is_named_and_the_fit_is_kept(ending, how, status, report):
    outcome = ending(how)
    assert outcome.status == status
    assert report in outcome.stderr
    assert outcome.parameter("X")["value"] == pytest.approx(1, abs=0.01)


def test_the_prompt_goes_on_with_the_fcn_even_after_a_failed_write(ending):
    outcome = ending("format", "-i", stdin="MINOS\nCALL 3\nSHOW FCN\n")
    assert outcome.status == 2
    assert "At line 17 of file endings.f" in outcome.stderr
    assert outcome.parameter("X")["minos"] == pytest.approx([-1, 1], abs=0.01)
    assert "**CALL    3.000\n **********\n FINAL\n **********\n" in outcome.stdout


def test_after_the_program_a_stop_or_a_crash_fails_only_its_command(ending):
    outcome = ending("final", "-i", stdin="CALL 3\nCALL 9\nMIGRAD\n")
    assert "endings.f:41: the program crashed" in outcome.stderr
    assert (outcome.status, outcome.result["status"]) == (1, "CONVERGED")


def test_ctrl_c_leads_to_the_prompt_if_that_was_asked_for(ending):
    outcome = ending("interrupt", "-i", stdin="MIGRAD\n")
    assert (outcome.status, outcome.result["status"]) == (130, "CONVERGED")


def test_the_prompt_gets_the_input_that_the_program_left(program, folder):
    cards = (folder / "absorber.dat").read_text().replace("RETURN", "STOP")
    outcome = program("absorber.f", "-i", stdin=cards + "MINOS\n")
    assert (outcome.status, outcome.result["status"]) == (0, "SUCCESSFUL")
    assert "HALF-VALUE" not in outcome.stdout


def test_json_never_replaces_a_file_that_the_program_has_read(program, folder):
    before = (folder / "absorber.dat").read_text()
    with (folder / "absorber.dat").open() as cards:
        outcome = program("--json", "absorber.dat", "absorber.f", stdin=cards)
    assert (outcome.status, (folder / "absorber.dat").read_text()) == (1, before)


def test_a_stop_in_the_function_of_an_hbook_fit_is_reported_too(program):
    outcome = program("booking.f", "--", "stop")
    assert outcome.status == 9
    assert "  in FLAT, at booking.f:36" in outcome.stderr
