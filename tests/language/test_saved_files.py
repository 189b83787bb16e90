"""Command files from any editor give the clean file's result, or an error with a place."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from minuit_shell import limits
from tests.support import BOWL, BOWL_HEADING, run_main

CLEAN = "Fit of µ\n1 'a' -0.5 1E-1\n2 'höhe' 0 0.1 -9 9\n\nSET ERRORDEF 4\nMIGRAD\nSTOP\n"
SAVED_AS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "latin-1", "cp1252")
    },
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(" ", "\t"),
    "no-break spaces": CLEAN.replace(" ", "\u00a0"),
    "curly quotes": CLEAN.replace(" '", " ‘").replace("' ", "’ "),
    "curly quotes on Windows": CLEAN.replace("'", "’").encode("cp1252"),
    "Unicode minus": CLEAN.replace("-", "−"),
    "lower case": CLEAN.lower(),
    "indented": "".join(" " * 24 + line for line in CLEAN.splitlines(keepends=True)),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n"),
    "D exponent": CLEAN.replace("1E-1", "1d-1"),
    "no final newline": CLEAN.rstrip(),
    "DOS end of file": CLEAN + "\x1a",
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_a_file_reads_the_same_however_it_was_saved(run, how):
    outcome = run(SAVED_AS[how])
    assert (outcome.status, outcome.result) == (0, run(CLEAN).result)


@pytest.mark.parametrize(
    "card",
    [
        "3 'par 1' 1.5 0.25 -2 20",
        "3,'par 1',1.5,.25,-2.,2E1",
        "3'par 1'1.5 0.25 -2 20  ! glued",
        '3 "par 1" start 1.5 0.25 -2 20',
        "         3par 1            1.5      0.25      -2.0      20.0",
        "3         par 1     1.5       0.25      -2.       20.",
        "        3.par 1     1.5,.25,-2.,20.",
        "         3par 1     1.500000000.25000000-2.000000020.0000000",
        "             3par 1            1.5      0.25      -2.0      20.0",
        "    3         par 1     1.5       0.25      -2.       20.",
        "         3par 1            1.5      0.25      -2.0      20.0            FIT00030",
        "3\tpar 1\t1.5\t0.25\t-2\t20",
    ],
)
def test_cards_in_every_layout(run, card):
    found = run(f"Cards\n1 'a' 0\n2 'b' 0\n{card}\n\n").result["parameters"][2]
    assert (found["number"], found["name"].strip()) == (3, "par 1")
    numbers = [found[key] for key in ("value", "error", "lower", "upper")]
    assert numbers == pytest.approx([1.5, 0.25, -2, 20], rel=1e-14)


@pytest.mark.parametrize(
    "card",
    [
        "3 mean 1.5 0.25",
        "3mean 1.5 0.25",
        "    3     mean     1.5    0.25",
        "3 mean      1.50000000 0.25",
    ],
)
def test_a_card_needs_neither_quotes_nor_columns(run, card):
    found = run(f"Cards\n1 'a' 0\n2 'b' 0\n{card}\n\n").parameter("mean")
    assert (found["value"], found["error"], found["lower"]) == (1.5, 0.25, None)


@pytest.mark.parametrize(
    "card",
    [
        "1 'a' 1,5 0,25",
        "1 'a' 1.5; 0.25",
        "1 'a' O.5 0.25",
        "1 'a' nan 0.25",
        "1 'a 1.5 0.25",
        "1 'a' 1.5 0.25 3 3",
        f"{limits.PARAMETER_NUMBER + 1} 'a' 1.5 0.25",
    ],
)
def test_a_doubtful_card_is_never_misread_in_silence(run, card):
    outcome = run(f"Cards\n2 'b' 0\n{card}\n\n")
    assert outcome.stderr.startswith("fit.mnc:3: ")


def test_a_decimal_comma_in_a_command_is_pointed_out(run):
    assert run(BOWL_HEADING + "SET ERRORDEF 0,5").stderr.startswith("fit.mnc:5: ")


def test_an_endless_line_is_refused(run):
    outcome = run(BOWL_HEADING + "x" * (limits.LINE_LENGTH + 1))
    assert outcome.status == 1
    assert outcome.stderr.startswith("fit.mnc:5: the line is longer")


WORDS = [
    "SET",
    "SHOW",
    "PAR",
    "TITLE",
    "COV",
    "LIMITS",
    "FIX",
    "END",
    "1",
    "2",
    "-1",
    "1e400",
    ".5",
    "nan",
    "inf",
    "'",
    "'a'",
    ",",
    "#",
    "*",
    "\n",
    "\n",
    "\n",
    "\t",
    "\r",
    "é",
]


@given(
    st.binary() | st.lists(st.sampled_from(WORDS)).map(lambda words: " ".join(words).encode()),
    st.booleans(),
)
def test_any_bytes_end_in_a_result_or_a_clear_error(tmp_path_factory, content, after_heading):
    folder = tmp_path_factory.mktemp("bytes")
    (folder / "model.py").write_text(BOWL)
    (folder / "any.mnc").write_bytes(BOWL_HEADING.encode() * after_heading + content)

    outcome = run_main(["--fcn", folder / "model.py", folder / "any.mnc"], folder / "out.json")

    assert outcome.status in (0, 1)
    assert outcome.status == 0 or "any.mnc:" in outcome.stderr
    assert outcome.result is not None
