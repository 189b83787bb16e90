import io

import numpy as np
import pytest

from minuit_shell import Session


@pytest.fixture
def modelled():
    """A session on some data after some commands. Its `said` has the notes."""

    def make(data, *commands, **options):
        notes = io.StringIO()
        session = Session(notes=notes, **options)
        session.said = notes.getvalue
        if data is not None:
            session.use_data(data)
        session.execute("\n".join(commands))
        return session

    return make


@pytest.fixture
def peak():
    """400 counts at 3.1 ± 0.05 on a slope, in bins of 0.02."""
    x = np.linspace(2.61, 3.59, 50)
    n = np.random.default_rng(1).poisson(64 * np.exp(-0.5 * ((x - 3.1) / 0.05) ** 2) + 90 - 20 * x)
    return {"x": x, "n": n, "dn": np.sqrt(n)}
