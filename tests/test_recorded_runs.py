"""The printouts and results of MINUIT 96.03. data/minuit/README.md explains each tolerance."""

import json
import re

import pytest

from tests.support import DATA, run_main

CASES = DATA / "minuit" / "cases"
DECIMAL = re.compile(r"-?\d*\.(\d+)(?:E([-+]\d\d)|([-+]\d{3}))?")


def printed_number(match):
    """The value, and the worth of its last digit."""
    exponent = match[2] or match[3] or "0"
    mantissa = match.string[match.start() : match.end(1)]
    return float(f"{mantissa}e{exponent}"), 10.0 ** (int(exponent) - len(match[1]))


def assert_same_line(recorded, printed, spreads):
    if [m[0] for m in DECIMAL.finditer(recorded)] == [m[0] for m in DECIMAL.finditer(printed)]:
        assert printed == recorded
    assert "".join(DECIMAL.sub("#", printed).split()) == "".join(DECIMAL.sub("#", recorded).split())
    pairs = zip(DECIMAL.finditer(recorded), DECIMAL.finditer(printed), strict=True)
    for position, (old, new) in enumerate(pairs):
        value, last_place = printed_number(old)
        spread = spreads[position] if spreads else 0
        allowed = 1.5 * last_place + spread * (1000 if spread > 0.1 * abs(value) else 10)
        assert abs(printed_number(new)[0] - value) <= allowed, (recorded, printed)


def assert_same_result(case, result):
    recorded = case["result"]
    assert (result["status"], result["errordef"]) == (recorded["status"], recorded["errordef"])
    allowed = 2e-3 * recorded["errordef"] + 1e-6 * abs(recorded["fval"])
    assert result["fval"] == pytest.approx(recorded["fval"], abs=allowed)
    for old, new in zip(recorded["parameters"], result["parameters"], strict=True):
        for key in ("number", "name", "state", "lower", "upper"):
            assert new[key] == old[key]
        for key in ("value", "error") if old.get("error") else ():
            allowed = old["error"] * (0.01 + 10 * case["drift"][key])
            assert new[key] == pytest.approx(old[key], abs=allowed)


@pytest.mark.parametrize("name", sorted(path.stem for path in CASES.glob("*.mnc")))
def test_an_old_file_gives_the_old_digits(name, tmp_path, monkeypatch):
    case = json.loads((CASES / f"{name}.json").read_text())
    monkeypatch.chdir(CASES)

    outcome = run_main(["--fcn", f"../fcns/{case['fcn']}.py", f"{name}.mnc"], tmp_path / "out.json")

    recorded = (CASES / f"{name}.out").read_text().splitlines()
    printed = outcome.stdout.splitlines()[2:]
    stable = case["stable_lines"]
    assert len(printed) == stable if stable == len(recorded) else len(printed) >= stable
    for number, (old, new) in enumerate(zip(recorded[:stable], printed, strict=False), start=1):
        assert_same_line(old, new, case["spread"].get(str(number)))
    assert_same_result(case, outcome.result)
