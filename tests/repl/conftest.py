import io

import pytest

from tests.repl.terminal import STALLING, Terminal
from tests.support import COMMAND


@pytest.fixture
def terminal(folder):
    """Start minuit-shell, or another command, at a terminal. It writes out.json."""
    (folder / "model.py").write_text(STALLING)
    started = []

    def start(*arguments, command=(*COMMAND, "--json", "out.json"), **environment):
        started.append(Terminal([*command, *arguments], **environment))
        return started[-1]

    yield start
    for each in started:
        each.child.close(force=True)


@pytest.fixture
def typing(monkeypatch):
    """Give these lines to the prompt in this process, as a pipe would."""
    return lambda text: monkeypatch.setattr("sys.stdin", io.StringIO(text))
