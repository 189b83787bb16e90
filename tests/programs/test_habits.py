"""What older compilers and machines let a program do. tests/data/programs/habits.for does it."""

import pytest


@pytest.fixture
def habits(program):
    return lambda how: program("habits.for", "--", how, stdin="5 -5\n")


def test_old_habits_give_the_numbers_that_they_gave(habits, folder):
    outcome = habits("plain")
    rows = {name: list(map(float, rest)) for name, *rest in map(str.split, rows_of(outcome))}
    assert rows["SWAPPED"] == [-5, 5]
    assert rows["INNER"] == pytest.approx([1, 2, -2], abs=0.01)
    assert "**MIGRAD" not in (folder / "fort.8").read_text()
    assert rows["OWN"] == pytest.approx([1.25, -1, 0.5], abs=0.01)
    assert rows["SINGLE"] == [0.199, 0.368]
    assert rows["HCFITS"] == [4, 9]
    assert rows["MOMENTS"] == pytest.approx([0, 1], abs=0.045)  # three standard errors
    assert outcome.stderr.count("has CERNLIB's distribution, but gives other numbers") == 2
    assert "habits.for:38: note: unlike VAX's, gfortran's RAN" in outcome.stderr
    assert outcome.status == 0


def rows_of(outcome):
    return [line for line in outcome.stdout.splitlines() if line[:1].isalpha()]


def test_a_real_in_the_place_of_a_double_is_noted_beforehand_and_fails_the_run(habits):
    outcome = habits("real")
    assert "habits.for:37: note: MNEXCM takes DOUBLE PRECISION numbers" in outcome.stderr
    assert "habits.for:37: note: MNEXCM has read rubbish" in outcome.stderr
    assert outcome.status == 1


def test_a_full_disk_fails_the_run(habits):
    outcome = habits("full")
    assert "could not write unit 9: No space left on device" in outcome.stderr
    assert outcome.status == 1
