"""TOYS tests the errors."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from minuit_shell import InputError
from minuit_shell.engine.events import Advance

MODEL = "MODEL POISSON n = a*gauss(x, m, s) + b + c*x"


def test_the_toys_of_a_peak_cover_68_percent(modelled, peak):
    session = modelled(peak, MODEL, "MIGRAD")
    before, count = session.result(), 400
    toys = session.toys(count)
    assert (toys.count, toys.failed, session.result()) == (count, 0, before)
    assert toys.p_value == pytest.approx(before.p_value, abs=3 * 0.5 / math.sqrt(count))
    for parameter in toys.parameters:  # each within three sampling errors
        assert parameter.coverage == pytest.approx(0.683, abs=3 * math.sqrt(0.683 * 0.317 / count))
        assert parameter.pull_width == pytest.approx(1, abs=3 / math.sqrt(2 * count))


def test_toys_estimate_unknown_errors_afresh(modelled):
    session = modelled(([1, 2, 3, 4], [1e-6, 3e-6, 2e-6, 5e-6]), "MODEL y = a*x + b", "MIGRAD")
    toys = session.toys(200)  # Student's t for 2 degrees of freedom covers 1/√3
    assert toys.parameters[0].coverage == pytest.approx(3**-0.5, abs=3 * 0.5 / math.sqrt(200))
    assert toys.p_value is None


def test_toys_tell_whether_single_events_follow_the_curve(modelled):
    events = {"t": np.random.default_rng(1).exponential(2, 300)}
    good = modelled(events, "SELECT 0 < t < 8", "MODEL EVENTS t = a*exp(-t/tau)", "MIGRAD").toys(30)
    bad = modelled(events, "SELECT 0 < t < 8", "MODEL EVENTS t = a", "MIGRAD").toys(30)
    assert good.p_value > bad.p_value == 0
    assert abs(good.parameters[1].pull_mean) < 3 / math.sqrt(30)


def test_workers_do_not_change_the_figures(modelled, peak):
    commands = MODEL, "SET LIMITS s 0 1", "FIX c", "MIGRAD"
    alone = modelled(peak, *commands).toys(8, 5)
    assert [parameter.name for parameter in alone.parameters] == list("amsb")
    with modelled(peak, *commands, workers=2) as session:
        assert (session.toys(8, 5), session.said()) == (alone, "")
    with ThreadPoolExecutor(2) as executor:
        assert modelled(peak, *commands, executor=executor).toys(8, 5) == alone
    assert modelled(peak, *commands).toys(8, 6).parameters != alone.parameters


def test_ctrl_c_keeps_the_toys_so_far_and_a_journal_repeats_them(modelled, peak, folder):
    def interrupt(event):
        if event == Advance(5, 100):
            raise KeyboardInterrupt

    np.savetxt("peak.dat", np.column_stack([peak["x"], peak["n"]]), header="x n")
    session = modelled(None, "DATA peak.dat", MODEL, "MIGRAD")
    session.messages.listeners.append(interrupt)
    with pytest.raises(KeyboardInterrupt):
        session.execute("TOYS 100")
    session.execute("JOURNAL run.mnc")
    assert session.as_dict()["toys"]["count"] == 5
    assert modelled(None, "RUN run.mnc").as_dict()["toys"] == session.as_dict()["toys"]


@pytest.mark.parametrize(
    ("commands", "cause"),
    [([], "needs a model"), ([MODEL], "run MIGRAD"), ([MODEL, "MIGRAD", "TOYS -1"], "from 1")],
)
def test_toys_need_a_fitted_model_and_a_count(modelled, peak, commands, cause):
    with pytest.raises(InputError, match=cause):
        modelled(peak, *commands, "TOYS 3")
