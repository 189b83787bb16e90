"""Whole programs print what they printed with MINUIT 96.03, within its own rounding."""

import json
import re
import shutil

import pytest

from tests.support import DATA

CASES = sorted(path.parent for path in (DATA / "programs/recorded").glob("*/expected.txt"))
NUMBER = re.compile(r"-?\d*\.(\d+)(?:E([-+]\d\d))?")


def within_rounding(expected, got, spreads):
    """Half a place more than the last digit, and ten spreads; mere noise may be anything near."""
    if NUMBER.sub("#", expected).split() != NUMBER.sub("#", got).split():
        return False
    pairs = list(zip(NUMBER.finditer(expected), NUMBER.finditer(got), strict=True))
    for (old, new), spread in zip(pairs, [*spreads, *[0] * len(pairs)], strict=False):
        last_place = 10.0 ** (int(old[2] or 0) - len(old[1]))
        noise = spread * (1000 if spread > 0.1 * abs(float(old[0])) else 10)
        if abs(float(old[0]) - float(new[0])) > 1.5 * last_place + noise:
            return False
    return any(old[0] != new[0] for old, new in pairs)  # else the columns differ


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_recorded_program_prints_the_same(case, program, folder):
    shutil.copytree(case, folder, dirs_exist_ok=True)
    typed, noted = case / "stdin.txt", case / "spread.json"
    sources = sorted(path.name for path in case.glob("*.f*"))
    outcome = program(*sources, stdin=typed.read_text() if typed.exists() else "")

    spreads = json.loads(noted.read_text()) if noted.exists() else {}
    expected = (case / "expected.txt").read_text().rstrip().splitlines()
    got = [line.rstrip() for line in outcome.stdout.rstrip().splitlines()]
    differences = [
        (old, new)
        for number, (old, new) in enumerate(zip(expected, got, strict=True), start=1)
        if old != new
        and "MINUIT RELEASE" not in old
        and not within_rounding(old, new, spreads.get(str(number), []))
    ]
    assert differences == []
