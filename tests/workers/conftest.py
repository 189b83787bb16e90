import os

import pytest


@pytest.fixture(autouse=True)
def _session_pid(monkeypatch):
    monkeypatch.setenv("SESSION_PID", str(os.getpid()))
