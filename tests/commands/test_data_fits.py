"""DATA, SELECT, MODEL, SHOW FIT and PLOT FIT, as they are typed."""

import pickle
import shutil

import numpy as np
import pytest
from iminuit import cost
from matplotlib.figure import Figure
from scipy import stats

from minuit_shell import InputError, Session, fit, minimize
from minuit_shell.repl.completion import complete
from minuit_shell.repl.toolbar import status_line
from tests.support import DATA, ROOT

TABLE = "time,signal,error\n1,2.9,0.3\n2,5.3,0.3\n3,6.8,0.3\n4,9.4,0.3\n5,10.7,0.3\n"
MODEL = "MODEL signal +- error = offset + slope*time"
CHI2 = 0.379 / 0.09  # about the line 1.11 + 1.97 t


@pytest.fixture
def typed(cli, folder):
    """Run a file of these lines, after DATA."""
    (folder / "run.csv").write_text(TABLE)

    def run(*lines):
        (folder / "fit.mnc").write_text("\n".join(["DATA run.csv", *lines, ""]))
        return cli("fit.mnc")

    return run


def test_a_fit_in_three_lines_has_its_probability(typed):
    outcome = typed(MODEL, "MIGRAD", "SHOW FIT", "TOYS 3")
    assert (outcome.status, outcome.stderr) == (0, "")
    wanted = {"chi2": CHI2, "ndf": 3, "p_value": stats.chi2.sf(CHI2, 3)}
    assert outcome.result["goodness"] == pytest.approx(wanted, rel=1e-4)
    for line in ("5 ROWS IN run.csv", "COLUMNS: time, signal, error", "NDF = 3", "3 TOYS"):
        assert line in outcome.stdout
    assert outcome.result["toys"]["parameters"][1].keys() >= {"name", "pull_mean", "coverage"}


def test_a_small_probability_is_a_finding(typed):
    outcome = typed("MODEL signal +- error = level", "MIGRAD")
    assert [finding["code"] for finding in outcome.result["findings"]] == ["poor-fit"]
    assert not outcome.result["trusted"]
    assert "does not describe the data" in outcome.stderr


@pytest.mark.parametrize(
    ("condition", "ndf"), [("time != 3 ! not the third", 2), ("2 <= time < 5", 1), ("", 3)]
)
def test_select_replaces_the_rows_of_a_model(typed, condition, ndf):
    outcome = typed("SELECT time > 2", MODEL, f"SELECT {condition}", "MIGRAD")
    assert outcome.result["goodness"]["ndf"] == ndf


@pytest.mark.parametrize(
    ("line", "culprit", "cause"),
    [
        ("MODEL sigal +- error = a", "sigal", "did you mean signal?"),
        ("MODEL signal +- eror = a", "eror", "did you mean error?"),
        ("SELECT tme > 1", "tme", "did you mean time?"),
        ("MODEL signal = a + * time", "*", "expected a number or a name"),
        ("MODEL signal = gaus(time, m, s)", "gaus", "did you mean gauss?"),
        ("MODEL signal = gauss(time, m)", "gauss", "(x, mean, sigma)"),
        ("MODEL signal = __import__('os')", "__", "no function"),
        ("MODEL POISSON signal +- 1 = a", "+-", "takes no errors"),
        ("MODEL EVENTS time = a*signal", "signal", "cannot depend"),
    ],
)
def test_a_fault_in_a_formula_gets_a_caret(typed, line, culprit, cause):
    outcome = typed(line)
    quoted, caret = outcome.stderr.splitlines()
    assert (outcome.status, quoted) == (1, f"fit.mnc:2: {line}")
    assert quoted[caret.index("^") :].startswith(culprit)
    assert cause in caret


def test_a_parameter_that_is_nearly_a_column_gets_a_warning(typed):
    assert (
        "tme is a new parameter; did you mean the column time?" in typed(MODEL[:-4] + "tme").stderr
    )
    assert typed("MODEL signal +- error = S + time*slope").stderr == ""


def test_an_unusable_row_is_refused_with_the_select_that_drops_it(typed, folder):
    (folder / "run.csv").write_text(TABLE.replace("6.8,0.3", "6.8,0"))
    refusal = typed("SELECT time > 1", MODEL).stderr
    assert refusal.startswith("run.csv:4: the error error is not positive")
    assert typed(refusal[refusal.index("SELECT") :], MODEL, "MIGRAD").result["goodness"]["ndf"] == 1


@pytest.mark.parametrize(
    "title", ["DATA OF 1994", "Model A = 1", "SELECT E > 5", "TOYS 100", "DATA"]
)
@pytest.mark.parametrize("rest", ["1 'a' 0 0.1\n2 'b' 0 0.1\n", ""])
def test_an_old_title_stays_a_title(run, title, rest):
    outcome = run(f"{title}\n{rest}\nMIGRAD\n", "def fcn(a=1.0, b=1.0):\n    return a*a + b*b\n")
    assert (outcome.status, outcome.result["trusted"]) == (0, True)
    assert f"\n {title}\n ***" in outcome.stdout


def test_cards_may_follow_a_first_line_that_reads_data(typed):
    outcome = typed("1 'offset' 1", MODEL, "MIGRAD")
    assert (outcome.status, outcome.result["goodness"]["ndf"]) == (0, 4)


def test_each_block_of_a_file_may_have_its_own_model(typed):
    outcome = typed(MODEL, "END", "Second", "1 'k' 2 0.1", "", "MODEL signal = k*time", "MIGRAD")
    assert (outcome.status, [p["name"] for p in outcome.result["parameters"]]) == (0, ["k"])


def test_undo_takes_back_a_model_and_a_selection(typed):
    plain = typed(MODEL, "MIGRAD").result
    others = "SELECT time > 1", "MODEL signal = k*time", "MIGRAD"
    assert typed(MODEL, "MIGRAD", *others, "UNDO", "UNDO", "UNDO").result == plain


@pytest.mark.parametrize("model", [MODEL, "MODEL signal = offset + slope*time"])
def test_save_and_load_rebuild_the_fit_in_another_folder(typed, cli, folder, model):
    saved = typed("SELECT time != 2", model, "MIGRAD", "SAVE fit.sav").result
    (folder / "moved").mkdir()
    for name in ("fit.sav", "run.csv"):
        shutil.move(name, "moved")
    loaded = cli("-c", "LOAD moved/fit.sav").result
    for key in ("fval", "errordef", "goodness", "parameters", "covariance"):
        assert loaded[key] == saved[key]
    refitted = cli("-c", "LOAD moved/fit.sav", "-c", "SELECT", "-c", "MIGRAD").result
    assert refitted["errordef"] == pytest.approx(1 if model == MODEL else 0.379 / 3, rel=1e-3)
    (folder / "moved/run.csv").write_text(TABLE.replace("9.4", "9.5"))
    changed = cli("-c", "LOAD moved/fit.sav")
    assert ("have changed" in changed.stderr, changed.result["covariance"]) == (True, None)


def test_the_sample_of_format_2_loads_whole(cli):
    outcome = cli("-c", f"LOAD '{DATA / 'save/format-2.sav'}'")
    assert (outcome.status, outcome.stderr, outcome.result["covariance_status"]) == (0, "", 3)
    assert outcome.result["goodness"]["chi2"] == pytest.approx(CHI2, rel=1e-4)
    assert outcome.parameter("slope")["error"] == pytest.approx(0.3 / 10**0.5, rel=1e-4)


def test_a_checkpoint_holds_the_model(typed, cli):
    cli("--checkpoint", "fit.chk", "-c", "DATA run.csv", "-c", MODEL, "-c", "MIGRAD")
    assert cli("-c", "LOAD fit.chk").result["fval"] == pytest.approx(CHI2, rel=1e-4)


def test_the_example_is_drawn_in_the_terminal_and_to_a_file(cli, folder):
    lines = (ROOT / "commands/spectrum.mnc").read_text().replace("TOYS 1000", "PLOT FIT fit.svg")
    shutil.copy(ROOT / "commands/spectrum.csv", folder)
    (folder / "fit.mnc").write_text(lines)
    for picture in (cli("fit.mnc").stdout, (folder / "fit.svg").read_text()):
        for label in ("pull", "level + slope*mass", "chi2/ndf 49.31/55"):
            assert label in picture


@pytest.mark.parametrize(
    "model", ["POISSON signal*10 = a*time", "EVENTS time = a", "signal = a*time + b*error"]
)
def test_each_form_can_be_drawn(typed, model):
    outcome = typed(f"MODEL {model}", "PLOT FIT", "MIGRAD", "PLOT FIT")
    assert (outcome.status, outcome.stdout.count("o data")) == (0, 2)


def test_a_pickled_result_draws_its_curve_and_band():
    result = pickle.loads((DATA / "pickles/formula-fit.pickle").read_bytes())
    axes = result.plot(Figure().add_subplot())
    x, y = next(line for line in axes.lines if line.get_label() == "fit").get_data()
    assert y == pytest.approx(1.11 + 1.97 * x, rel=1e-3)
    edge = axes.collections[-1].get_paths()[0].vertices
    assert edge[:, 1].max() == pytest.approx(10.96 + 0.3 * np.sqrt(0.6), rel=1e-3)
    assert result.ndf == 3


def test_a_result_of_the_first_release_has_no_degrees_of_freedom():
    result = pickle.loads((DATA / "pickles/release-1.0.0.pickle").read_bytes())[0]
    assert (result.ndf, result.p_value) == (None, None)
    with pytest.raises(InputError, match="only the fit of a formula"):
        result.plot()


def test_fit_takes_starts_limits_and_minos_and_warns_of_a_slip(typed):
    result = fit(MODEL[6:], "run.csv", {"offset": 1}, fixed="offset", minos=True, select="time < 5")
    assert (result.values["offset"], result.ndf, list(result.minos_errors)) == (1, 3, ["slope"])
    with pytest.warns(UserWarning, match="did you mean the column time"):
        fit("signal = tmie*time", "run.csv")
    with pytest.raises(InputError, match="did you mean slope"):
        fit(MODEL[6:], "run.csv", {"slop": 1})


def test_iminuits_costs_have_degrees_of_freedom():
    x, y, dy = np.loadtxt(TABLE.splitlines()[1:], delimiter=",").T
    result = minimize(cost.LeastSquares(x, y, dy, lambda x, a, b: a + b * x), [1, 1])
    assert (result.ndf, result.p_value) == (3, pytest.approx(stats.chi2.sf(CHI2, 3), rel=1e-3))
    assert minimize(cost.UnbinnedNLL(x, lambda x, m: stats.norm.pdf(x, m)), [1]).ndf is None


@pytest.mark.parametrize(
    "tells", ["ndata = 3", "residuals = lambda x: [x[0] - 1, x[0] + 1, x[1]]", "pass"]
)
def test_show_fit_serves_an_fcn_that_tells_its_data(run, tells):
    fcn = f"def fcn(x):\n    return 2 * x[0] ** 2 + 2 + x[1] ** 2\n{tells}\n"
    outcome = run("T\n1 'a' 1 0.1\n2 'b' 1 0.1\n\nMIGRAD\nSHOW FIT\n", fcn)
    wanted = pytest.approx({"chi2": 2, "ndf": 1, "p_value": 0.1573}, rel=1e-3)
    assert (outcome.status, outcome.result["goodness"]) == (0, None if tells == "pass" else wanted)


def test_the_prompt_completes_and_shows_the_chi_square(typed):
    def offers(text):
        return [text[: len(text) - o.replaces] + o.text for o in complete(text, session)]

    session = Session()
    session.execute(f"DATA run.csv\n{MODEL}\nMIGRAD")
    shutil.copy(ROOT / "commands/dimuon.hbook", "a.hbook")
    assert offers("DATA ru") == ["DATA run.csv"]
    assert "DATA a.hbook:10" in offers("DATA a.hbook:1")
    assert offers("SELECT 1<ti") == ["SELECT 1<time"]
    assert offers("MODEL signal = sl") == ["MODEL signal = slope"]
    assert offers("MODEL signal = a*ga") == ["MODEL signal = a*gauss("]
    assert offers("MODEL POI") == ["MODEL POISSON"]
    assert "chi2/ndf 4.211/3" in status_line(session)
