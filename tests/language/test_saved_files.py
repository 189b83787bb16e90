"""Command files from any editor give the clean file's result, or an error with a place."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from minuit_shell import capacity
from minuit_shell.errors import InputError, Place
from minuit_shell.language.cards import read_card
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
        "3,mean,1.5,0.25",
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
        "1         a         1,5       0,25",
        "1\ta\t1,5\t0,25",
        "1         a         3 1",
        "1 par 2 1.5 0.25",
        "1         a_rather_long_name1.5 0.25",
        "1 'a' pi 0.25",
        "1 'a' - 1 0.25",
        "1 'a' 1.5 0.25 5",
        "1 'a' 1.5 0.25 0 5 9",
        "'a' 1.5 0.25",
        "1 'a' O.5 0.25",
        "1 'a' nan 0.25",
        "1 'a 1.5 0.25",
        "1 'a' 1.5 0.25 3 3",
        f"{capacity.PARAMETER_NUMBER + 1} 'a' 1.5 0.25",
    ],
)
def test_a_doubtful_card_is_never_misread_in_silence(run, card):
    outcome = run(f"Cards\n2 'b' 0\n{card}\n\n")
    assert outcome.stderr.startswith("fit.mnc:3: ")


@pytest.mark.parametrize(
    ("card", "name", "value", "error"),
    [
        ("3         c         1 000.    10.", "c", 1000, 10),
        ("3         amplitud 11.5       0.25", "amplitud 1", 1.5, 0.25),
        ("3         bin 0.5   1.5       0.25", "bin 0.5", 1.5, 0.25),
        ("3         par  1    1.5", "par  1", 1.5, 0),
        ("3 'c' (GeV) = 1.5 0.25", "c", 1.5, 0.25),
        ("3 'c' 5 2 0,10", "c", 5, 2),
    ],
)
def test_an_odd_card_that_minuit_accepted_keeps_its_meaning(run, card, name, value, error):
    outcome = run(f"Cards\n1 'a' 0\n2 'b' 0\n{card}\n\n")
    found = outcome.parameter(name)
    assert (outcome.status, found["value"], found["error"]) == pytest.approx((0, value, error))


@settings(max_examples=1000)
@given(
    st.sampled_from(["a", "mass", "ten_letter", "Z0 width", "rather_a_long_name"]),
    st.lists(st.sampled_from(["3", "-25", "0.125", "-1.5E-3", "3.14159265358"]), max_size=4),
    st.lists(st.text(" ", min_size=1, max_size=12), min_size=6, max_size=6),
)
def test_a_card_spaced_anyhow_is_read_as_meant_or_remarked_on(name, numbers, gaps):
    text = "".join(gap + word for gap, word in zip(gaps, ["7", name, *numbers], strict=False))
    with contextlib.suppress(InputError):
        card = read_card(Place("fit.mnc", 1, text))
        # An empty field between two numbers is the classic way to write 0.
        read = [number for number in card.numbers if number]
        assert card.doubt or (card.number, read) == (7, [*map(float, numbers)])


@pytest.mark.parametrize(
    "lines",
    [
        "SET ERRDEF0.5",
        "SET ERR=0.5",
        "FIX1 2",
        "FIX 1.5",
        "SET PARAMETER 1",
        "SET PARAMETER 1 - 5",
        "SET PARAMETER 1 1 000",
        "SET COVARIANCE 2\n       2500      -1000      40000",
        "SET COVARIANCE 2\n 0.2500E+00-0.1000E+00",
        "SET COVARIANCE 2\n 0.2500E+00-0.1000E+00 0.4000E+01 0.1000E+01",
    ],
)
def test_what_minuit_dropped_or_made_up_in_silence_gets_a_note(run, lines):
    outcome = run(BOWL_HEADING + lines)
    assert outcome.status == 0
    assert outcome.stderr.startswith("fit.mnc:5: note: ")


def test_covariance_numbers_that_cannot_be_told_apart_are_refused(run):
    outcome = run(BOWL_HEADING + "SET COVARIANCE 2\n1.25.502.25")
    assert (outcome.status, outcome.result["covariance"]) == (1, None)
    assert outcome.stderr.startswith("fit.mnc:6: ")


def test_a_decimal_comma_in_a_command_is_pointed_out(run):
    assert run(BOWL_HEADING + "SET ERRORDEF 0,5").stderr.startswith("fit.mnc:5: ")


def test_an_endless_line_is_refused(run):
    outcome = run(BOWL_HEADING + "x" * (capacity.LINE_LENGTH + 1))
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
