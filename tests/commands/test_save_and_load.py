import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from minuit_shell import InputError, Session
from tests.support import BOWL, BOWL_HEADING, DATA

SAMPLES = DATA / "save"


def chain(x):
    return np.sum((x - 1) ** 2) + np.sum(np.diff(x) ** 2)


def assert_same_fit(loaded, saved):
    assert [p[:7] for p in loaded.parameters] == [p[:7] for p in saved.parameters]
    for setting in ("errordef", "sigma_errordef", "strategy", "precision", "title", "constraints"):
        assert getattr(loaded, setting) == getattr(saved, setting)
    if saved.covariance is None:
        assert loaded.covariance is None
    else:
        # Folding an internal value by π rounds it, and near a limit the slope feels that.
        scale = np.abs(saved.covariance).max()
        np.testing.assert_allclose(
            loaded.covariance, saved.covariance, rtol=1e-6, atol=1e-9 * scale
        )


names = st.text("abXY_ '\"#!,$é1", min_size=1, max_size=30).filter(
    lambda name: name == name.strip()
)
limits = st.sampled_from([(None, None), (-3, 4), (-3, 0.5), (-3, None), (None, 4), (None, 0.5)])
definitions = st.tuples(names, st.floats(-2, 0.4), st.sampled_from([0, 0.1, 1 / 3]), limits)


@given(
    st.lists(definitions, min_size=1, max_size=5, unique_by=lambda definition: definition[0]),
    st.lists(
        st.sampled_from(
            [
                "MIGRAD",
                "HESSE",
                "SIMPLEX",
                "FIX 1",
                "FIX 3",
                "RESTORE",
                "CONSTRAIN $1 + 0.3*$2 = 0.7",
                "CONSTRAIN $3 = $2",
                "SET ERRORDEF 0.5",
                "SET CONFIDENCE 0.9",
                "SET STRATEGY 2",
                "SET EPS 1E-12",
                "SET TITLE 'it''s # 1'",
            ]
        ),
        max_size=5,
    ),
)
def test_load_gives_back_what_was_saved(tmp_path_factory, parameters, commands):
    path = tmp_path_factory.mktemp("save") / "a fit.sav"
    saved, loaded = Session(chain), Session(chain)
    saved.shell.strict = False
    for name, value, step, (lower, upper) in parameters:
        saved.define(name, value, step, lower, upper)
    saved.execute("\n".join([*commands, f"SAVE {path}"]))
    loaded.define("left over", 7.0, number=9)

    loaded.execute(f"LOAD {path}")

    assert_same_fit(loaded, saved)


def test_a_saved_fit_runs_as_a_command_file(run, cli):
    first = run(BOWL_HEADING + "SET ERRORDEF 4\nMIGRAD\nFIX b\nHESSE\nSAVE fit.sav\n")

    again = cli("--fcn", "model.py", "fit.sav")

    assert again.status == 0
    for key in ("parameters", "covariance", "covariance_status", "errordef"):
        assert again.result[key] == first.result[key]


def test_a_file_cut_off_anywhere_is_refused_and_changes_nothing(folder):
    whole = (SAMPLES / "format-1.sav").read_text()
    session = Session(chain)
    session.define("kept", 3.0)
    for length in range(len(whole) - 1):
        (folder / "cut.sav").write_text(whole[:length])
        with pytest.raises(InputError, match=r"cut\.sav"):
            session.execute("LOAD cut.sav")
        assert dict(session.values) == {"kept": 3.0}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format 1", "format 3", "later release"),
        ("SET STRATEGY 2", "MIGRAD", "SET INPUT"),
        ("SET ERRORDEF 0.5", "SET ERRORDEF 0.5x", "no number"),
    ],
)
def test_a_faulty_file_names_its_line_and_changes_nothing(folder, old, new, cause):
    (folder / "bad.sav").write_text((SAMPLES / "format-1.sav").read_text().replace(old, new))
    session = Session(chain)
    session.define("kept", 3.0)

    with pytest.raises(InputError, match=rf"(?s)bad\.sav:\d+: .*{cause}"):
        session.execute("LOAD bad.sav")

    assert (dict(session.values), session.errordef) == ({"kept": 3.0}, 1.0)


def test_format_1_loads_whole():
    session = Session()

    session.execute(f"LOAD {SAMPLES / 'format-1.sav'}")

    assert [(p.number, p.name, p.lower, p.upper, p.state) for p in session.parameters] == [
        (1, "a rather long name", None, None, "variable"),
        (2, "eta'", -3.0, 4.0, "variable"),
        (3, "held", 0.0, None, "fixed"),
        (105, "scale", None, None, "constant"),
    ]
    assert (session.title, session.errordef, session.strategy) == ("Sample", 0.5, 2)
    assert (session.values["held"], session.covariance_status) == (0.1 + 0.2, 3)
    np.testing.assert_allclose(session.covariance, [[0.5, -0.25], [-0.25, 0.25]], rtol=1e-4)


@pytest.mark.parametrize("verb", ["LOAD", "SET INPUT 8"])
def test_a_save_file_of_minuit_96_loads(verb):
    session = Session()

    session.execute(f"{verb} {SAMPLES / 'minuit-96.03.sav'}")

    assert dict(session.values) == {"a": 1.0, "b": -2.0, "bin width": 0.25}
    np.testing.assert_allclose(session.covariance, [[0.25, -0.1], [-0.1, 4.0]])


def test_an_approximate_matrix_does_not_come_back_as_accurate(run):
    outcome = run(BOWL_HEADING + "MIGRAD\nFIX 1\nSAVE fit.sav\nCLEAR\nLOAD fit.sav\n")
    assert outcome.result["covariance_status"] == 1


def test_save_without_a_name_says_that_nothing_was_written(run):
    outcome = run(BOWL_HEADING + "SAVE\n", BOWL)
    assert outcome.status == 1
    assert "fit.mnc:5: SAVE needs a file name" in outcome.stderr


def test_classic_records_are_those_of_9603_and_load_again(run, folder):
    heading = "Bowl\n1 'a' 0 0.1 -4 6\n2 'b' 0 0.1\n\n"
    run(heading + "FIX 2\nMIGRAD\nSAVE old.sav classic\n")
    *records, matrix = (folder / "old.sav").read_text().splitlines()
    assert [record.rstrip() for record in records[:3]] == ["SET TITLE", "Bowl", "PARAMETERS"]
    assert records[3].endswith(" -0.40000E+01  0.60000E+01")
    assert records[4:] == [
        "     2'b         '  0.00000E+00  0.00000E+00",
        " ",
        "SET COVARIANCE     1",
    ]
    assert matrix == " 0.1000E-01"
    loaded = run("LOAD old.sav\n")
    assert loaded.parameter("a")["error"] == pytest.approx(0.5, rel=0.01)
    assert loaded.parameter("b")["state"] == "constant"


@pytest.mark.parametrize("command", ["SET LIMITS 1 0 inf", "CONSTRAIN a + b = 1"])
def test_a_fit_that_classic_records_cannot_hold_is_refused(run, folder, command):
    outcome = run(f"{BOWL_HEADING}{command}\nSAVE old.sav CLASSIC\n")
    assert "the classic records cannot hold" in outcome.stderr
    assert not (folder / "old.sav").exists()
