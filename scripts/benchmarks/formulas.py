"""MODEL beside iminuit's LeastSquares, TOYS on two workers, and the growth with the events."""

from __future__ import annotations

import time
import tracemalloc

import numpy as np
from iminuit import Minuit
from iminuit.cost import LeastSquares
from timing import Race, duration, print_heading, print_race, print_row, print_table_head, race

from minuit_shell import Session

_ROUNDS = 200
_FORMULA = "area*gauss(x, centre, width) + level + slope*x"
_TRUTH = {"area": 20.0, "centre": 3.1, "width": 0.04, "level": 250.0, "slope": -50.0}
_START = {"area": 15.0, "centre": 3.08, "width": 0.05, "level": 200.0, "slope": -40.0}


def formulas() -> None:
    x = np.linspace(2.6, 3.6, 1000)
    dy = np.sqrt(_peak(x, **_TRUTH))
    y = np.random.default_rng(1).normal(dy**2, dy)
    _beside_iminuit(x, y, dy)
    _toys(x, y, dy)
    _growth()


def _peak(x, area, centre, width, level, slope):
    height = area / (width * np.sqrt(2 * np.pi))
    return height * np.exp(-0.5 * ((x - centre) / width) ** 2) + level + slope * x


def _beside_iminuit(x: np.ndarray, y: np.ndarray, dy: np.ndarray) -> None:
    """Both start from the same values and steps. The making of each is not timed."""

    def ours() -> tuple[float, float, int]:
        session = Session()
        session.start_from(_START)
        session.use_data((x, y, dy))
        session.execute(f"MODEL y +- dy = {_FORMULA}")
        return duration(lambda: (session.migrad(), session.hesse())), session.fval, session.nfcn

    def theirs() -> tuple[float, float, int]:
        minuit = Minuit(LeastSquares(x, y, dy, _peak), **_START)
        minuit.errors = [0.1 * abs(value) for value in _START.values()]
        return duration(lambda: minuit.migrad().hesse()), minuit.fval, minuit.nfcn

    rounds = np.array([(ours(), theirs()) for _ in range(_ROUNDS)])
    seconds, fvals, calls = rounds.T
    assert np.ptp(fvals) < 1e-3
    result = Race(*np.median([*seconds, seconds[0] / seconds[1]], axis=1))
    print_heading("A formula of 5 parameters on 1,000 points", 0.8)
    print_race("MIGRAD and HESSE", result, tuple(map(int, calls[:, 0])))


def _toys(x: np.ndarray, y: np.ndarray, dy: np.ndarray) -> None:
    with Session() as one, Session(workers=2) as two:
        for session in (one, two):
            session.use_data((x, y, dy))
            session.execute(f"MODEL y +- dy = {_FORMULA}\nMIGRAD")
        assert one.toys(10) == two.toys(10)  # by which the workers have started
        print_heading("The same model on two workers", 0.6, rival="one")
        print_race("TOYS 1000", race(two.toys, one.toys, 0), ())


def _growth() -> None:
    print_table_head("MODEL EVENTS, MIGRAD and HESSE", "CPU, s", "Calls", "Peak memory, MB")
    random = np.random.default_rng(2)
    for count in (100_000, 1_000_000):
        peak, flat = random.normal(3.1, 0.04, count // 5), random.uniform(2.6, 3.6, count * 4 // 5)
        events = np.concatenate([peak, flat])
        began = time.process_time()
        calls = _fit_events(events)
        seconds = time.process_time() - began
        tracemalloc.start()
        _fit_events(events)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print_row(f"{count:,} events", f"{seconds:.2f}", str(calls), f"{megabytes:.0f}")


def _fit_events(events: np.ndarray) -> int:
    session = Session()
    session.use_data({"x": events})
    session.execute(f"SELECT 2.6 < x < 3.6\nMODEL EVENTS x = {_FORMULA}\nMIGRAD\nHESSE")
    return session.nfcn
